"""n̂, the one number that picks the cascade's stage: ours, and the paper's."""

import math
from collections import deque

from dob_framework.estimation.noise import LEAST_VARIANCE, RISE, Variance
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_MEMORY = 5.0  # s
_LEAST_SAMPLES = 40
_SURE_RISE = 7.0  # twenty times rarer by chance, since a slower stage is then kept for a while


class NoiseLevel:
    """The noise density of (u, v, r·arm), in m/s per √Hz.

    It comes from how much the acceleration jumps that thrust and hull do not explain. A real
    disturbance hardly changes from one step to the next, so it reads the same in a manoeuvre.
    A density counts many noisy samples as a few good ones, so its thresholds hold at any rate.
    """

    def __init__(self, vessel: Vessel, nu: Vec, printed: bool = False) -> None:
        self._hull, self._arm, self._printed = vessel.hull, vessel.arm, printed
        self._meters = [Variance(RISE if printed else _SURE_RISE) for _ in range(3)]
        self._variance = (LEAST_VARIANCE, LEAST_VARIANCE, LEAST_VARIANCE)
        self.unexplained = ZERO  # the acceleration, by thrust and hull
        self.period = self.density = 0.0
        self.spread = 0.0  # of one sample, in m/s
        self.skip(nu)

    def skip(self, nu: Vec) -> None:
        self._nu, self._before = nu, 0.0

    def step(self, dt: float, nu: Vec, tau: Vec, hidden: Vec) -> Vec:
        """Return the variance of one sample. `hidden` is the density of a coloured error."""
        (u0, v0, r0), (u, v, r), self._nu = self._nu, nu, nu
        du, dv, dr = self._hull.acceleration((u + u0) / 2, (v + v0) / 2, (r + r0) / 2, tau)
        (x0, y0, n0), before, self._before = self.unexplained, self._before, dt
        x, y, n = self.unexplained = ((u - u0) / dt - du, (v - v0) / dt - dv, (r - r0) / dt - dr)
        self.period += (dt - self.period) * (0.05 if self.period else 1.0)
        if before:
            # Three samples enter the jump, with these weights.
            gain = 2.0 * (1.0 / (dt * dt) + 1.0 / (dt * before) + 1.0 / (before * before))
            x, y, n, most = x - x0, y - y0, n - n0, max(_MEMORY / dt, _LEAST_SAMPLES)
            (surge, sway, yaw), (a, b, c), always = self._meters, self._variance, self._printed
            self._variance = (  # an axis that did not change at all is rounded or held, not quiet
                surge.step(x * x / gain, most) if always or u != u0 else a,
                sway.step(y * y / gain, most) if always or v != v0 else b,
                yaw.step(n * n / gain, most) if always or r != r0 else c,
            )
        white = self._mean(self._variance)
        self.density = math.sqrt(white * self.period + self._mean(hidden))
        self.spread = math.sqrt(white)
        return self._variance

    def _mean(self, power: Vec) -> float:
        return (power[0] + power[1] + power[2] * self._arm**2) / 3


class PrintedNoiseRatio:
    """The paper's n̂: the spread of (WMA - measurement) over the speed, averaged over 4 windows."""

    def __init__(self, window: float) -> None:
        self._moments = _WindowMean(window, 9)
        self._average = _WindowMean(4 * window, 1)
        self.raw = 0.0

    def step(self, dt: float, nu: Vec, averaged: Vec) -> float:
        residual = [a - b for a, b in zip(averaged, nu, strict=True)]
        means = self._moments.step(dt, [*nu, *residual, *(e * e for e in residual)])
        variance = sum(means[6:]) - sum(mean * mean for mean in means[3:6])
        # As printed, this is singular at rest.
        self.raw = math.sqrt(max(variance, 0.0)) / max(math.hypot(*means[:3]), 1e-9)
        return self._average.step(dt, [self.raw])[0]


class _WindowMean:
    def __init__(self, window: float, width: int) -> None:
        self._window = window * (1 - 1e-4)  # so that rounding never adds a sample
        self._now = 0.0
        self._samples: deque[tuple[float, list[float]]] = deque()
        self._sums = [0.0] * width

    def step(self, dt: float, values: list[float]) -> list[float]:
        self._now += dt
        self._samples.append((self._now, values))
        self._sums = [total + value for total, value in zip(self._sums, values, strict=True)]
        while self._samples[0][0] <= self._now - self._window:
            old = self._samples.popleft()[1]
            self._sums = [total - value for total, value in zip(self._sums, old, strict=True)]
        return [total / len(self._samples) for total in self._sums]
