"""A folder with one CSV file for each topic, named by its path within the folder."""

import heapq
from collections.abc import Callable, Collection, Iterator
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.logs.exports.layout import UNKNOWN, Layout
from dob_framework.logs.exports.sheet import Sheet
from dob_framework.logs.exports.titles import layout_of, layouts, topic_of_file
from dob_framework.logs.recording import Recording, Topic

_MOST_FILES = 500  # all may be open at once

_Rows = Iterator[tuple[int, list[str]]]


def _files(folder: Path) -> Iterator[Path]:
    found = folder.rglob("*.[cC][sS][vV]")
    return (path for path in found if path.is_file() and not path.name.startswith("."))


def is_csv_folder(path: Path) -> bool:
    return path.is_dir() and any(_files(path))


class CsvFolder(Recording):
    kind = "a folder of CSV files"

    def __init__(self, path: Path) -> None:
        """`path` may also be one of the files."""
        self.path, self.topics, self.notes = path, {}, []
        self._sheets: dict[str, tuple[Sheet, Layout, Callable[[], _Rows]]] = {}
        self._stamped: set[str] = set()  # the topics whose stamps are set
        files = sorted(islice(_files(path), _MOST_FILES + 1)) if path.is_dir() else [path]
        if len(files) > _MOST_FILES:
            raise InputError(f"{path} holds over {_MOST_FILES} CSV files; name one run's folder")
        for file in files:
            name = file.stem if file == path else file.relative_to(path).with_suffix("").as_posix()
            try:
                if file.stat().st_size:
                    self._open(name, file)
                    continue
            except InputError as error:
                self.notes.append(f"{name} is left out: {error}")
            self.topics[name] = Topic(name, UNKNOWN, 0)

    @property
    def is_typed(self) -> bool:
        return any(topic.type != UNKNOWN for topic in self.topics.values())

    def _open(self, name: str, file: Path) -> None:
        sheet = Sheet(file, self.notes, f"{name}: ")
        time = sheet.time and sheet.time.position
        titles = {cell: i for i, cell in enumerate(sheet.header.cells) if i != time}
        # PlotJuggler puts the series that it has not grouped by topic into one file.
        if name.lower().endswith("_ungrouped"):
            found = layouts(sheet.header.cells, sheet.number)
        else:
            own = topic_of_file(name) if time == 0 else ""
            found = {
                own if own and own not in self.topics else name: layout_of(titles, sheet.number)
            }
        for topic, layout in found.items():
            self._add(topic, sheet, layout, shared=len(found) > 1)

    def _add(self, name: str, sheet: Sheet, layout: Layout, shared: bool) -> None:
        def rows() -> _Rows:
            return (row for row in sheet.rows() if not shared or layout.fills(row[1]))

        if layout.stamped and any(layout.stamp(*row) for row in islice(rows(), 2)):
            self._stamped.add(name)
        elif sheet.time is None:
            raise InputError("it has no column for the time, and no header stamps")
        self.topics[name] = Topic(name, layout.type, sum(1 for _ in rows()))
        self._sheets[name] = (sheet, layout, rows)
        if layout.lack:
            self.notes.append(f"{name} {layout.lack}")

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        """In the order of the stamps, unless a topic has only the time at which it was recorded."""
        names = [name for name in self._names(topics) if name in self._sheets]
        by_stamp = self._stamped.issuperset(names)
        return heapq.merge(*(self._read(name, by_stamp) for name in names), key=itemgetter(1))

    def _read(self, name: str, by_stamp: bool) -> Iterator[tuple[str, int, Any]]:
        sheet, layout, rows = self._sheets[name]
        clock = layout.stamp if by_stamp or sheet.time is None else sheet.clock()
        timed = ((clock(*row), layout.message(*row)) for row in rows())
        # One stamp far ahead must not hold back its whole file, so each waits for the next.
        before, held = 0, None
        for time, message in timed:
            if held:
                before = min(held[0], time) if time and time >= before else held[0]
                yield name, before, held[1]
            held = (before if time is None else time, message)
        if held:
            yield name, *held
