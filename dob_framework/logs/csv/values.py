"""How the cells of one file become numbers: its units, decimal mark and kind of time."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import islice, pairwise
from pathlib import Path
from statistics import median

from dob_framework.errors import InputError, shown
from dob_framework.logs.csv import time as csv_time
from dob_framework.logs.csv.header import Column, Header, fold
from dob_framework.logs.csv.numbers import EMPTY, is_number, proven_marks, to_float
from dob_framework.logs.csv.table import Table
from dob_framework.logs.csv.units import factor, split_unit

_SAMPLE = 200  # rows that show the decimal mark, unless none of them proves one
_UNIX_TIMES = {"ms": 1e12, "us": 1e15, "ns": 1e18}  # the year 2001 in each unit


class Values:
    """`factors` and the results of `reader` follow the order of `columns`."""

    def __init__(self, path: Path, header: Header, columns: dict[str, Column]) -> None:
        self.notes: list[str] = []
        self.stamped = False  # time is written as a date or a clock time
        self._path, self._header, self._columns = path, header, columns
        self._date: int | None = None
        self.dated, self._order = False, ""
        self._marks = self._find_marks()
        self.marks: set[str] = set().union(*self._marks.values())
        units = {name: column.unit for name, column in columns.items()}
        if "t" in columns:
            units["t"] = self._study_time(columns["t"])
        self.factors = [self._factor(name, unit) for name, unit in units.items()]

    def reader(self) -> Callable[[int, list[str]], list[float]]:
        """Return the function that reads each row of one pass, in the file's own units."""
        clock = csv_time.Clock(self.dated, self._order)
        plan = [
            (name == "t" and self.stamped, column.position, self._marks[name] or self.marks)
            for name, column in self._columns.items()
        ]

        def read(number: int, cells: list[str]) -> list[float]:
            values = []
            for stamped, position, marks in plan:
                cell = self._stamp(cells) if stamped else cells[position]
                try:
                    values.append(clock.seconds(cell) if stamped else to_float(cell, marks))
                except ValueError as error:
                    where = f"line {number}, column {shown(self._header.cells[position])}"
                    raise InputError(f"{self._path}, {where}: {shown(cell)} {error}") from None
            return values

        return read

    def _rows(self) -> Iterator[list[str]]:
        # A broken row is reported when it is read in its turn.
        used = [column.position for column in self._columns.values()]
        with suppress(InputError), closing(Table(self._path, self._header, used)) as table:
            yield from (cells for _, cells in table)

    def _find_marks(self) -> dict[str, set[str]]:
        marks: dict[str, set[str]] = {name: set() for name in self._columns}
        for count, cells in enumerate(self._rows() if marks else ()):
            for name, column in self._columns.items():
                if not cells[column.position].isdigit():
                    marks[name] |= proven_marks(cells[column.position])
            if count >= _SAMPLE and any(marks.values()):
                break
        return marks

    def _factor(self, name: str, unit: str) -> float:
        try:
            return factor(name, unit)
        except InputError as error:
            text = self._header.cells[self._columns[name].position]
            fix = self._option(name, self._columns[name].position, "UNIT")
            where = f"{self._path}, column {shown(text)}"
            raise InputError(f"{where}: {error}; state one with {fix}") from None

    def _stamp(self, cells: list[str]) -> str:
        time = cells[self._columns["t"].position]
        return (
            time if self._date is None or time.lower() in EMPTY else f"{cells[self._date]} {time}"
        )

    def _study_time(self, column: Column) -> str:
        """Learn the kind of time from its first cell, and return the unit of its values."""
        position, unit = column
        row = next((row for row in self._rows() if row[position].lower() not in EMPTY), None)
        if row is None:
            return "" if csv_time.is_format(unit) else unit
        if not csv_time.is_stamp(row[position]):
            unit = "" if unit.lower() in ("utc", "gmt") else unit
            if not unit:
                self._refuse_serial_dates(position)
            return unit or self._unix_unit(row[position])
        self.stamped = True
        if not csv_time.is_format(unit):
            self._factor("t", unit)
        self._order = csv_time.stated_order(unit)
        if not csv_time.date_of(row[position]):
            for index, cell in enumerate(self._header.cells):
                name, form = split_unit(cell)
                if fold(name) in ("date", "datum", "dato") and csv_time.is_date(row[index]):
                    stated = csv_time.stated_order(form or self._header.units[index])
                    self._date, self._order = index, self._order or stated
                    break
        day = csv_time.date_of(self._stamp(row))
        self.dated = bool(day)
        if not self._order and csv_time.is_two_way(day):
            self._order = self._find_order(position)
        return ""

    def _find_order(self, position: int) -> str:
        """The order would move every time in the output by weeks, so it is never guessed."""
        try:
            return csv_time.proven_order(map(self._stamp, self._rows()))
        except ValueError as error:
            dmy, mdy = (self._option("t", position, order) for order in ("dmy", "mdy"))
            raise InputError(
                f"{self._path}: the date {error}, and no other row settles it; "
                f"add {dmy} for day first, or {mdy} for month first"
            ) from None

    def _option(self, name: str, position: int, unit: str) -> str:
        """Spell the option that gives a column a unit, so that it can be pasted into a shell."""
        titles = [split_unit(cell)[0] for cell in self._header.cells]
        title = titles[position]
        if titles.count(title) > 1 or not re.fullmatch(r"\w[\w ./-]{0,30}", title):
            title = f"#{position + 1}"
        return f"--column '{name}={title} [{unit}]'"

    def _refuse_serial_dates(self, position: int) -> None:
        """A spreadsheet counts days since 1900. As seconds, its steps are too short for any log."""
        cells = (row[position] for row in islice(self._rows(), _SAMPLE))
        times = sorted({to_float(cell, {"."}) for cell in cells if is_number(cell)})
        if len(times) < 2 or not 30_000 < times[0] < times[-1] < 80_000:
            return
        if median(b - a for a, b in pairwise(times)) < 2e-4:
            raise InputError(
                f"{self._path}: times such as {times[0]} look like a spreadsheet's dates, in days; "
                f"say which with {self._option('t', position, 'd')} or [s]"
            )

    def _unix_unit(self, cell: str) -> str:
        """Know a Unix time in ms, µs or ns by its size: as seconds it is 30,000 years ahead."""
        value = to_float(cell, {"."}) if is_number(cell) else 0.0
        for unit, least in _UNIX_TIMES.items():
            if least <= value < 5 * least:
                self.notes.append(f"times such as {cell} were read as Unix time in {unit}")
                return unit
        return ""
