"""PlotJuggler's export: a column for each topic's fields, with empty cells between messages."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from dob_framework.logs.csv.lines import head_of
from dob_framework.logs.exports.sheet import Sheet
from dob_framework.logs.exports.titles import layouts
from dob_framework.logs.recording import Recording, Topic

# A line with the time's title, and the title of a topic's field. From version 3.17 on the time is
# just `time`, as in many a plain log, so the other title must then be more surely a topic's.
_CELL = r"""(?=(.*[,;\t|])? ?"?{})"""
_END = r""""? ?([,;\t|]|$)"""
_TOPIC = r"(/\w+/|\w[\w/]*/(header|twist|wrench)/)"
_PLAIN = r"(u|tau_x)\b"
_HEADER = re.compile(
    rf"^{_CELL.format('__time' + _END)}.*/\w+/\w"
    rf"|^{_CELL.format('time' + _END)}{_CELL.format(_TOPIC)}(?!{_CELL.format(_PLAIN)})",
    re.I | re.M,
)


def is_plotjuggler(path: Path) -> bool:
    return bool(_HEADER.search(head_of(path)))


class PlotJuggler(Recording):
    kind = "a PlotJuggler export"

    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, []
        self._sheet = sheet = Sheet(path, self.notes)
        self._layouts = found = layouts(sheet.header.cells, sheet.number)
        counts = dict.fromkeys(found, 0)
        for _, cells in sheet.rows():
            for name, layout in found.items():
                counts[name] += layout.fills(cells)
        self.topics = {n: Topic(n, found[n].type, counts[n]) for n in sorted(found)}
        self.notes += [f"{name} {layout.lack}" for name, layout in found.items() if layout.lack]

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        names = self._names(topics)
        clock, timeless = self._sheet.clock(), 0
        for line, cells in self._sheet.rows():
            if filled := [name for name in names if self._layouts[name].fills(cells)]:
                time = clock(line, cells)
                timeless += time is None
                if time is not None:
                    yield from ((n, time, self._layouts[n].message(line, cells)) for n in filled)
        if timeless and not any("no time" in note for note in self.notes):
            self.notes.append(f"{timeless} rows have no time, and were left out")
