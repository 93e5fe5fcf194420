"""Measuring how late the velocity is, from when it answers a sharp step of the thrust."""

from collections import deque
from math import hypot, log
from typing import Any

from dob_framework.conditioning.steps import FAINT, SharpSteps, per_newton
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

# For a vessel of 5 m.
_LONGEST = 1.0  # s
_AROUND = 1.25  # s of velocity to each side of an answer
_CANDIDATES = 21
_SURE = log(8.0)  # the product of the factors by which the delay cuts each step's squared misfit
_INDEPENDENT = 8.0  # samples of the misfit that count as one such factor
_WHITE = 2.0  # such factors, from which on the misfit is taken for noise
_CLEAR, _FAINT = 0.25, 0.9  # the misfit's share of the motion
_NARROW = 6  # candidates that may fit a faint answer nearly as well as the best
_GAIN = (0.5, 2.0)  # of the answer, over the hull's: outside this, something else moved the vessel


class DelayMeter:
    def __init__(self, vessel: Vessel) -> None:
        self._vessel, scale = vessel, vessel.time_scale
        self._longest, self._around = _LONGEST * scale, _AROUND * scale
        self._per_newton = per_newton(vessel)
        self._rows: deque[list[Any]] = deque(maxlen=4096)  # t, ν, τ and what acted beside τ
        self._steps = SharpSteps(vessel)
        self._step: tuple[float, int, bool] | None = None  # time, axis, and if in one sample
        self._evidence, self._votes = [0.0] * _CANDIDATES, [0] * _CANDIDATES

    def skip(self) -> None:
        self._rows.clear()
        self._step = None

    def amend(self, t: float, more: Vec) -> None:
        """That much `more` thrust acted in the step up to t, as a lag that was learnt explains."""
        row = next((row for row in reversed(self._rows) if row[0] <= t), None)
        if row and row[0] == t:
            row[3] = more

    def add(self, t: float, nu: Vec, tau: Vec) -> float:
        """Return a delay once it is sure, and 0 otherwise."""
        rows = self._rows
        if sizes := self._steps.add(rows[-1][2] if rows else None, tau):
            # Slow thrusters spread a step out, so a part of it may be all that one sample shows.
            size, least = hypot(*sizes), FAINT * min((t - rows[-1][0]) / self._longest, 1.0)
            sharp = size > FAINT
            if size > least and (self._step is None or (sharp and not self._step[2])):
                self._step = (t, sizes.index(max(sizes)), sharp)
        rows.append([t, nu, tau, ZERO])
        while self._step is None and rows[0][0] < t - self._longest - self._around:
            rows.popleft()  # no later step looks back so far
        if self._step is None or t < self._step[0] + self._longest + self._around:
            return 0.0
        step, self._step = self._step, None
        return self._weigh(*step)

    def _weigh(self, time: float, axis: int, sharp: bool) -> float:
        import numpy as np  # late, so that its threads can be limited first

        start, hull = time - self._around, self._vessel.hull
        rows = [row for row in self._rows if row[0] > start - self._longest]
        t, nu, tau, more = (np.array(column) for column in zip(*rows, strict=True))
        seen = t > start
        if t[0] > start or seen.sum() < 12:
            return 0.0
        changes = np.diff(tau[seen, axis])
        if 0.5 < -changes.min() / (abs(changes.max()) + 1e-30) < 2.0:  # a controller that chatters
            return 0.0
        if np.ptp(tau[seen, axis]) * self._per_newton[axis] < FAINT:
            return 0.0
        k11, k22, k23, k32, k33 = hull.kappa
        row = np.array([(k11, 0, 0), (0, k22, k23), (0, k32, k33)][axis])
        dt, drag = np.diff(t, prepend=t[0]), row @ np.array(hull.resistance(*nu.T))
        pushed = np.cumsum((tau + more) @ row * dt)
        moved = (nu[:, axis] + np.cumsum(drag * dt))[seen]
        delays = np.linspace(0.0, self._longest, _CANDIDATES)
        answers = np.interp(t[seen, None] - delays, t, pushed)
        # The weather is taken out as a force that changes at a steady rate.
        weather = np.linalg.qr(np.vander(t[seen] - time, 3))[0]
        moved, answers = (each - weather @ (weather.T @ each) for each in (moved, answers))
        gains = np.clip(moved @ answers / ((answers**2).sum(0) + 1e-30), *_GAIN)
        left = moved[:, None] - gains * answers
        misfit = (left**2).sum(0) + 1e-30
        best = int(misfit.argmin())
        # White noise averages out, so a faint answer counts. Any other misfit may be the weather.
        likeness = min(max(left[1:, best] @ left[:-1, best] / misfit[best], 0.0), 1.0)
        weight = len(moved) * (1 - likeness) / (1 + likeness) / _INDEPENDENT
        clear = misfit[best] < _CLEAR * moved @ moved
        faint = weight > _WHITE and misfit[best] < _FAINT * moved @ moved
        if not (_GAIN[0] < gains[best] < _GAIN[1] and (clear or faint)):
            return 0.0
        cuts = np.log(misfit[0] / misfit)
        support = max(weight, 1.0) * cuts
        evidence, votes = self._evidence + support, self._votes + (support > _SURE / 4)
        best = int(evidence.argmax())
        # One wave can pass for a faint answer, but hardly two for the same delay.
        narrow = clear or (evidence > evidence[best] - _SURE / 4).sum() <= _NARROW
        enough = votes[best] > 1 or (sharp and cuts[best] > _SURE)
        sure = evidence[best] > _SURE and narrow and enough
        # Less than a step and a half, or a burst, may be no more than how the stamps are counted.
        if sure and delays[best] > 1.5 * np.quantile(dt, 0.9) and best > 1:
            self._evidence, self._votes = [0.0] * _CANDIDATES, [0] * _CANDIDATES
            return float(delays[best])
        self._evidence, self._votes = np.maximum(evidence, -_SURE).tolist(), votes.tolist()
        return 0.0
