"""Which estimates may speak for the trip: none from the edge of a stretch that may not."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dob_framework.monitoring.events.event import Event
from dob_framework.report.trip.events import LATENESS, spoilt_by
from dob_framework.report.trip.push import Moments, Push

Mask = NDArray[np.bool_]


class Settled:
    """Fills `push`, less the `margin` seconds on either side of each fault, and less the events.

    Either pulls at the estimate before it is noticed, so the latest estimates wait here.
    """

    def __init__(self, margin: float, events: Sequence[Event], time_scale: float) -> None:
        """`events` grows as the replay goes on."""
        self.push, self._margin, self._events, self._scale = Push(), margin, events, time_scale
        self._wait = max(margin, time_scale * max(LATENESS.values()))
        self._waiting: tuple[Moments, Mask, Mask] | None = None
        self._last_fault, self._last_size, self._counted = -math.inf, math.nan, False

    def add(self, moments: Moments, faulty: Mask, early: Mask) -> None:
        if self._waiting:
            before, *masks = self._waiting
            moments = Moments(*map(np.concatenate, zip(before, moments, strict=True)))
            faulty, early = map(np.concatenate, zip(masks, (faulty, early), strict=True))
        self._waiting = (moments, faulty, early)
        self._release(moments.t[-1] - self._wait)

    def finish(self) -> None:
        self._release(math.inf)

    def _release(self, until: float) -> None:
        if not self._waiting or not (count := int((self._waiting[0].t <= until).sum())):
            return
        moments, faulty, early = self._waiting
        self._waiting = (moments.part(slice(count, None)), faulty[count:], early[count:])
        m, faults = moments.part(slice(count)), np.r_[self._last_fault, moments.t[faulty], math.inf]
        after = np.searchsorted(faults, m.t, "right")
        clear = np.minimum(m.t - faults[after - 1], faults[after] - m.t) > self._margin
        self._last_fault = float(faults[after[-1] - 1])
        for event in self._events:
            clear &= ~spoilt_by(event, m.clock, self._scale)
        self.push.add(m, self._past_the_tail(m, clear & ~early[:count]))

    def _past_the_tail(self, m: Moments, allowed: Mask) -> Mask:
        """What is still dying away as a stretch begins belongs to the time before it."""
        turned = ~(np.diff(m.slow, prepend=self._last_size) < 0)
        index = np.arange(1, len(allowed) + 1)
        counted: Mask = np.maximum.accumulate(
            np.where(allowed & turned, index, 0 if self._counted else -1)
        ) > np.maximum.accumulate(np.where(allowed, -1, index))
        self._last_size, self._counted = float(m.slow[-1]), bool(counted[-1])
        return counted
