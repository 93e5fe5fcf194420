"""A folder with one CSV file for each topic, named by its path within the folder."""

import heapq
from collections.abc import Collection, Iterator
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.logs.exports.layout import UNKNOWN, Layout, field_key
from dob_framework.logs.exports.sheet import Sheet
from dob_framework.logs.recording import Recording, Topic

_MOST_FILES = 500  # all may be open at once


def _files(folder: Path) -> Iterator[Path]:
    found = folder.rglob("*.[cC][sS][vV]")
    return (path for path in found if path.is_file() and not path.name.startswith("."))


def is_csv_folder(path: Path) -> bool:
    return path.is_dir() and any(_files(path))


class CsvFolder(Recording):
    kind = "a folder of CSV files"

    def __init__(self, path: Path) -> None:
        self.path, self.topics, self.notes = path, {}, []
        self._sheets: dict[str, tuple[Sheet, Layout]] = {}
        self._stamped: set[str] = set()  # the topics whose stamps are set
        files = sorted(islice(_files(path), _MOST_FILES + 1))
        if len(files) > _MOST_FILES:
            raise InputError(f"{path} holds over {_MOST_FILES} CSV files; name one run's folder")
        for file in files:
            name = file.relative_to(path).with_suffix("").as_posix()
            self.topics[name] = Topic(name, UNKNOWN, 0)
            try:
                if file.stat().st_size:
                    self._open(name, file)
            except InputError as error:
                self.notes.append(f"{name} is left out: {error}")

    def _open(self, name: str, file: Path) -> None:
        sheet = Sheet(file, self.notes, f"{name}: ")
        time = sheet.time and sheet.time.position
        columns = {field_key(cell): i for i, cell in enumerate(sheet.header.cells) if i != time}
        layout = Layout(columns, sheet.number)
        if layout.stamped and any(layout.stamp(*row) for row in islice(sheet.rows(), 2)):
            self._stamped.add(name)
        elif sheet.time is None:
            raise InputError("it has no column for the time, and no header stamps")
        count = sum(1 for _ in sheet.rows())
        self.topics[name], self._sheets[name] = Topic(name, layout.type, count), (sheet, layout)

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        """In the order of the stamps, unless a topic has only the time at which it was recorded."""
        names = [name for name in self._names(topics) if name in self._sheets]
        by_stamp = self._stamped.issuperset(names)
        return heapq.merge(*(self._read(name, by_stamp) for name in names), key=itemgetter(1))

    def _read(self, name: str, by_stamp: bool) -> Iterator[tuple[str, int, Any]]:
        sheet, layout = self._sheets[name]
        clock = layout.stamp if by_stamp or sheet.time is None else sheet.clock()
        timed = ((clock(*row), layout.message(*row)) for row in sheet.rows())
        # One stamp far ahead must not hold back its whole file, so each waits for the next.
        before, held = 0, None
        for time, message in timed:
            if held:
                before = min(held[0], time) if time and time >= before else held[0]
                yield name, before, held[1]
            held = (before if time is None else time, message)
        if held:
            yield name, *held
