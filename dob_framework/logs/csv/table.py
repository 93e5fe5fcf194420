"""Telling a table's data rows from its blank, repeated, broken and closing ones."""

import re
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from dob_framework.errors import InputError, shown
from dob_framework.logs.csv.footer import footer_start
from dob_framework.logs.csv.header import Header, fold, whole_titles
from dob_framework.logs.csv.lines import Lines, OpenQuote, split

_COMMENT = re.compile(r"\s*(#(?![A-Za-z/0]+[!?]|[Nn]/[Aa]|#+[,;\t])|%|//|```|\x1a)")
_TAIL = 200  # lines held back, so that a footer is known before any of it is read
_RECENT = 50  # rows that show how many decimals the last column has


def _decimals(cell: str) -> int:
    """Count the characters from the decimal mark on."""
    return len(cell) - len(re.split("[.,]", cell)[0])


class Table:
    """One pass over the rows below a header.

    `used` holds the positions that will be read, with the time's first.
    """

    def __init__(self, path: Path, header: Header, used: Collection[int]) -> None:
        self.lines = Lines(path)
        self.notes = self.lines.notes
        self.numbered = self._above_footer()
        self._in_quote = False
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
        if "\x00" in line and not self._is_padded(line):
            self.lines.leave_out(number, line.count("\x00"))
            return []
        try:
            self._in_quote = True
            cells = split(line, self._header.delimiter, (text for _, text in self.numbered))
        except OpenQuote as error:
            if number == self.lines.unended:
                return self._drop(number)
            raise InputError(f"{self._path}, line {number}: {error}") from None
        finally:
            self._in_quote = False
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

    def _above_footer(self) -> Iterator[tuple[int, str]]:
        held: deque[tuple[int, str]] = deque()
        blank = f' \t"{self._header.delimiter}'
        for numbered in islice(self.lines.numbered, self._header.end, None):
            if numbered[1].strip(blank) or numbered[1].count('"') % 2:
                held.append(numbered)
                if len(held) > _TAIL:
                    yield held.popleft()
        start = footer_start(list(self._loose(held)), self._positions(), self._rows_above)
        for number, line in held:
            if start and number >= start and not self._in_quote:
                last = held[-1][0]
                which = f"line {last} is" if number == last else f"lines {number} to {last} are"
                self.notes["footer"] = f"{which} left out as totals or a footer: {shown(line)}"
                return
            yield number, line

    def _positions(self) -> list[int]:
        return list(self._used or range(len(self._names)))

    def _loose(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
        """Split each line by itself and refuse none, to look at rows out of their turn."""
        delimiter, width = self._header.delimiter, len(self._names)
        for number, line in lines:
            if _COMMENT.match(line) or ("\x00" in line and not self._is_padded(line)):
                continue
            try:
                cells = split(line, delimiter)
            except OpenQuote:
                cells = split(line.replace('"', ""), delimiter)
            cut = number == self.lines.unended and len(cells) < width and line[0] in "-+0123456789"
            if any(cells) and not cut and not self._repeats_header(cells):
                yield number, cells + [""] * (width - len(cells))

    def _rows_above(self, number: int) -> Iterator[list[str]]:
        with closing(Lines(self._path)) as file:
            for _, cells in self._loose(islice(file.numbered, self._header.end, number - 1)):
                yield cells

    def _is_padded(self, line: str) -> bool:
        """Tell whether a line is a whole row whose NULs lie in cells that are not read."""
        try:
            cells = split(line.replace("\x00", "\ufffd"), self._header.delimiter)
        except OpenQuote:
            return False
        return len(cells) == len(self._names) and not any("\ufffd" in cells[i] for i in self._used)

    def _repeats_header(self, cells: list[str]) -> bool:
        if cells[0][-1:].isdigit() and cells[0] != self._header.cells[0]:
            return False
        units = [cell.strip("[]()") for cell in cells]
        titles = whole_titles(cells, self._header.delimiter)
        return [fold(title) for title in titles] == self._names or units == self._header.units

    def _drop(self, number: int) -> list[str]:
        self.notes["cut"] = f"the last line ({number}) is cut short and was left out"
        return []

    def _is_cut(self, number: int, cells: list[str]) -> bool:
        """Judge a last line with no line end, which editors and power losses both leave."""
        last = len(cells) - 1
        if len(cells) < self._width or last not in self._used:
            return len(cells) < self._width
        above = list(self._above(number, last))
        if not cells[last] and 5 * above.count("") > len(above):  # it is filled only now and then
            return False
        decimals = {_decimals(cell) for cell in above if cell[-1:].isdigit()}
        if decimals and _decimals(cells[last]) < min(decimals):
            return True
        if re.search(r"[-+eE.,]$", cells[last]):
            return True
        if decimals != {_decimals(cells[last])} or decimals == {0}:
            if self.lines.ends_in_nuls:
                return True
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
            if position < len(cells):
                yield cells[position]
