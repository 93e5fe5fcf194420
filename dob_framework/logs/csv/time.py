"""Dates and clock times as seconds."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import lru_cache

from dob_framework.errors import shown
from dob_framework.logs.csv.numbers import EMPTY

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"\d{1,4}[-/. ]+(?:\d\d?|[a-z]{3,9})[-/., ]+\d{1,4}\.?|[a-z]{3,9}\.? \d\d?,? \d{4}|\d{8}"
_STAMP = re.compile(
    rf"(?:(?P<date>{_DATE})(?:t|_|,?\s+))?"
    r"(?P<hour>\d{1,4}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d|60))?(?P<fraction>[.,]\d+)?"
    r"\s*(?P<half>[ap]m)?\s*(?:z|utc|gmt)?(?:(?P<zone>[-+]\d\d?):?(?P<zone_minute>\d\d)?)?"
)
_DAY = 86400
_RUNS_ON = 3600  # s between two rows, where the other order of day and month would put weeks
_EPOCH = date(1970, 1, 1).toordinal()


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell.lower()))


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell.lower()))


def date_of(cell: str) -> str:
    """Return the date within a stamp, or nothing for a bare clock time."""
    match = _STAMP.fullmatch(cell.lower())
    return (match and match["date"]) or ""


def is_format(unit: str) -> bool:
    """Tell "hh:mm:ss", "dmy" or "UTC" from a unit such as "ms"."""
    return bool(re.search(r"m:s|h:m|yy|^(dmy|mdy|ymd|utc|gmt|iso[- ]?(8601)?)$", unit.lower()))


def stated_order(unit: str) -> str:
    """Read "dmy", "mdy" or "ymd" from a format such as "dd/mm/yyyy"."""
    letters = re.sub(r"(.)\1+", r"\1", re.sub("[^a-z]", "", unit.lower()))
    return letters[:3] if letters[:3] in ("dmy", "mdy", "ymd") else ""


def is_two_way(day: str) -> bool:
    """Tell whether a date is of a form that some write day first and some month first."""
    return bool(re.fullmatch(r"\d\d?[-/ ]+\d\d?[-/, ]+\d+\.?", day))


def _day_and_month(day: str) -> tuple[int, int]:
    """Give a two-way date's first two numbers."""
    first, second, _ = map(int, re.findall(r"\d+", day))
    return first, second


def _is_ambiguous(day: str) -> bool:
    return is_two_way(day) and 0 < min(pair := _day_and_month(day)) < max(pair) <= 12


def proven_order(cells: Iterable[str]) -> str:
    """Find the order from a day past the 12th, or else from rows that run on through midnight.

    Give "" if both orders give the same dates. A ValueError names a date that nothing settles.
    """
    doubtful, last_day, last_cell = "", "", ""
    running: set[str] = set()
    for cell in cells:
        if not is_two_way(day := date_of(cell)):
            continue
        if day != last_day:
            first, second = _day_and_month(day)
            if max(first, second) > 12:
                return "dmy" if first > 12 else "mdy"
            doubtful = doubtful or (day if _is_ambiguous(day) else "")
            running.update(order for order in ("dmy", "mdy") if _runs_on(last_cell, cell, order))
        last_day, last_cell = day, cell
    if len(running) == 1:
        return running.pop()
    if doubtful:
        raise ValueError(f"{shown(doubtful)} may be day first or month first")
    return ""


def _runs_on(before: str, after: str, order: str) -> bool:
    clock = Clock(True, order)
    with suppress(ValueError):
        return abs(clock.seconds(after) - clock.seconds(before)) <= _RUNS_ON
    return False


@lru_cache(maxsize=4)
def _midnight(day: str, order: str) -> int:
    parts = re.findall(r"\d+|[a-z]+", day) if not day.isdigit() else [day[:4], day[4:6], day[6:]]
    if not order and _is_ambiguous(day):
        raise ValueError("may be day first or month first; write every date in one form")
    if parts[0].isdigit() and (len(parts[0]) == 4 or (order == "ymd" and len(parts[2]) < 3)):
        year, month, number = parts
    elif parts[0].isalpha() or (order == "mdy" and parts[1].isdigit()):
        month, number, year = parts
    else:
        number, month, year = parts
    try:
        index = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        century = 2000 if len(year) == 2 else 0
        return (date(century + int(year), index, int(number)).toordinal() - _EPOCH) * _DAY
    except ValueError:
        raise ValueError("is not a date of the calendar") from None


class Clock:
    """Reads a column's stamps in order: dates as Unix time, bare times from the first midnight."""

    def __init__(self, dated: bool, order: str) -> None:
        self._dated, self._order = dated, order
        self._previous, self._turned = -math.inf, 0

    def seconds(self, cell: str) -> float:
        """A ValueError says what is wrong with the cell."""
        if cell.lower() in EMPTY:
            return math.nan
        match = _STAMP.fullmatch(cell.lower())
        if not match or bool(match["date"]) != self._dated:
            kind = "date and time" if self._dated else "clock time"
            raise ValueError(f"is not a {kind}, as the first row's is")
        hour, minute = int(match["hour"]), int(match["minute"])
        if match["half"]:
            hour = hour % 12 + (12 if match["half"] == "pm" else 0)
        fraction = float(match["fraction"].replace(",", ".")) if match["fraction"] else 0.0
        if match["fraction"] and not match["second"]:  # a spreadsheet's mm:ss.0
            whole, period = hour * 60 + minute, 3600
        else:
            whole, period = hour * 3600 + minute * 60 + int(match["second"] or 0), _DAY
        if self._dated and (hour > 24 or period != _DAY):
            raise ValueError("is not a time of day")
        if zone := match["zone"]:
            offset = abs(int(zone)) * 3600 + int(match["zone_minute"] or 0) * 60
            whole += offset if zone[0] == "-" else -offset
        if self._dated:
            return _midnight(match["date"], self._order) + whole + fraction
        return self._unwrap(whole, period) + fraction

    def _unwrap(self, whole: int, period: int) -> int:
        if whole < self._previous - period / 2:
            self._turned += period
        elif self._turned and period - 60 < whole - self._previous < period:
            self._turned -= period  # a row from just before midnight, written late
        self._previous = whole
        return whole + self._turned
