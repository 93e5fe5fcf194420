"""When the estimate was not valid, and why."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dob_framework.conditioning import health as causes
from dob_framework.report.trip.buckets import Array
from dob_framework.report.trip.remedies import CLOCK_JUMPS, ROUTINE

_AFTERMATH = (causes.WARMING_UP, causes.CHECKING, causes.GAP, causes.VELOCITY_JUMP)
_LISTED = 3


@dataclass
class Outage:
    """All the stretches of one cause."""

    count: int = 0
    seconds: float = 0.0
    longest: list[tuple[float, float]] = field(default_factory=list)  # start and end, on the axis

    def add(self, start: float, end: float) -> None:
        self.count, self.seconds = self.count + 1, self.seconds + end - start
        self.longest = sorted([*self.longest, (start, end)], key=lambda s: s[0] - s[1])[:_LISTED]


class Stretches:
    """A fault's stretch includes the recovery from it. Inputs have `grace` seconds to begin."""

    def __init__(self, timeout: float, grace: float) -> None:
        self.outages: dict[str, Outage] = {}
        self._timeout, self._grace = timeout, grace
        self._cause, self._code = "", 0
        self._first = self._since = self._last = math.nan

    @property
    def faults(self) -> dict[str, Outage]:
        """The one that cost most time comes first."""
        ranked = sorted(self.outages.items(), key=lambda item: -item[1].seconds)
        return {cause: outage for cause, outage in ranked if cause not in ROUTINE}

    def add(
        self, axis: Array, codes: NDArray[np.int64], jumps: NDArray[np.bool_], names: dict[int, str]
    ) -> None:
        """`names` has the cause of each code but 0, which is that of a valid estimate."""
        if math.isnan(self._first):
            self._first = self._last = float(axis[0])
        before = np.r_[self._last, axis[:-1]]
        paused = axis - before > self._timeout
        for i in np.flatnonzero((np.diff(codes, prepend=self._code) != 0) | paused | jumps):
            cause = names.get(int(codes[i]), "")
            if jumps[i] or paused[i] or cause == causes.GAP:
                self._turn(CLOCK_JUMPS if jumps[i] else causes.GAP, float(before[i]))
            self._turn(cause, float(axis[i]))
        self._last, self._code = float(axis[-1]), int(codes[-1])

    def finish(self) -> None:
        self._turn("", self._last)

    def _turn(self, cause: str, t: float) -> None:
        if t - self._first < self._grace and self._cause == causes.NO_THRUST and cause:
            self._cause = causes.WARMING_UP
        at_fault = self._cause and self._cause not in ROUTINE
        if cause == self._cause or (at_fault and cause in _AFTERMATH):
            return
        if self._cause:
            self.outages.setdefault(self._cause, Outage()).add(self._since, t)
        self._cause, self._since = cause, t
