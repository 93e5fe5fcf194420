"""Telling one bad stamp from a clock that has jumped."""

import math
from enum import Enum

# These two belong to computers and networks, so they are the same on any vessel.
_SHORTEST_STEP = 2e-5  # s: anything closer is the same instant
_REORDERING = 1.0  # s: how late a message may be without doubt being cast on the clock
_LEAP = 2.2  # times the longest recent step: one lost message is less
_FADING = 0.98  # at each step
_PATIENCE = 3  # late stamps in a row


class Verdict(Enum):
    NEXT = "next"
    REPEATED = "repeated stamp"
    LATE = "stamp out of order"
    SUSPECT = "stamp jumped"  # dropped; the next stamp shows whether the jump was real
    REWOUND = "rewound"  # the last accepted stamp was wrong, and time goes on from before it
    PAUSED = "paused"  # time goes on, much later
    LOOPED = "looped"  # time goes on, from earlier

    @property
    def dropped(self) -> bool:
        return self in (Verdict.REPEATED, Verdict.LATE, Verdict.SUSPECT)


NEXT = Verdict.NEXT  # looking up an enum's member is slow, and nearly every stamp needs this one


class StampGuard:
    def __init__(self) -> None:
        self.last: float | None = None
        self.interval = self._step = 0.0  # s: about the longest recent step but the last, and that
        self._before = math.inf  # the accepted stamp before `last`
        self._odd = math.nan  # the latest stamp that was dropped
        self._odd_run = self._count = 0

    @property
    def leapt(self) -> bool:
        """Whether the last step was so long that its stamp may just as well be wrong."""
        return self._step > _LEAP * self.interval > 0.0 and self._count > _PATIENCE

    @property
    def longest(self) -> float:
        return self.interval if self.interval > self._step else self._step

    def judge(self, t: float, longest_step: float) -> Verdict:
        last = self.last
        if last is None or _SHORTEST_STEP < t - last <= longest_step:
            if last is not None:
                step, faded = self._step, _FADING * self.interval
                self.interval, self._step = step if step > faded else faded, t - last
                self._before, self._count = last, self._count + 1
            self.last, self._odd, self._odd_run = t, math.nan, 0
            return NEXT
        if abs(t - last) <= _SHORTEST_STEP:
            return Verdict.REPEATED
        follows = t - self._odd > _SHORTEST_STEP and (t > last) == (self._odd > last)
        if t < last or self._odd_run < _PATIENCE:  # a slow source still gets through in the end
            follows = follows and t - self._odd <= max(longest_step, _REORDERING)
        self._odd, self._odd_run = t, self._odd_run + 1 if follows or t > last else 1
        if t > last:
            return self._accept(t, Verdict.PAUSED) if follows else Verdict.SUSPECT
        far = last - t > _REORDERING
        if t > self._before and (far or self._odd_run >= _PATIENCE):
            return self._accept(t, Verdict.REWOUND)
        if far:
            return self._accept(t, Verdict.LOOPED) if follows else Verdict.SUSPECT
        return Verdict.LATE

    def _accept(self, t: float, verdict: Verdict) -> Verdict:
        if verdict is Verdict.REWOUND:
            self._step = 0.0
        else:
            self._before = self.last if self.last is not None and self.last < t else math.inf
        self.last, self._odd, self._odd_run = t, math.nan, 0
        return verdict
