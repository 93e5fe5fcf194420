"""Dates and clock times as seconds."""

import math
import re
from collections.abc import Iterable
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
    return bool(re.search(r"m:s|h:m|yy|^(dmy|mdy|utc|gmt|iso[- ]?(8601)?)$", unit.lower()))


def stated_order(unit: str) -> str:
    """Read "dmy" or "mdy" from a format such as "dd/mm/yyyy"."""
    letters = re.sub(r"(.)\1+", r"\1", re.sub("[^a-z]", "", unit.lower()))
    return letters[:3] if letters[:3] in ("dmy", "mdy") else ""


def is_two_way(day: str) -> bool:
    """Tell whether a date is of a form that some write day first and some month first."""
    return bool(re.fullmatch(r"\d\d?[-/]\d\d?[-/]\d+", day))


def proven_order(cells: Iterable[str]) -> str:
    """Find the order from a day past the 12th. Give "" where it cannot change any time step."""
    days: dict[tuple[int, ...], str] = {}
    for day in filter(is_two_way, map(date_of, cells)):
        numbers = tuple(map(int, re.split("[-/]", day)))
        if max(numbers[:2]) > 12:
            return "dmy" if numbers[0] > 12 else "mdy"
        if len(days) < 2:
            days[numbers] = day
    if len(days) > 1:
        first, second = map(shown, days.values())
        raise ValueError(f"{first} and {second} may be day first or month first")
    return ""


@lru_cache(maxsize=4)
def _midnight(day: str, order: str) -> int:
    parts = re.findall(r"\d+|[a-z]+", day) if not day.isdigit() else [day[:4], day[4:6], day[6:]]
    if len(parts[0]) == 4 and parts[0].isdigit():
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
