"""What the report keeps of a replay's steps."""

import math

import numpy as np

from dob_framework.replay.replay import Step
from dob_framework.report.trip.buckets import Array, Buckets, Rows
from dob_framework.report.trip.timeline import Timeline
from dob_framework.simulation.scoring import SETTLING, Score

_VECTORS = ("force", "slow", "truth", "nu", "tau", "band", "noise", "wind")
CHANNELS = (
    *(f"{name}{axis}" for name in _VECTORS for axis in range(3)),
    "stage",
    "current0",
    "current1",
)
FIRSTS = ("clock", "x", "y", "worldX", "worldY")
CAUSE_BIT = 2  # of the first cause in a sample's flags; the timeline has those below

_FORCE, _TRUTH, _BAND = (slice(3 * i, 3 * i + 3) for i in (0, 2, 5))
_MIRRORED = [3 * i + axis for i in (0, 1, 2, 3, 4, 7) for axis in (1, 2)]
_Z95 = 1.96
_CHUNK = 4096  # steps that wait as tuples: numpy pays only on many at once
_NONE = (math.nan, math.nan, math.nan)
_NOWHERE = (math.nan, math.nan)


class Record:
    """Body quantities are kept in marine axes if `marine`; the world stays in those of ROS."""

    def __init__(self, arm: float, marine: bool, velocity_timeout: float) -> None:
        self.marine = marine
        self.buckets, self.timeline, self.score = Buckets(), Timeline(velocity_timeout), Score(arm)
        self.causes: dict[str, int] = {}  # the flag of each
        self.count = self.valid = 0
        # Over the valid estimates that have a truth, after the settling time:
        self.compared = 0
        self.squared_error, self.inside_band = np.zeros(3), np.zeros(3)
        self._start = math.nan
        self._waiting: list[tuple[float, ...]] = []

    def add(self, step: Step) -> None:
        estimate, (_, nu, tau, heading, *_), position, truth = step[:4]
        t, force, valid, cause, slow, covariance, stage, noise, world, wind, current = estimate
        if truth:
            self.score.add(t, force, truth)
        flag = 0
        if not valid:
            flag = self.causes.setdefault(cause, 1 << CAUSE_BIT + len(self.causes))
            force, slow, covariance, world = _NONE, _NONE, None, None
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
                t,
                # Without a heading, the position is the stale one of an old pose.
                *(position if position and heading is not None else _NOWHERE),
                *(world[:2] if world else _NOWHERE),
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
        values, first = (
            np.clip(table[:, : len(CHANNELS)], -1e30, 1e30),
            table[:, len(CHANNELS) : -1],
        )
        flags = table[:, -1].astype(np.int64)
        axis, breaks = self.timeline.place(first[:, 0])
        if self.marine:
            values[:, _MIRRORED] *= -1
        reach = _Z95 * np.sqrt(np.maximum(values[:, _BAND], 0.0))
        self._start = self._start if self.count else axis[0]
        self.count += len(flags)
        self.valid += int((flags == 0).sum())
        self._compare(values[:, _FORCE] - values[:, _TRUTH], reach, axis)
        low, high = values, values.copy()
        low[:, _BAND], high[:, _BAND] = values[:, _FORCE] - reach, values[:, _FORCE] + reach
        self.buckets.add(Rows(axis, axis, low, high, first.copy(), flags | breaks))

    def _compare(self, error: Array, reach: Array, axis: Array) -> None:
        known = np.isfinite(error).all(axis=1) & (axis - self._start >= SETTLING)
        self.compared += int(known.sum())
        self.squared_error += (error[known] ** 2).sum(axis=0)
        self.inside_band += (abs(error[known]) <= reach[known]).sum(axis=0)
