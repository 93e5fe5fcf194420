"""PlotJuggler's export: a column for each topic's fields, with empty cells between messages."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from dob_framework.files.text import open_text
from dob_framework.logs.exports.layout import Layout, field_key
from dob_framework.logs.exports.sheet import Sheet
from dob_framework.logs.recording import Recording, Topic

# A line with the time's title, and the title of a topic's field.
_HEADER = re.compile(
    r"""^(?=(.*[,;\t])? ?"?__time"? ?([,;\t]|$)).*/\w+/\w|^"?time"? ?[,;\t] ?"?/\w+/""", re.I | re.M
)
_SEARCHED = 20_000  # characters
# A header is the topic's name and then the field's, with nothing to show where the one ends.
_FIELD = re.compile(
    r"/(header/.*|(pose/){0,2}(position|orientation)/\w+|(twist/){0,2}(linear|angular)/[xyz]"
    r"|(wrench/)?(force|torque)/[xyz]|(pose|twist)/covariance.*|\w+_covariance.*|layout/.*"
    r"|(angular_velocity|linear_acceleration|vector|quaternion)/[xyzw]|status/(status|service)"
    r"|clock/(nano)?sec|[^/]+)$",
    re.I,
)


def is_plotjuggler(path: Path) -> bool:
    if not path.is_file():
        return False
    with open_text(path) as file:
        return bool(_HEADER.search(file.read(_SEARCHED)))


def _topics(titles: Sequence[str]) -> dict[str, dict[str, int]]:
    """For each topic, the place of each of its fields."""
    headed = {title[: m.start()] for title in titles if (m := re.search("(?i)/header/", title))}
    topics: dict[str, dict[str, int]] = {}
    for place, title in enumerate(titles):
        if "/" in title and (field := _FIELD.search(title)):
            known = [name for name in headed if title.startswith(f"{name}/")]
            topic = max([title[: field.start()], *known], key=len)
            topics.setdefault(topic or title, {})[field_key(title[len(topic) :])] = place
    return topics


class PlotJuggler(Recording):
    kind = "a PlotJuggler export"

    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, []
        self._sheet = sheet = Sheet(path, self.notes)
        found = _topics(sheet.header.cells)
        self._layouts = {name: Layout(columns, sheet.number) for name, columns in found.items()}
        self._places = {name: list(columns.values()) for name, columns in found.items()}
        counts = dict.fromkeys(found, 0)
        for _, cells in sheet.rows():
            for name in self._filled(cells, found):
                counts[name] += 1
        self.topics = {n: Topic(n, self._layouts[n].type, counts[n]) for n in sorted(found)}

    def _filled(self, cells: list[str], names: Collection[str]) -> list[str]:
        return [name for name in names if any(cells[place] for place in self._places[name])]

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        names = self._names(topics)
        clock, timeless = self._sheet.clock(), 0
        for line, cells in self._sheet.rows():
            if filled := self._filled(cells, names):
                time = clock(line, cells)
                timeless += time is None
                if time is not None:
                    yield from ((n, time, self._layouts[n].message(line, cells)) for n in filled)
        if timeless and not any("no time" in note for note in self.notes):
            self.notes.append(f"{timeless} rows have no time, and were left out")
