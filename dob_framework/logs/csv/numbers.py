"""Numbers as spreadsheets write them in any locale."""

import math
import re
import unicodedata

EMPTY = frozenset(("", "nan", "-nan", "n/a", "#n/a", "na", "null", "none"))

_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, group in ((".", ","), (",", "."))
}
_PLAIN = {
    mark: re.compile(rf"[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?|[-+]?inf(?:inity)?")
    for mark in ".,"
}
_PROVES_A_POINT = re.compile(r"-?(?:0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))").fullmatch


def _readings(cell: str) -> dict[str, float]:
    """Give the cell's value under each decimal mark that makes it a number."""
    if _PROVES_A_POINT(cell):  # nearly every cell of a clean file
        return {".": float(cell)}
    text = re.sub("[\u2212\u2013]", "-", unicodedata.normalize("NFKC", cell)).lower()
    text = text.removeprefix("'")  # a spreadsheet's sign for a number kept as text
    return {
        mark: float(re.sub(rf"[^-+\w{mark}]", "", text).replace(",", "."))
        for mark in ".,"
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text)
    }


def is_number(cell: str) -> bool:
    return bool(_readings(cell))


def proven_marks(cell: str) -> set[str]:
    """Name the decimal mark that the cell proves: 0,5 proves a comma, 1,234 and 12 prove none."""
    readings = _readings(cell)
    return set(readings) if len(readings) == 1 else set()


def to_float(cell: str, marks: set[str]) -> float:
    """Read a cell, given the decimal marks proven around it. A ValueError says what is wrong."""
    if cell.lower() in EMPTY:
        return math.nan
    if len(marks) == 1 and ("," if "." in marks else ".") not in cell:
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            pass
    readings = _readings(cell)
    if not readings:
        raise ValueError("is not a number")
    if len(set(readings.values())) == 1:
        return readings.popitem()[1]
    if len(marks) == 1:
        return readings[min(marks)]
    if not marks and "," not in cell:
        return readings["."]
    raise ValueError(
        f"is ambiguous: {readings['.']:g} or {readings[',']:g}; "
        "save the file with decimal points and no thousands separators"
    )
