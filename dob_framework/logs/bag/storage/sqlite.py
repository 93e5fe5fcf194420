"""rosbag2's sqlite3 files."""

import shutil
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.bag.storage.base import Channel, Record, Storage, text
from dob_framework.logs.bag.storage.sqlite_pages import is_cut_short, salvage

MAGIC = b"SQLite format 3\x00"

# SQLite quotes a corrupt schema in its error, which then may not be UTF-8.
_FAULTS = (sqlite3.Error, UnicodeDecodeError, MemoryError)


def pending_writes(path: Path) -> list[Path]:
    """Find the logs of writes that a recorder left when it stopped abruptly."""
    logs = (path.with_name(path.name + suffix) for suffix in ("-wal", "-journal"))
    return [log for log in logs if log.is_file() and log.stat().st_size]


def recover(path: Path, folder: Path) -> Path:
    """Apply the pending writes to a copy in `folder`, since SQLite alters what it recovers."""
    for source in (path, *pending_writes(path)):
        shutil.copyfile(source, folder / source.name)
    with suppress(*_FAULTS), closing(sqlite3.connect(folder / path.name)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return folder / path.name


class Sqlite(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._cut = is_cut_short(path)
        try:
            with self._connect() as database:
                self._read_channels(database)
        except _FAULTS:
            if not self.channels:
                cause = "it is cut short or corrupt" if self._cut else "not a bag, or corrupt"
                raise InputError(f"its table of topics cannot be read: {cause}") from None
            self.losses["topics"] = "has a damaged table of topics"

    def _connect(self) -> "closing[sqlite3.Connection]":
        # `immutable` keeps SQLite from making -shm and -wal files beside the bag.
        uri = f"{self.path.resolve().as_uri()}?mode=ro&immutable=1"
        database = sqlite3.connect(uri, uri=True, check_same_thread=False)
        database.text_factory = text
        # Without this, SQLite refuses a file that is shorter than its header says.
        database.execute("PRAGMA writable_schema = ON")
        return closing(database)

    def _read_channels(self, database: sqlite3.Connection) -> None:
        definitions = {}
        with suppress(*_FAULTS):  # Humble and older store none
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(database.execute(query))
        query = "SELECT id, name, type, serialization_format FROM topics"
        for number, topic, kind, encoding in database.execute(query):
            definition = str(definitions.get(kind) or "")
            self.channels[number] = Channel(
                str(topic), str(kind), str(encoding or "cdr"), definition
            )

    def records(self, wanted: Collection[int] | None = None) -> Iterator[Record]:
        row = 0
        if self._cut:
            self._cut_short()
        else:
            query = "SELECT id, topic_id, timestamp, data FROM messages"
            # A filter could step over a damaged row that the first pass stopped at.
            if wanted is not None and not self.losses:
                query += f" WHERE topic_id IN ({','.join(map(str, wanted))})"
            try:
                with self._connect() as database:
                    for number, channel, time, data in database.execute(query + " ORDER BY id"):
                        if not (type(number) is type(channel) is type(time) is int):
                            raise sqlite3.DataError
                        if type(data) is not bytes or number <= row:
                            raise sqlite3.DataError
                        row = number
                        if wanted is None or channel in wanted:
                            yield channel, time, data
                return
            except _FAULTS:
                self.losses["damage"] = "is damaged; the messages that cannot be read are left out"
        yield from (r for r in salvage(self.path, row) if wanted is None or r[0] in wanted)
