"""Readings put in order of time, with those just before and after each one at hand."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

# These belong to radio links and loggers, so they are the same on any vessel. In ns.
LATEST = 5 * 10**9  # that a packet may be overtaken by others
WIDEST = 11 * 10**8  # between two readings to interpolate: streams are set in whole Hz
SAME_ROUND = 25 * 10**6  # one turn of the slowest main loop, 50 Hz


class Reading(NamedTuple):
    time: int  # ns
    name: str
    instance: int  # the core, the sensor or the port
    values: tuple[float, ...]


class Timeline:
    """It holds only some seconds of readings at a time."""

    def __init__(self) -> None:
        self.late = 0
        self._streams: dict[tuple[str, int], list[Reading]] = defaultdict(list)

    def play(self, readings: Iterable[Reading]) -> Iterator[Reading]:
        """A reading that came twice, as over two links, is given once."""
        waiting: list[Reading] = []
        newest = 0
        for reading in readings:
            time, stream = reading.time, self._streams[reading.name, reading.instance]
            if time < newest - LATEST:
                self.late += 1
                continue
            index = bisect_left(stream, (time,))
            if index == len(stream) or stream[index].time != time:
                stream.insert(index, reading)
                heappush(waiting, reading)
            newest = max(newest, time)
            while waiting[0].time < newest - LATEST - WIDEST:
                due = heappop(waiting)
                yield due
                self._forget(due)
        while waiting:
            yield heappop(waiting)

    def _forget(self, due: Reading) -> None:
        """What follows `due` needs nothing older in its stream."""
        stream = self._streams[due.name, due.instance]
        del stream[: bisect_left(stream, (due.time,))]

    def around(self, name: str, instance: int, time: int) -> list[Reading]:
        """The reading at that very time, or else those on either side, as far as there are any."""
        stream = self._streams.get((name, instance), [])
        index = bisect_right(stream, (time + 1,))
        if index and stream[index - 1].time == time:
            return [stream[index - 1]]
        return stream[max(index - 1, 0) : index + 1]

    def beside(self, name: str, instance: int, time: int) -> Reading | None:
        """The reading that was taken along with one at `time`."""
        found = self.around(name, instance, time)
        nearest = min(found, key=lambda reading: abs(reading.time - time), default=None)
        return nearest if nearest and abs(nearest.time - time) <= SAME_ROUND else None

    def at(self, name: str, instance: int, time: int) -> tuple[float, ...] | None:
        """The values at that time, by linear interpolation."""
        found = self.around(name, instance, time)
        if len(found) < 2 or found[1].time - found[0].time > WIDEST:
            nearest = self.beside(name, instance, time)
            return nearest.values if nearest else None
        old, new = found
        share = (time - old.time) / (new.time - old.time)
        return tuple(a + share * (b - a) for a, b in zip(old.values, new.values, strict=True))
