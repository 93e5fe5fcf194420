"""One exported CSV file: its rows, their times and their numbers."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path

from dob_framework.errors import InputError, shown
from dob_framework.logs.csv.header import Column, find_columns, find_header, fold
from dob_framework.logs.csv.lines import check_text
from dob_framework.logs.csv.numbers import proven_marks, to_float
from dob_framework.logs.csv.table import Table
from dob_framework.logs.csv.values import Values

_PREVIEW = 500  # rows
_FRACTION = re.compile(r"(?<=:\d\d\.)\d{1,9}$")


class Sheet:
    def __init__(
        self, path: Path, notes: list[str], label: str = "", times: Sequence[str] = ("__time",)
    ) -> None:
        """What a pass finds is added to `notes`, after `label`. `times` are the time's titles."""
        check_text(path)
        self.path, self._notes, self._label = path, notes, label
        self.header = find_header(path, (*times, "data", "topic", "value"))
        titles = [fold(cell) for cell in self.header.cells]
        own = [Column(titles.index(fold(title)), "") for title in times if fold(title) in titles]
        self.time = own[0] if own else find_columns(self.header, ["t"], {}).get("t")

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each data row with its line's number."""
        with closing(Table(self.path, self.header, range(len(self.header.cells)))) as table:
            yield from table
        for note in table.notes.values():
            if self._label + note not in self._notes:
                self._notes.append(self._label + note)

    def number(self, line: int, cell: str, place: int) -> float:
        try:
            return to_float(cell, self._marks)
        except ValueError as error:
            where = f"line {line}, column {shown(self.header.cells[place])}"
            raise InputError(f"{self.path}, {where}: {shown(cell)} {error}") from None

    def clock(self) -> Callable[[int, list[str]], int | None]:
        """For one pass: the function that gives a row's time in ns, or None if it has none."""
        if self.time is None:
            raise InputError(f"{self.path} has no column for the time, and no header stamps")
        place, values, unpadded = self.time.position, self._times, self._unpadded
        read, unit = values.reader(), values.factors[0] * 1e9

        def time(line: int, cells: list[str]) -> int | None:
            if unpadded:
                cells = [*cells[:place], _padded(cells[place]), *cells[place + 1 :]]
            value = read(line, cells)[0] * unit
            return round(value) if math.isfinite(value) else None

        return time

    @cached_property
    def _times(self) -> Values:
        return Values(self.path, self.header, {"t": self.time} if self.time else {})

    @cached_property
    def _preview(self) -> list[list[str]]:
        rows: list[list[str]] = []
        # A broken row is reported when it is read in its turn.
        with suppress(InputError), closing(Table(self.path, self.header, ())) as table:
            rows.extend(cells for _, cells in islice(table, _PREVIEW))
        return rows

    @cached_property
    def _marks(self) -> set[str]:
        cells = (cell for row in self._preview[:50] for cell in row if cell and not cell.isdigit())
        return {mark for cell in cells for mark in proven_marks(cell)}

    @cached_property
    def _unpadded(self) -> bool:
        """Some exporters print nanoseconds as a whole number, so that 09.05 s reads 09.50000000."""
        times = [row[self.time.position] for row in self._preview] if self.time else []
        written, padded = (sum(b < a for a, b in pairwise(t)) for t in (times, map(_padded, times)))
        return padded < written


def _padded(time: str) -> str:
    return _FRACTION.sub(lambda digits: digits[0].zfill(9), time)
