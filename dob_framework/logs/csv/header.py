"""Finding a table's header and delimiter, and the column for each name."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dob_framework.errors import InputError, shown, unknown
from dob_framework.logs.csv.lines import MAX_LINE, Lines, OpenQuote, split
from dob_framework.logs.csv.time import is_format
from dob_framework.logs.csv.units import is_unit, split_unit

MAX_PREAMBLE = 200  # lines that may stand above the header

_DELIMITERS = ",;\t| "
_TIME_NAMES = ("t", "time", "timestamp", "time_stamp", "datetime", "date_time", "date")
_OPEN_INDEX, _INDEX_GOES_ON = re.compile(r"[\[(]\d[\d,;]*$"), re.compile(r"\d+([\])]|$)")
_TOPIC_FIELD = re.compile(r"(/\w+){2,}")
_NUMERIC = re.compile(r"[-+\u2212]?[.,]?\d")


class Header(NamedTuple):
    cells: list[str]
    units: list[str]  # from the row below, one for each cell
    delimiter: str
    end: int  # the number of its last line


class Column(NamedTuple):
    position: int
    unit: str


def fold(text: str) -> str:
    """Reduce a name to what matters: "Tau X" and "tau_x" are the same."""
    text = unicodedata.normalize("NFKC", text).strip("\ufeff\u200b#% ").casefold()
    return re.sub(r"[\s_-]+", "_", text)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = split(re.sub(r"^\s*(#|%|//)+ *(?=[\w\"])", "", line), delimiter)
    except OpenQuote:
        return []
    return whole_titles(cells, delimiter)


def whole_titles(cells: list[str], delimiter: str) -> list[str]:
    """Mend titles such as covariance[4,4], which some programs write without quotation marks."""
    titles: list[str] = []
    for cell in cells:
        if titles and _OPEN_INDEX.search(titles[-1]) and _INDEX_GOES_ON.match(cell):
            titles[-1] += delimiter + cell
        else:
            titles.append(cell)
    return titles


def _as_units(cells: list[str]) -> list[str]:
    """Return the units if this is a row of them, and otherwise nothing."""
    units = [split_unit(cell)[1] or cell for cell in cells]
    filled = [unit for unit in units if unit not in ("", "-", "1")]
    if "-" in units and not filled:
        return units
    known = sum(is_unit(unit) or is_format(unit) for unit in filled)
    if not known or any(_NUMERIC.match(unit) and "/" not in unit[:2] for unit in filled):
        return []
    bracketed = any(cell[:1] in ("[", "(") for cell in cells)
    return units if bracketed or known >= min(2, len(filled)) else []


def _heads_numbers(cells: list[str], below: list[str]) -> bool:
    words = sum(bool(cell) and not _NUMERIC.match(cell) for cell in cells)
    numbers = sum(bool(_NUMERIC.match(cell)) for cell in below)
    return len(cells) == len(below) and words > len(cells) / 2 and numbers > 1


def _first_lines(path: Path) -> list[tuple[int, str]]:
    lines, size = [], 0
    with closing(Lines(path)) as file:
        for number, line in islice(file.numbered, MAX_PREAMBLE + 3):
            if line.strip(_DELIMITERS + '"'):
                lines.append((number, line))
            size += len(line)
            if size > 2 * MAX_LINE:
                break
    return lines


def find_header(path: Path, names: Collection[str]) -> Header:
    """Take the line with the most of `names`, or failing that, the one that heads the numbers."""
    lines = _first_lines(path)
    if not lines:
        raise InputError(f"{path} is empty")
    stated = re.match(r'"?sep=(.)', lines[0][1], re.IGNORECASE)
    delimiters = stated[1] if stated and stated[1] != '"' else _DELIMITERS
    wanted = {fold(split_unit(name)[0]) for name in (*names, *_TIME_NAMES)} - {""}
    best, best_rank = None, (0, False, False)
    for index, (number, line) in enumerate(lines):
        if _NUMERIC.match(line.lstrip(' "')):
            continue
        for delimiter in filter(line.__contains__, delimiters):
            cells = _cells(line, delimiter)
            below = [_cells(text, delimiter) for _, text in lines[index + 1 : index + 3]] + [[], []]
            units = _as_units(below[0]) if len(below[0]) > 1 else []
            known = len(wanted & {fold(split_unit(cell)[0]) for cell in cells})
            known += min(sum(bool(_TOPIC_FIELD.fullmatch(cell)) for cell in cells), 2)
            heads = _heads_numbers(cells, below[bool(units)])
            # Any sentence splits at its spaces, so those need more proof.
            if delimiter == " " and not heads:
                continue
            rank = (known if known > 1 else 0, heads, heads and delimiter != " ")
            if rank > best_rank:
                end = lines[index + 1][0] if units else number
                units = (units + [""] * len(cells))[: len(cells)]
                best, best_rank = Header(cells, units, delimiter, end), rank
    if best is None:
        raise InputError(
            f"{path} has no header in its first {MAX_PREAMBLE} lines; "
            "a CSV log starts with a line such as t,u,v,r,tau_x,tau_y,tau_n"
        )
    return best


def _search(header: Header, name: str, text: str, taken: Collection[int] = ()) -> int | None:
    """Find the column called `text`. Letter case decides only between two, such as t and T."""
    if re.fullmatch(r"#\d{1,6}", text) and 0 < int(text[1:]) <= len(header.cells):
        return int(text[1:]) - 1
    free = {i: cell for i, cell in enumerate(header.cells) if i not in taken}
    bare = {i: split_unit(cell)[0] for i, cell in free.items()}
    hits = [i for i in free if fold(text) in (fold(free[i]), fold(bare[i]))]
    hits = [i for i in hits if text in (free[i], bare[i])] or hits
    if len(hits) > 1:
        first, second = (f"{i + 1} ({shown(free[i])})" for i in hits[:2])
        raise InputError(
            f"columns {first} and {second} could both be {name}; "
            f"choose by number, as in --column '{name}=#{hits[0] + 1}'"
        )
    return hits[0] if hits else None


def _column(header: Header, position: int, unit: str = "") -> Column:
    return Column(position, unit or split_unit(header.cells[position])[1] or header.units[position])


def _mapped(header: Header, name: str, text: str) -> Column:
    for title, unit in ((text, ""), split_unit(text)):
        if title and (position := _search(header, name, title)) is not None:
            return _column(header, position, unit)
    nearest = get_close_matches(text, header.cells, n=1)
    hint = f"did you mean {shown(nearest[0])}?" if nearest else f"it has {listing(header)}"
    raise InputError(f"there is no column {shown(text)} for {name}; {hint}")


def listing(header: Header) -> str:
    return shown(", ".join(header.cells))


def find_columns(
    header: Header, names: Sequence[str], mapping: Mapping[str, str]
) -> dict[str, Column]:
    """Place each name that the header has. A name mapped to nothing is left out."""
    by_fold = {fold(name): name for name in names}
    mapped = {}
    for key, text in mapping.items():
        name = key if key in names else by_fold.get(fold(key))
        if name is None:
            raise unknown("name in --column", key, names)
        mapped[name] = text.strip()
    columns = {name: _mapped(header, name, text) for name, text in mapped.items() if text}
    for name in (name for name in names if name not in mapped):
        taken = {column.position for column in columns.values()}
        for text in _TIME_NAMES if name == "t" else (name,):
            if (position := _search(header, name, text, taken)) is not None:
                columns[name] = _column(header, position)
                break
    return {name: columns[name] for name in names if name in columns}
