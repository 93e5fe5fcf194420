"""A time axis that only goes forward, whatever the log's clock does."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.report.trip.buckets import Array

# Flags of a sample: what lies between it and the one before.
GAP = 1
CLOCK_JUMP = 2

_LONGEST_PAUSE = 3600.0  # s: a longer one, drawn to scale, would crowd out the trip
_SEAM = 1.0  # s of the axis that stand for a jump of the clock
_LATEST_START = 1e5  # s: the axis of a log that starts later, as in Unix time, starts at zero
_GAP_STEPS = 5.0
_SHORTEST_GAP = 0.1  # s
_LISTED = 8


class Gap(NamedTuple):
    length: float  # s
    start: float  # on the axis


class Timeline:
    def __init__(self, velocity_timeout: float) -> None:
        self.gaps = self.jumps = 0
        self.longest: list[Gap] = []
        self.origin = math.nan  # the log's time where the axis reads zero, until a jump
        self._timeout = self._gap = velocity_timeout
        self._last = self._shift = math.nan

    def place(self, t: Array) -> tuple[Array, NDArray[np.int64]]:
        """Return the place on the axis and the flags of the next samples."""
        steps = np.diff(t, prepend=self._last)
        if math.isnan(self._last):
            self.origin = 0.0 if abs(t[0]) < _LATEST_START else float(t[0])
            self._shift = -self.origin
        jumped = (steps <= 0) | (steps > _LONGEST_PAUSE)
        shifts = self._shift + np.cumsum(np.where(jumped, _SEAM - steps, 0.0))
        axis = t + shifts
        self._last, self._shift = float(t[-1]), float(shifts[-1])

        usual = steps[(steps > 0) & ~jumped]
        if len(usual) >= 20:
            limit = max(_GAP_STEPS * float(np.quantile(usual, 0.9)), _SHORTEST_GAP)
            self._gap = min(limit, self._timeout)
        paused = (steps > self._gap) & ~jumped
        gaps = map(Gap, steps[paused].tolist(), (axis - steps)[paused].tolist())
        self.longest = sorted([*self.longest, *gaps], reverse=True)[:_LISTED]
        self.gaps += int(paused.sum())
        self.jumps += int(jumped.sum())
        return axis, (GAP * paused + CLOCK_JUMP * jumped).astype(np.int64)
