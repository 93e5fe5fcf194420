"""Finding what closes a table and is no sample: rows of totals or means, and lines of text."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from statistics import median

from dob_framework.logs.csv.numbers import EMPTY, is_number, proven_marks, to_float
from dob_framework.logs.csv.time import Clock, date_of, is_stamp

Rows = Sequence[tuple[int, list[str]]]  # each with its line's number, and no narrower than `used`

_CONTEXT = 20  # rows that show what a sample looks like
_FEW = 10  # rows, among which one sample may well hold every column's extreme
_JUMP = 10  # usual time steps
_OUTSIZE = 3  # times the largest value in the context
_LABEL = re.compile(
    r"\W*(grand |sub-?)?(totale?s?|totalt|totaal|sums?|summ[ae]|somme|suma|gesamt|means?|averages?"
    r"|avg|mittelwert|moyenne|(gjennom)?snitt|median|min(imum)?|max(imum)?|std(ev)?|rms|count)\W*",
    re.IGNORECASE,
)


def _is_text(cell: str) -> bool:
    return cell.lower() not in EMPTY and not is_number(cell) and not is_stamp(cell)


class _Column:
    """The figures that a spreadsheet puts below a column."""

    def __init__(self) -> None:
        self._count, self._sum, self._least, self._most = 0, 0.0, math.inf, -math.inf

    def add(self, value: float) -> None:
        if math.isfinite(value):
            self._count, self._sum = self._count + 1, self._sum + value
            self._least, self._most = min(self._least, value), max(self._most, value)

    def evidence(self, figure: str, value: float, cell: str) -> float:
        """1 if `value` is that figure, 0 if a sample might be so too, and -inf if it is not."""
        if not (self._count and math.isfinite(value)):
            return 0
        digits = re.search(r"(?:[.,](\d*))?(?:e([-+]?\d{1,2}))?$", cell.lower())
        unit = 10.0 ** (int(digits[2] or 0) - len(digits[1] or "")) if digits else 1.0
        slack = unit + 1e-9 * abs(value)
        mean = self._sum / self._count
        if figure == "sum":
            # A spreadsheet adds the values that it holds, and saves those that it shows.
            if abs(value - self._sum) <= slack * (math.sqrt(self._count) if unit < 1 else 0.5):
                return not self._least - slack <= value <= self._most + slack
            return 0 if abs(value - mean) <= slack else -math.inf  # such a row may mix the two
        if abs(value - {"mean": mean, "min": self._least, "max": self._most}[figure]) > slack:
            return -math.inf
        return self._most - self._least > 2 * slack and (figure == "mean" or self._count > _FEW)


class _Tail:
    def __init__(self, rows: Rows, used: Sequence[int], first_time: str) -> None:
        self.rows, self._used, self._time = rows, used, used[0]
        self._stamped, self._dated = is_stamp(first_time), bool(date_of(first_time))
        cells = (row[i] for _, row in rows[:_CONTEXT] for i in used)
        self._marks = {","} if set().union(*map(proven_marks, cells)) == {","} else {"."}

    def values(self, cells: list[str]) -> list[float]:
        values = []
        for position in self._used:
            try:
                if self._stamped and position == self._time:
                    values.append(Clock(self._dated, "dmy").seconds(cells[position]))
                else:
                    values.append(to_float(cells[position], self._marks))
            except ValueError:
                values.append(math.nan)
        return values

    def is_bare(self, index: int) -> bool:
        """Tell whether a row has no number but its time, so that it may be anything."""
        cells = self.rows[index][1]
        return len(self._used) > 1 and not any(is_number(cells[i]) for i in self._used[1:])

    def says_so(self, index: int) -> bool:
        """Tell whether a row shows by its words, or by its lack of a time, that it is no sample."""
        cells, context = self.rows[index][1], self._context(index)
        time = cells[self._time]
        if not context:
            return False
        if not time:
            above = [row[self._time] for _, row in self.rows[:index]]
            gaps = any(not a and b[:1].isdigit() for a, b in pairwise(above))
            return not gaps or any(_LABEL.fullmatch(cell) for cell in cells)
        if _is_text(time) and not time[0].isdigit():
            return True
        # Text in a column of text, such as a mode called "max", proves nothing alone.
        texts = [(i, cell) for i, cell in enumerate(cells) if _is_text(cell)]
        odd = [c for i, c in texts if not any(_is_text("".join(r[i : i + 1])) for r in context)]
        if self.is_bare(index):
            return bool(odd) or (is_stamp(time) and not self._stamped)
        labels = odd if self.follows_on(index) else [cell for _, cell in texts]
        return any(map(_LABEL.fullmatch, labels))

    def follows_on(self, index: int) -> bool:
        """Tell whether a row's time and values carry on from the rows above it."""
        above = list(map(self.values, self._context(index)))
        if len(above) < 2:
            return True
        time, *values = self.values(self.rows[index][1])
        times, *columns = zip(*above, strict=True)
        usual = median([b - a for a, b in pairwise(times) if b > a] or [math.inf])
        sizes = (max(filter(math.isfinite, map(abs, c)), default=math.inf) for c in columns)
        outsize = any(abs(v) > _OUTSIZE * size for v, size in zip(values, sizes, strict=True))
        return 0 <= time - times[-1] <= _JUMP * usual and not outsize

    def sums_up(self, cells: list[str], columns: Sequence[_Column]) -> bool:
        filled = list(zip(columns, self.values(cells), self._used, strict=True))
        for figure in ("sum", "mean", "min", "max"):
            time, *others = (column.evidence(figure, v, cells[i]) for column, v, i in filled)
            if figure == "sum":  # beside sums, the time's cell may hold a duration or a count
                time = max(time, 0)
            if time + sum(others) >= 2:
                return True
        return False

    def _context(self, index: int) -> list[list[str]]:
        rows = (row for _, row in reversed(self.rows[:index]))
        timed = (row for row in rows if _is_time(row[self._time]))
        return [row for row, _ in zip(timed, range(_CONTEXT), strict=False)][::-1]


def _is_time(cell: str) -> bool:
    return is_number(cell) or is_stamp(cell)


def footer_start(
    rows: Rows, used: Sequence[int], above: Callable[[int], Iterable[list[str]]]
) -> int | None:
    """Give the first line of the footer among a table's last `rows`, if there is one.

    `used` starts with the time's position. `above` reads all rows above a line, which is asked for
    only if a closing row has no label and does not follow on.
    """
    first_time = next((row[used[0]] for _, row in rows if _is_time(row[used[0]])), None)
    if first_time is None:
        return None
    tail, start = _Tail(rows, used, first_time), len(rows)
    while start and (
        tail.says_so(start - 1) or tail.is_bare(start - 1) or not tail.follows_on(start - 1)
    ):
        start -= 1

    footer = None
    columns: list[_Column] = []

    def count(cells: list[str]) -> None:
        for column, value in zip(columns, tail.values(cells), strict=True):
            column.add(value)

    for index, (number, cells) in enumerate(rows[start:], start):
        if tail.says_so(index):
            footer = footer or number
        elif not tail.is_bare(index):
            if not columns:
                columns += (_Column() for _ in used)
                for row in above(footer or number):
                    count(row)
            if tail.sums_up(cells, columns):
                footer = footer or number
            else:
                footer = None
                count(cells)
    return footer
