"""When readings were measured, if they are stamped on arrival and arrive several at a time."""

from math import inf

_BUNCHED = 0.1  # of the usual time between bursts: a shorter step lies within one
_QUICK = 0.01  # s, likewise: it belongs to computers and networks, so it is the same on any vessel
_LONGEST = 0.3  # of the usual time between bursts, that one may last
_COMMON = 0.25  # the share of readings within a burst, from which on no stamp is believed
_MEMORY = 200  # readings
_PAUSE = 4.0  # times the usual time between bursts
_PULL = 0.5  # of the lag behind the last stamp of a burst, which is made up at once
_LOST = 1.5  # periods of that lag, from which on a reading was lost


class Bursts:
    """The sensor is taken to measure evenly, and the last reading of a burst to be the freshest."""

    def __init__(self) -> None:
        self._stamp = self._time = self._start = -inf
        self._start_anew(0.0)

    def _start_anew(self, apart: float) -> None:
        self._apart, self._period = apart, 0.0  # s between bursts, and between measurements
        self._span = self._readings = self._share = 0.0
        self._size, self._ended = 1, inf  # of this burst so far, and when the one before it ended

    @property
    def bunched(self) -> bool:
        return self._share > _COMMON

    def measured(self, stamp: float) -> float:
        """The stamp itself, unless bursts are the rule."""
        before, self._stamp = self._stamp, stamp
        step, time = stamp - before, self._time + self._period
        if 0.0 <= step <= _BUNCHED * self._apart and step < _QUICK:
            self._size += 1
            if stamp - self._start > _LONGEST * self._apart:  # a pause passed for the usual step
                self._start_anew(step)
        else:
            if 0.0 < step < _PAUSE * self._apart:
                self._count(before, step)
                lag = before - self._time
                time += lag if lag > _LOST * self._period else _PULL * lag
            elif self.bunched and self._ended < inf:  # one pause is got over
                self._ended, time = inf, stamp
            else:
                self._start_anew(step if 0.0 < step < inf else 0.0)
            self._size, self._start = 1, stamp
        self._time = time if self._share > _COMMON and time < stamp else stamp
        return self._time

    def _count(self, end: float, step: float) -> None:
        """Take in the burst that has just ended."""
        size, span, self._ended = self._size, end - self._ended, end
        self._apart += (step - self._apart) / 8
        if span > 0.0:
            kept = 1 - size / (size + _MEMORY)
            self._span, self._readings = kept * self._span + span, kept * self._readings + size
            self._period = self._span / self._readings
            self._share += (1 - 1 / size - self._share) / 8
