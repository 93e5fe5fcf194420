"""What the report keeps of a replay's steps."""

import math

import numpy as np
from numpy.typing import NDArray

from dob_framework.conditioning.health import IMPLAUSIBLE_FORCE, IMPLAUSIBLE_VELOCITY
from dob_framework.replay.replay import Step
from dob_framework.report.trip.agreement import KINDS, Agreement
from dob_framework.report.trip.buckets import Array, Buckets, Rows
from dob_framework.report.trip.push import Moments, Push, bearing, off_bow, on_compass
from dob_framework.report.trip.timeline import Timeline
from dob_framework.settings.observer import Settings
from dob_framework.simulation.scoring import SETTLING, Score
from dob_framework.vessel.capacity import Capacity
from dob_framework.vessel.vessel import Vessel

_VECTORS = ("force", "slow", "truth", "nu", "tau", "band", "noise", "wind")
_LOGGED = (
    *(f"{name}{axis}" for name in _VECTORS for axis in range(3)),
    "stage",
    "current0",
    "current1",
    *(f"{kind}Ratio" for kind in KINDS),
)
CHANNELS = (*_LOGGED, "forceSize", "slowSize", "truthSize", "needed", "used")
PLACES = ("clock", "x", "y")
ANGLES = ("heading", "source", "offBow")  # these wrap, so a bucket has no least and greatest

# Flags of a sample; the timeline has those below.
EARLY = 4
_CAUSE_BIT = 3

# s after a start, on a vessel of 5 m. Until an estimator has learnt the sea, its slow part holds
# waves, and in a seaway they would be the peak of every trip.
_LEARNING_THE_SEA = 40.0
_LEAST_SETTLED = 0.25  # of the valid time; less cannot speak for the trip

_FORCE, _SLOW, _TRUTH, _TAU, _BAND = (slice(3 * i, 3 * i + 3) for i in (0, 1, 2, 4, 5))
_MIRRORED = [3 * i + axis for i in (0, 1, 2, 3, 4, 7) for axis in (1, 2)]
_Z95 = 1.96
_INSTANT = 1e-9  # s for which the first estimate after a break counts
_CHUNK = 4096  # steps that wait as tuples: numpy pays only on many at once
_NONE = (math.nan, math.nan, math.nan)
_NOWHERE = (math.nan, math.nan)


class Record:
    """Body quantities are kept in marine axes if `marine`; the world stays in those of ROS."""

    def __init__(self, vessel: Vessel, settings: Settings) -> None:
        self.vessel, self.marine = vessel, settings.marine_in_files
        self._timeout = settings.time("velocity_timeout", vessel.time_scale).most
        self.timeline = Timeline(self._timeout)
        self.buckets, self.score, self.capacity = Buckets(), Score(vessel.arm), Capacity(vessel)
        self.settling = _LEARNING_THE_SEA * vessel.time_scale
        self.all_valid, self.settled = Push(), Push()
        self.agreement = Agreement()
        self.causes: dict[str, int] = {}  # the flag of each
        self.count = self.valid = 0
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

    def add(self, step: Step) -> None:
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
                t,
                # Without a heading, the position is the stale one of an old pose.
                *(position if position and heading is not None else _NOWHERE),
                math.nan if heading is None else heading,
                flag,
            )
        )
        if len(self._waiting) >= _CHUNK:
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        table, self._waiting = np.array(self._waiting), []
        table[np.isinf(table)] = np.nan
        values = np.clip(table[:, : len(_LOGGED)], -1e30, 1e30)
        places, heading = table[:, len(_LOGGED) : -2], bearing(table[:, -2])
        self.has_heading |= bool(np.isfinite(heading).any())
        flags = table[:, -1].astype(np.int64)
        axis, breaks = self.timeline.place(places[:, 0])
        if not self.count:
            self.start = self.end = float(axis[0])
        steps = np.diff(axis, prepend=self.end)
        seconds = np.maximum(steps * (steps <= self._timeout), _INSTANT)
        self.end = float(axis[-1])
        m = self._moments(axis, places[:, 0], seconds, values, heading)
        self._count(m, flags)

        if self.marine:
            values[:, _MIRRORED] *= -1
        reach = _Z95 * np.sqrt(np.maximum(values[:, _BAND], 0.0))
        self._compare(values[:, _FORCE], values[:, _TRUTH], reach, axis)
        derived = (m.whole, m.slow, _size(values[:, _TRUTH]), 100 * m.needed, 100 * m.used)
        low = np.column_stack([values, *derived])
        high = low.copy()
        low[:, _BAND], high[:, _BAND] = values[:, _FORCE] - reach, values[:, _FORCE] + reach
        first = np.column_stack([places, heading, m.source, m.off_bow])
        self.buckets.add(Rows(axis, axis, low, high, first, flags | breaks))

    def _moments(
        self, axis: Array, clock: Array, seconds: Array, values: Array, heading: Array
    ) -> Moments:
        slow, relative = values[:, _SLOW], off_bow(values[:, _SLOW])
        return Moments(
            t=axis,
            clock=clock,
            seconds=seconds,
            whole=_size(values[:, _FORCE]),
            slow=_size(slow),
            yaw=abs(slow[:, 2]),
            sway=abs(slow[:, 1]),
            source=on_compass(heading + relative),
            off_bow=relative,
            needed=self.capacity.share(-slow),
            used=self.capacity.share(values[:, _TAU]),
        )

    def _count(self, moments: Moments, flags: NDArray[np.int64]) -> None:
        valid = flags <= EARLY
        self.count += len(flags)
        self.valid += int(valid.sum())
        self.all_valid.add(moments, valid)
        self.settled.add(moments, flags == 0)

    def _compare(self, force: Array, truth: Array, reach: Array, axis: Array) -> None:
        error = force - truth
        known = np.isfinite(error).all(axis=1) & (axis - self.start >= SETTLING)
        self.compared += int(known.sum())
        self.squared_error += (error[known] ** 2).sum(axis=0)
        self.squared_truth += (truth[known] ** 2).sum(axis=0)
        self.inside_band += (abs(error[known]) <= reach[known]).sum(axis=0)


def _size(force: Array) -> Array:
    return np.hypot(force[:, 0], force[:, 1])
