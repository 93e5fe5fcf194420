"""The export of Foxglove's plot panel: one row for each value, and one series after another."""

import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError, shown
from dob_framework.logs.csv.header import fold
from dob_framework.logs.csv.lines import head_of
from dob_framework.logs.exports.layout import Layout, field_key
from dob_framework.logs.exports.sheet import Sheet
from dob_framework.logs.recording import Recording, Topic

_TITLES = ("topic", "value", r"(timestamp|receive[ _]time)")
_HEADER = re.compile("(?im)^" + "".join(rf"(?=(.*[,;\t|])?\W*{t}\W*([,;\t|]|$))" for t in _TITLES))
_PATH = re.compile(r"([^.{\s]+)(?:\{.*?\})?\.(\S.*)")  # the topic, any filter, and the field
_SLICE = re.compile(r"\[(\d*):\d*\]")
_STAMP = "header_stamp"
_MOST_SERIES = 2000


def is_foxglove(path: Path) -> bool:
    return bool(_HEADER.search(head_of(path)))


class Foxglove(Recording):
    """The rows are sorted by time in a temporary database, which keeps them out of memory."""

    kind = "a Foxglove plot export"

    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, []
        self._sheet = Sheet(path, self.notes, times=("receive time", "timestamp"))
        titles = [fold(cell) for cell in self._sheet.header.cells]
        if not {"topic", "value"} <= set(titles):
            raise InputError(f"{path} is {self.kind}, but its header could not be told apart")
        self._label, self._value = titles.index("topic"), titles.index("value")
        self._stamp = titles.index("header.stamp") if "header.stamp" in titles else None
        self._columns: dict[str, dict[str, int]] = defaultdict(dict)  # by topic and field
        self._store = sqlite3.connect("")
        try:
            self._store.execute("CREATE TABLE cells (time, topic, line, place, cell)")
            self._store.executemany("INSERT INTO cells VALUES (?, ?, ?, ?, ?)", self._cells())
            self._store.execute("CREATE INDEX in_order ON cells (time, topic)")
            query = "SELECT topic, COUNT(DISTINCT time) FROM cells GROUP BY topic"
            counts = dict(self._store.execute(query))
        except (InputError, sqlite3.Error, OverflowError) as error:
            self.close()
            known = isinstance(error, InputError)
            raise InputError(str(error) if known else f"cannot sort {path}: {error}") from None
        # Foxglove never ends its last line.
        self.notes[:] = [note for note in self.notes if "has no line end" not in note]
        self._layouts = {n: Layout(columns, self._number) for n, columns in self._columns.items()}
        self.topics = {n: Topic(n, self._layouts[n].type, counts[n]) for n in sorted(counts)}
        self.notes += [f"{n} {each.lack}" for n, each in self._layouts.items() if each.lack]

    def close(self) -> None:
        self._store.close()

    def _number(self, line: int, cell: str, _: int) -> float:
        return self._sheet.number(line, cell, self._value)

    def _cells(self) -> Iterator[tuple[int, str, int, int, str]]:
        clock, unread = self._sheet.clock(), Counter[str]()
        before, element = None, 0
        for line, cells in self._sheet.rows():
            label, time = cells[self._label], clock(line, cells)
            # The elements of a slice, as in data[:], follow each other under one label.
            before, element = (label, time), element + 1 if (label, time) == before else 0
            path = _PATH.fullmatch(label)
            if time is None or not path:
                unread["no time" if path else f"the label {shown(label)}, not topic.field"] += 1
                continue
            topic, field = path.groups()
            if part := _SLICE.search(field):
                field = field.replace(part[0], f"[{int(part[1] or 0) + element}]")
            columns = self._columns[topic]
            values = {field_key(field): cells[self._value]}
            if self._stamp is not None and cells[self._stamp]:
                values[_STAMP] = cells[self._stamp]
            for key, cell in values.items():
                yield time, topic, line, columns.setdefault(key, len(columns)), cell
            if len(self._columns) + len(columns) + len(unread) > _MOST_SERIES:
                raise InputError(f"{self.path} holds over {_MOST_SERIES} series")
        self.notes += [f"{count} rows are left out for {why}" for why, count in unread.items()]

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        """The values of one topic and time make one message."""
        names = set(self._names(topics))
        rows = self._store.execute("SELECT * FROM cells ORDER BY time, topic")
        for (time, name), values in groupby(rows, key=lambda row: row[:2]):
            if name in names:
                layout, found = self._layouts[name], list(values)
                cells = [""] * len(layout.columns)
                for *_, place, cell in reversed(found):
                    cells[place] = cell
                yield name, time, layout.message(found[0][2], cells)
