"""What the report keeps of a replay's steps."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dob_framework.conditioning.health import IMPLAUSIBLE_FORCE, IMPLAUSIBLE_VELOCITY
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step
from dob_framework.report.trip import words
from dob_framework.report.trip.agreement import KINDS, Agreement
from dob_framework.report.trip.buckets import Array, Buckets, Rows
from dob_framework.report.trip.push import Moments, Push, bearing, off_bow, on_compass
from dob_framework.report.trip.settled import Settled
from dob_framework.report.trip.stretches import Stretches
from dob_framework.report.trip.timeline import CLOCK_JUMP, Timeline
from dob_framework.simulation.scoring import SETTLING, Score
from dob_framework.vessel.capacity import Capacity

_VECTORS = ("force", "slow", "truth", "nu", "tau", "band", "noise", "wind")
_LOGGED = (
    *(f"{name}{axis}" for name in _VECTORS for axis in range(3)),
    "stage",
    "current0",
    "current1",
    *(f"{kind}Ratio" for kind in KINDS),
)
CHANNELS = (*_LOGGED, "forceSize", "slowSize", "truthSize", "needed", "used", "usage", "oneLost")
CHANNELS += ("laterSize", "airSize", "waterSize")
PLACES = ("clock", "x", "y")
ANGLES = ("heading", "source", "offBow")  # these wrap, so a bucket has no least and greatest

# Flags of a sample; the timeline has those below.
EARLY = 4
_CAUSE_BIT = 3

# s after a start, on a vessel of 5 m. Until an estimator has learnt the sea, its slow part holds
# waves, and in a seaway they would be the peak of every trip.
_LEARNING_THE_SEA, _WITH_HINDSIGHT = 40.0, 20.0
_EDGE = 3.0  # s, likewise: a fault takes about this long to be noticed, and to die away
_LEAST_SETTLED = 0.25  # of the valid time; less cannot speak for the trip

_FORCE, _SLOW, _TRUTH, _TAU, _BAND = (slice(3 * i, 3 * i + 3) for i in (0, 1, 2, 4, 5))
_NU, _WIND = slice(9, 12), slice(21, 24)
_CURRENT = slice(_LOGGED.index("current0"), _LOGGED.index("current1") + 1)
_MIRRORED = [3 * i + axis for i in (0, 1, 2, 3, 4, 7) for axis in (1, 2)]
_MOST_USAGE = 2.0  # that is drawn: a drift can make it any size
_Z95 = 1.96
_INSTANT = 1e-9  # s for which the first estimate after a break counts
_CHUNK = 4096  # steps that wait as tuples: numpy pays only on many at once
_NONE = (math.nan, math.nan, math.nan)
_NOWHERE = (math.nan, math.nan)
_NO_USAGE = (math.nan,) * 5
_UNKNOWN = (math.nan,) * 8


class Record:
    """Body quantities are kept in marine axes if `marine`; the world stays in those of ROS."""

    def __init__(self, pipeline: Pipeline) -> None:
        vessel, settings, self._pipeline = pipeline.vessel, pipeline.settings, pipeline
        self.vessel, self.marine = vessel, settings.marine_in_files
        self.hindsight = settings.estimator == "adaptive"
        self._timeout = settings.time("velocity_timeout", vessel.time_scale).most
        self.timeline = Timeline(self._timeout)
        self.buckets, self.score, self.capacity = Buckets(), Score(vessel.arm), Capacity(vessel)
        settling = _WITH_HINDSIGHT if self.hindsight else _LEARNING_THE_SEA
        self.settling, self.edge = settling * vessel.time_scale, _EDGE * vessel.time_scale
        self._settled = Settled(self.edge, pipeline.events, vessel.time_scale)
        self.stretches = Stretches(self._timeout, self.edge)
        self.all_valid, self.settled = Push(), self._settled.push
        self._thrusters = {each.name: i for i, each in enumerate(vessel.thrusters)}
        self.agreement = Agreement()
        self.causes: dict[str, int] = {}  # the flag of each
        self.count = self.valid = 0
        self.covered = 0.0  # s of valid estimates
        self.has_heading = False
        self.start = self.end = math.nan  # on the axis
        # Over the valid estimates that have a truth, once they are scored:
        self.compared = 0
        self.squared_error, self.squared_truth, self.inside_band = np.zeros((3, 3))
        self._restart_after = settings.time("restart_after", vessel.time_scale).most
        self._last_valid = self._settled_from = -math.inf
        self._waiting: list[tuple[float, ...]] = []

    @property
    def push(self) -> Push:
        """What the answers rest on."""
        enough = self.settled.seconds >= _LEAST_SETTLED * self.all_valid.seconds
        return self.settled if enough else self.all_valid

    @property
    def in_hours(self) -> bool:
        return self.end > 7200 and self.start >= 0

    def link(self, t: float) -> str:
        """A time on the axis, as a button that zooms to it."""
        margin = 5 * self.edge
        return words.link(words.moment(t, self.in_hours), t - margin, t + margin)

    def span(self, start: float, end: float) -> str:
        first, last = (words.moment(t, self.in_hours) for t in (start, end))
        if first == last:
            return f"at {self.link(start)}"
        margin = 5 * self.edge
        return f"from {words.link(f'{first} to {last}', start - margin, end + margin)}"

    def add(self, step: Step, later: Estimate) -> None:
        """`later` is the best that is known of the step's force. The answers rest on it."""
        estimate, sample, position, truth = step[:4]
        nu, tau, heading, first = sample.nu, sample.thrust, sample.heading, sample.first
        t, force, valid, cause, slow, covariance, stage, noise, _, wind, current = estimate
        if truth:
            self.score.add(t, force, truth)
        if first or cause in (IMPLAUSIBLE_FORCE, IMPLAUSIBLE_VELOCITY):
            self._last_valid = -math.inf
        if valid:
            if abs(t - self._last_valid) > self._restart_after:
                self._settled_from = t + self.settling
            self._last_valid, flag = t, EARLY * (t < self._settled_from)
        else:
            flag = self.causes.setdefault(cause, 1 << _CAUSE_BIT + len(self.causes))
            force, slow, covariance = _NONE, _NONE, None
        known, usage = _UNKNOWN, _NO_USAGE
        if valid and later.valid:
            xx, xy, _, _, yy, *_ = later.covariance or _UNKNOWN
            known = (*later.force[:2], *later.slow, xx, xy, yy)
        if valid and step.usage:
            share, one_lost, worst, best, at_best = step.usage[:5]
            best = math.nan if best is None else best
            usage = (share, one_lost, self._thrusters.get(worst, math.nan), best, at_best)
        self._waiting.append(
            (
                *force,
                *slow,
                *(truth or _NONE),
                *nu,
                *(tau or _NONE),
                *(covariance[::4] if covariance else _NONE),
                *(noise if valid or any(noise) else _NONE),
                *(wind or _NONE),
                math.nan if stage is None else stage,
                *(current or _NOWHERE),
                *(self.agreement.add(step.innovations, not flag) if step.innovations else _NONE),
                *known,
                *usage,
                t,
                # Without a heading, the position is the stale one of an old pose.
                *(position if position and heading is not None else _NOWHERE),
                math.nan if heading is None else heading,
                flag,
            )
        )
        if len(self._waiting) >= _CHUNK:
            self._flush()

    def finish(self) -> None:
        self._flush()
        self._settled.finish()
        self.stretches.finish()

    def _flush(self) -> None:
        if not self._waiting:
            return
        table, self._waiting = np.array(self._waiting), []
        table[np.isinf(table)] = np.nan
        values, later, usage, _ = np.split(
            np.clip(table, -1e30, 1e30), np.cumsum([len(_LOGGED), len(_UNKNOWN), len(_NO_USAGE)]), 1
        )
        places, heading = table[:, -5:-2], bearing(table[:, -2])
        self.has_heading |= bool(np.isfinite(heading).any())
        flags = table[:, -1].astype(np.int64)
        axis, breaks = self.timeline.place(places[:, 0])
        if not self.count:
            self.start = self.end = float(axis[0])
        steps = np.diff(axis, prepend=self.end)
        seconds = np.maximum(steps * (steps <= self._timeout), _INSTANT)
        self.end = float(axis[-1])
        relative, capacity, nothing = off_bow(later[:, 2:5]), self.capacity, axis * math.nan
        columns = (
            axis,
            places[:, 0],
            seconds,
            _size(later),
            _size(values[:, _TRUTH]),
            _doubt(later[:, :2], later[:, 5:]),
            off_bow(later),
            _size(later[:, 2:5]),
            *later[:, 2:5].T,
            heading,
            on_compass(heading + relative),
            relative,
            *places[:, 1:].T,
            *(capacity.weigh_all(-later[:, 2:5]) if capacity.known else (nothing, nothing)),
            capacity.share(values[:, _TAU]),
            *usage.T,
            *self._weather(values, later[:, 2:5], table[:, -2]),
            *values[:, _CURRENT].T,
        )
        m = Moments._make(columns)
        self._count(m, flags, (breaks & CLOCK_JUMP) > 0)
        relative = off_bow(values[:, _SLOW])

        if self.marine:
            values[:, _MIRRORED] *= -1
        reach = _Z95 * np.sqrt(np.maximum(values[:, _BAND], 0.0))
        self._compare(values[:, _FORCE], values[:, _TRUTH], reach, axis)
        sizes = (_size(values[:, each]) for each in (_FORCE, _SLOW, _TRUTH))
        usages = np.minimum((m.usage, m.one_lost), _MOST_USAGE)
        shares = (100 * each for each in (m.needed, m.used, *usages))
        low = np.column_stack([values, *sizes, *shares, m.whole, m.air, m.water])
        high = low.copy()
        low[:, _BAND], high[:, _BAND] = values[:, _FORCE] - reach, values[:, _FORCE] + reach
        first = np.column_stack([places, heading, on_compass(heading + relative), relative])
        self.buckets.add(Rows(axis, axis, low, high, first, flags | breaks))

    def _weather(self, values: Array, slow: Array, psi: Array) -> tuple[Array, Array, Array]:
        """The sizes of the wind's force, the current's and the rest.

        Without an anemometer, the wind's is all that the current does not explain.
        """
        learnt, air = self._pipeline.environment, values[:, _WIND]
        hull = (learnt.vessel if learnt else self.vessel).hull
        flow: Any = (values[:, _CURRENT] @ (1, 1j)) * np.exp(-1j * psi)
        nu: Any = values[:, _NU].T
        water = np.column_stack(hull.current_force(nu, (flow.real, flow.imag, 0.0)))
        rest = slow - water - air
        return _size(np.where(np.isnan(air), slow - water, air)), _size(water), _size(rest)

    def _count(self, moments: Moments, flags: NDArray[np.int64], jumps: NDArray[np.bool_]) -> None:
        valid, known = flags <= EARLY, np.isfinite(moments.whole)
        self.count += len(flags)
        self.valid += int(valid.sum())
        self.covered += float(moments.seconds[valid].sum())
        self.all_valid.add(moments, known)
        self._settled.add(moments, ~known, flags == EARLY)
        names = {flag: cause for cause, flag in self.causes.items()}
        self.stretches.add(moments.t, flags & ~EARLY, jumps, names)

    def _compare(self, force: Array, truth: Array, reach: Array, axis: Array) -> None:
        error = force - truth
        known = np.isfinite(error).all(axis=1) & (axis - self.start >= SETTLING)
        self.compared += int(known.sum())
        self.squared_error += (error[known] ** 2).sum(axis=0)
        self.squared_truth += (truth[known] ** 2).sum(axis=0)
        self.inside_band += (abs(error[known]) <= reach[known]).sum(axis=0)


def _doubt(force: Array, covariance: Array) -> Array:
    """Half the 95 % interval of the force's size, from its variance along itself."""
    angle = np.arctan2(force[:, 1], force[:, 0])
    (xx, xy, yy), c, s = covariance.T, np.cos(angle), np.sin(angle)
    variance: Array = abs(xx * c * c + 2 * xy * c * s + yy * s * s)
    return _Z95 * np.sqrt(variance)


def _size(force: Array) -> Array:
    return np.hypot(force[:, 0], force[:, 1])
