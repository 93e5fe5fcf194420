"""Cutting a file into records, a block at a time, and finding the next one after damage.

pymavlink's own file readers map and index the whole file, print what they skip, and may take a
name for an address. So it is given only the bytes of single records.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

from dob_framework.errors import InputError

_BLOCK = 1 << 16  # bytes
_LOOK_AHEAD = 512  # bytes: the longest record of either format, and the start of the next


class Framing(ABC):
    """One pass over the first `size` bytes, so that all passes agree on a file that grows."""

    marker: re.Pattern[bytes]  # of a record's start, at most two bytes long
    lead = 0  # bytes of a record before its marker

    def __init__(self, path: Path, size: int) -> None:
        self._path, self._size = path, size
        self.count = 0  # of whole records
        self._holes = self._first_hole = self._skipped = self._tail = 0

    @abstractmethod
    def _measure(self, data: bytes, at: int, in_step: bool) -> int:
        """The length of the whole record at `at`, or 0. `in_step`: one ended just there."""

    def _records(self) -> Iterator[bytes]:
        data, at, base = b"", 0, 0
        lost: int | None = None  # where the present damage began
        for block in self._blocks():
            data, at, base = data[at:] + block, 0, base + at
            end = len(data) - (_LOOK_AHEAD if block else 0)
            while at < end:
                if length := self._measure(data, at, lost is None):
                    if lost is not None:
                        self._first_hole = self._first_hole if self._holes else lost
                        self._holes += 1
                        self._skipped, lost = self._skipped + base + at - lost, None
                    self.count += 1
                    yield data[at : at + length]
                    at += length
                else:
                    lost = base + at if lost is None else lost
                    found = self.marker.search(data, at + self.lead + 1)
                    at = found.start() - self.lead if found else end
        self._tail = 0 if lost is None else base + len(data) - lost

    def _blocks(self) -> Iterator[bytes]:
        """The last one is empty."""
        try:
            with self._path.open("rb") as file:
                while block := file.read(min(_BLOCK, self._size - file.tell())):
                    yield block
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror or error}") from None
        yield b""

    def losses(self) -> Iterator[str]:
        """Known once the pass has ended."""
        name = self._path.name
        if self._holes:
            places = f"{self._holes} places, the first" if self._holes > 1 else "one place,"
            yield (
                f"{name} is damaged in {places} at byte {self._first_hole}:"
                f" {self._skipped} of its {self._size} bytes are left out"
            )
        if self._tail:
            yield f"{name} is cut short: its last {self._tail} bytes hold no whole record"
