"""One file of a bag: its format, its counts, and its messages in order."""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from operator import itemgetter
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.bag.storage import mcap, ros1, sqlite
from dob_framework.logs.bag.storage.base import Record, Storage
from dob_framework.logs.bag.storage.compression import ZSTD_MAGIC, unpack_file

_FORMATS: dict[bytes, Callable[[Path], Storage]] = {
    mcap.MAGIC: mcap.Mcap,
    ros1.MAGIC: ros1.Ros1,
    sqlite.MAGIC: sqlite.Sqlite,
}
_JITTER = 500_000_000  # ns by which a recorder's threads may write out of turn


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def has_bag_magic(path: Path) -> bool:
    return _start(path).startswith((*_FORMATS, ZSTD_MAGIC))


def _open(path: Path, scratch: Callable[[], Path]) -> Storage:
    if path.exists() and not path.is_file():
        raise InputError("it is not a plain file")
    whole, pending = True, sqlite.pending_writes(path)
    if pending:
        path = sqlite.recover(path, scratch())
    elif _start(path).startswith(ZSTD_MAGIC):
        packed, path = path, scratch() / "unpacked"
        whole = unpack_file(packed, path)
    start = _start(path)
    reader = next((kind for magic, kind in _FORMATS.items() if start.startswith(magic)), None)
    if reader is None:
        if not whole:
            raise InputError("its compressed data is cut short or corrupt")
        raise InputError("it is not an MCAP, sqlite3 or ROS 1 bag" if start else "it is empty")
    storage = reader(path)
    if not whole:
        storage.losses["cut"] = "is cut short or corrupt; it was read as far as it unpacks"
    if pending:
        storage.losses["pending"] = f"was not closed; it was read together with {pending[0].name}"
    return storage


class Part:
    """Reads the file once on opening. `scratch` makes a folder for a working copy."""

    def __init__(self, path: Path, scratch: Callable[[], Path]) -> None:
        self._storage = _open(path, scratch)
        self.counts: Counter[int] = Counter()
        self._late: set[int] = set()  # channels written after later messages of other channels
        self._rewinds: set[int] = set()  # channels whose own time goes back
        self._survey()
        self.channels = self._storage.channels
        self.notes = [f"{path.name} {loss}" for loss in self._storage.losses.values()]
        if (found := self.counts.total()) < (expected := self._storage.expected):
            self.notes.append(f"{path.name} counts {expected} messages, but {found} were found")
        if lost := sum(count for key, count in self.counts.items() if key not in self.channels):
            self.notes.append(f"{path.name} has {lost} messages of no known topic, left out")

    def _survey(self) -> None:
        counts, latest = self.counts, 0
        previous: dict[int, int] = {}
        for channel, time, _ in self._storage.records():
            counts[channel] += 1
            if time > latest:
                latest = time
            elif time < latest - _JITTER:
                self._late.add(channel)
                if time < previous.get(channel, time) - _JITTER:
                    self._rewinds.add(channel)
            previous[channel] = time

    def records(self, wanted: set[int]) -> Iterator[Record]:
        """Keep the file's order, unless a script wrote one topic after another.

        Sorting is no cure: where the clock was set back, it would shuffle two stretches together.
        """
        late = wanted & self._late
        if not late or wanted & self._rewinds:
            return self._storage.records(wanted)
        groups = [wanted - late, *({channel} for channel in sorted(late))]
        streams = [self._storage.records(group) for group in groups if group]
        return iter(heapq.merge(*streams, key=itemgetter(1)))
