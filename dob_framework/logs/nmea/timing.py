"""Giving every reading a time, though most sentences have none and few have a date. All in ns."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from dob_framework.logs.nmea.meanings import Values
from dob_framework.logs.timeline import LATEST, Reading
from dob_framework.logs.translated import DAY

_MOST_WAITING = 5000  # sentences between two times


def nearest_day(time: int, near: int) -> int:
    """`time`, moved by whole days to within half a day of `near`."""
    return near + (time - near + DAY // 2) % DAY - DAY // 2


class Calendar:
    """Times of day count on through midnight. Two dates that agree bridge a pause of days."""

    def __init__(self, start: int) -> None:
        self._last, self._doubt = start, 0

    def time(self, of_day: int, midnight: int | None) -> int:
        time = nearest_day(of_day, self._last)
        if midnight is not None:
            before, self._doubt = self._doubt, midnight + of_day - time
            time += before if before == self._doubt else 0
        self._last = time
        return time


class Heard(NamedTuple):
    readings: dict[str, Values]
    time: int | None  # its own
    logged: int | None  # by the logger's clock, where that has fractions of a second


def timed(sentences: Iterable[Heard], leading: Collection[str]) -> Iterator[Reading]:
    """An epoch runs from one new time to the next. `leading` topics come just before their time."""
    before: int | None = None
    start: int | None = None
    epoch: list[Heard] = []
    for heard in sentences:
        end = heard.time
        if end is not None and (start is None or not start - LATEST <= end <= start):
            # One time far ahead would make all that follows it late.
            if start is None or not (before or 0) <= end < start:
                yield from _placed(epoch, start, end, leading)
                before = start
            start, epoch = end, []
        if len(epoch) < _MOST_WAITING:
            epoch.append(heard)
    yield from _placed(epoch, start, None, leading)


def _placed(
    epoch: list[Heard], start: int | None, end: int | None, leading: Collection[str]
) -> Iterator[Reading]:
    """By the logger's clock if there is one, and otherwise each topic's at even steps."""
    waiting: dict[tuple[str, bool], list[Values]] = defaultdict(list)
    origin = epoch[0].logged if epoch and start is not None else None
    for readings, time, logged in epoch:
        if time is None and start is not None and origin is not None and logged is not None:
            in_line = -LATEST < logged - origin < (end or start) - start + LATEST
            yield from (
                Reading(start + logged - origin, n, 0, v) for n, v in readings.items() if in_line
            )
        elif time is not None and time != start:
            yield from (Reading(time, name, 0, values) for name, values in readings.items())
        else:
            for name, values in readings.items():
                # Times in whole seconds may repeat, and a multiplexer may repeat a whole sentence.
                if time is None or waiting[name, True][-1:] != [values]:
                    waiting[name, time is not None].append(values)
    for (name, own), found in waiting.items():
        leads = name in leading and not own
        if start is not None and end is not None and 0 < end - start <= LATEST:
            for k, values in enumerate(found, leads):
                yield Reading(start + k * (end - start) // len(found), name, 0, values)
        elif (time := end if leads else start) is not None:  # across a pause, only one is near
            yield Reading(time, name, 0, found[-leads])
