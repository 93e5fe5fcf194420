"""Telling a table's data rows from its blank, repeated and broken ones."""

import re
from collections import deque
from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.csv.header import Header, fold
from dob_framework.logs.csv.lines import Lines, OpenQuote, split

_COMMENT = re.compile(r"\s*(#(?![A-Za-z/0]+[!?]|[Nn]/[Aa]|#+[,;\t])|%|//|```|\x1a)")
_RECENT = 50  # rows that show how many decimals the last column has


def _decimals(cell: str) -> int:
    """Count the characters from the decimal mark on."""
    return len(cell) - len(re.split("[.,]", cell)[0])


class Table:
    """One pass over the rows below a header. `used` holds the positions that will be read."""

    def __init__(self, path: Path, header: Header, used: Collection[int]) -> None:
        self.notes: dict[str, str] = {}
        self.lines = Lines(path)
        self.numbered = islice(self.lines.numbered, header.end, None)
        self._path, self._header, self._used = path, header, used
        self._names = [fold(cell) for cell in header.cells]
        self._width = max(i + 1 for i, cell in enumerate(header.cells) if cell or i in used)

    def close(self) -> None:
        self.lines.close()

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in self.numbered:
            if cells := self.cells(number, line):
                yield number, cells

    def cells(self, number: int, line: str) -> list[str]:
        """Return one cell for each column, or none if the line holds no data."""
        if _COMMENT.match(line):
            return []
        try:
            cells = self.lines.cells(line, self._header.delimiter)
        except OpenQuote as error:
            if number == self.lines.unended:
                return self._drop(number)
            raise InputError(f"{self._path}, line {number}: {error}") from None
        if not any(cells) or self._repeats_header(cells):
            return []
        width = len(self._names)
        if any(cells[width:]):
            raise InputError(
                f"{self._path}, line {number}: {len(cells)} cells under a header of {width}; "
                "name every column, and quote decimal commas or use semicolons between cells"
            )
        if number == self.lines.unended and self._is_cut(number, cells):
            return self._drop(number)
        if len(cells) < self._width:
            text = f"line {number} is the first with too few cells; the rest count as empty"
            self.notes.setdefault("short", text)
        return (cells + [""] * width)[:width]

    def _repeats_header(self, cells: list[str]) -> bool:
        if cells[0][-1:].isdigit() and cells[0] != self._header.cells[0]:
            return False
        units = [cell.strip("[]()") for cell in cells]
        return [fold(cell) for cell in cells] == self._names or units == self._header.units

    def _drop(self, number: int) -> list[str]:
        self.notes["cut"] = f"the last line ({number}) is cut short and was left out"
        return []

    def _is_cut(self, number: int, cells: list[str]) -> bool:
        """Judge a last line with no line end, which editors and power losses both leave."""
        last = len(cells) - 1
        if len(cells) < self._width or last not in self._used:
            return len(cells) < self._width
        decimals = {_decimals(cell) for cell in self._above(number, last)}
        if decimals and _decimals(cells[last]) < min(decimals):
            return True
        if re.search(r"[-+eE.,]$", cells[last]):
            return True
        if decimals != {_decimals(cells[last])} or decimals == {0}:
            self.notes["cut"] = f"the last line ({number}) has no line end and may be cut short"
        return False

    def _above(self, number: int, position: int) -> Iterator[str]:
        """Read the file again, which spares every other file the cost of remembering."""
        with closing(Lines(self._path)) as file:
            lines = deque(islice(file.numbered, self._header.end, number - 1), maxlen=_RECENT)
        for _, line in lines:
            try:
                cells = split(line, self._header.delimiter)
            except OpenQuote:
                continue
            if position < len(cells) and cells[position][-1:].isdigit():
                yield cells[position]
