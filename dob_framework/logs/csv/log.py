"""A CSV log as people save it, streamed as rows in SI units."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from operator import itemgetter, mul
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from dob_framework.errors import InputError
from dob_framework.logs.csv.header import Column, Header, find_columns, find_header, listing
from dob_framework.logs.csv.lines import check_text
from dob_framework.logs.csv.numbers import EMPTY
from dob_framework.logs.csv.table import Table
from dob_framework.logs.csv.values import Values
from dob_framework.vectors import Vec, made

MOTION = ("t", "u", "v", "r")
WRENCH = ("tau_x", "tau_y", "tau_n")
POSE = ("x", "y", "psi")
OPTIONAL = ("psi", "x", "y", "true_x", "true_y", "true_n")
_ATTITUDE = ("roll", "pitch", "p", "q")
ACCELERATION = ("ax", "ay", "az")
_WIND = ("wind_speed", "wind_angle")


class Row(NamedTuple):
    """An empty cell is NaN in the first three fields, and makes any other field None."""

    t: float
    nu: Vec
    thrust: tuple[float, ...]
    psi: float | None
    position: tuple[float, float] | None
    truth: Vec | None
    attitude: tuple[float, ...] = ()  # roll, pitch, p and q, with NaN for an empty cell
    wind: tuple[float, ...] = ()  # speed and angle, likewise
    acceleration: tuple[float, ...] = ()  # the specific force, likewise


def locate_columns(
    path: Path, names: Sequence[str], mapping: Mapping[str, str]
) -> tuple[Header, dict[str, Column]]:
    """Read the header alone. A mapping of another sensor is passed over unless that is wanted."""
    check_text(path)
    others = _ATTITUDE + _WIND + ACCELERATION
    mapping = {n: text for n, text in mapping.items() if n in names or n not in others}
    header = find_header(path, (*names, *mapping.values()))
    try:
        return header, find_columns(header, list(dict.fromkeys(names)), mapping)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class CsvLog:
    """`columns` maps a standard name to a header's text or to "#N", with a unit if need be."""

    def __init__(
        self,
        path: Path,
        columns: Mapping[str, str] = MappingProxyType({}),
        thrust_columns: Sequence[str] = WRENCH,
        strict: bool = True,
        attitude: bool = False,
        wind: bool = False,
        pose: bool = False,
        acceleration: bool = False,
    ) -> None:
        """Columns such as `p` may mean something else, so they are read only for `attitude`.

        With `pose`, the position and the heading are required in place of the velocity.
        """
        self.path = path
        required = (*MOTION, *thrust_columns)
        self._names = (*required, *OPTIONAL, *_ATTITUDE * attitude, *_WIND * wind)
        self._wind_span = (len(self._names) - 2 * wind, len(self._names))
        self._names += ACCELERATION * acceleration
        self._thrust_end = len(required)
        self._header, self._columns = locate_columns(path, self._names, columns)
        self.header = self._header.cells
        self.found = {name: self.header[column.position] for name, column in self._columns.items()}
        needed = ("t", *POSE, *thrust_columns) if pose else required
        needed += ACCELERATION * (acceleration and strict)
        self.missing = [name for name in needed if name not in self.found]
        if strict and self.missing:
            raise InputError(
                f"{path} has no column for {', '.join(self.missing)}: it has "
                f"{listing(self._header)}; map each as in --column {self.missing[0]}=HEADER"
            )
        self._positions = [column.position for column in self._columns.values()]
        self._values = Values(path, self._header, self._columns)
        self.notes = list(self._values.notes)
        self.undated = self._values.stamped and not self._values.dated  # a time of day
        self._table = Table(path, self._header, self._positions)

    @property
    def progress(self) -> float:
        """The share of the file that the latest pass has read."""
        return self._table.lines.progress

    def close(self) -> None:
        self._table.close()

    def rows(self) -> Iterator[Row]:
        found = list(self._columns)
        # A missing column takes the NaN that is put after the values.
        arrange = itemgetter(*(found.index(n) if n in found else -1 for n in self._names))
        factors = self._values.factors
        scaled = any(factor != 1 for factor in factors)
        # 300 / 1000 is the 0.3 of a log in seconds, and 300 * 0.001 need not be.
        per_second = round(1 / factors[0]) if "t" in found and factors[0] < 1 else 0
        thrust_end, nan, finite = self._thrust_end, math.nan, math.isfinite
        start, end = self._wind_span
        for values in self._numbers():
            if scaled:
                time, values = values[0], list(map(mul, values, factors))
                if per_second:
                    values[0] = time / per_second
            values.append(nan)
            row = arrange(values)
            psi, x, y, true_x, true_y, true_n = row[thrust_end : thrust_end + 6]
            position = (x, y) if finite(x + y) else None
            truth = (true_x, true_y, true_n) if finite(true_x + true_y + true_n) else None
            heading = psi if finite(psi) else None
            others = (row[thrust_end + 6 : start], row[start:end], row[end:])
            yield made(
                Row, (row[0], row[1:4], row[4:thrust_end], heading, position, truth, *others)
            )

    def column_counts(self) -> tuple[int, dict[str, int]]:
        """Count the data rows, and the cells with a value under each header."""
        total, counts = 0, [0] * len(self.header)
        table = self._table = Table(self.path, self._header, self._positions)
        with closing(table):
            for _, cells in table:
                total += 1
                counts = [
                    n + (cell.lower() not in EMPTY) for n, cell in zip(counts, cells, strict=True)
                ]
        self._keep_notes(table)
        named: dict[str, int] = {}
        for number, (text, count) in enumerate(zip(self.header, counts, strict=True), 1):
            if text or count:
                named[text if text and text not in named else f"{text} #{number}".strip()] = count
        return total, named

    def _numbers(self) -> Iterator[list[float]]:
        """Yield the values of the found columns. Plain rows go straight through `float`."""
        table = self._table = Table(self.path, self._header, self._positions)
        lines, read = table.lines, self._values.reader()
        delimiter, width = self._header.delimiter, len(self.header)
        separator = None if delimiter == " " else delimiter
        commas = "," in self._values.marks
        quick = len(self._positions) > 1 and not self._values.stamped
        quick = quick and not (commas and (delimiter == "," or "." in self._values.marks))
        pick = itemgetter(*self._positions or [0])
        for number, line in table.numbered:
            if quick and '"' not in line and not (commas and "." in line) and not lines.unended:
                cells = (line.replace(",", ".") if commas else line).split(separator)
                if len(cells) == width and line[0] not in "#%/":
                    try:
                        values = list(map(float, pick(cells)))
                    except ValueError:
                        pass
                    else:
                        yield values
                        continue
            if cells := table.cells(number, line):
                yield read(number, cells)
        self._keep_notes(table)

    def _keep_notes(self, table: Table) -> None:
        self.notes += [note for note in table.notes.values() if note not in self.notes]
