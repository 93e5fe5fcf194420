"""What every storage format offers."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

MAX_RECORD = 256 * 1024 * 1024  # bytes in one message or chunk, packed or unpacked
_LOST_ZEROS = 1024  # a message may itself end in fewer, as an empty covariance does

Record = tuple[int, int, bytes]  # channel, recorded time in ns, payload


class Channel(NamedTuple):
    topic: str
    type: str
    encoding: str  # of the payloads: "cdr" or "ros1"
    definition: str = ""  # .msg or IDL text, where the file stores it


class Storage(ABC):
    """One file of a bag. `channels` and `losses` are complete after one pass over `records`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.expected = 0  # messages, if the file says how many it holds
        self.channels: dict[int, Channel] = {}
        self.losses: dict[str, str] = {}  # by kind, so that a second pass adds nothing

    @abstractmethod
    def records(self, wanted: Collection[int] | None = None) -> Iterator[Record]:
        """Yield the whole messages of the wanted channels, in the file's order."""

    def _written_size(self) -> int:
        """Leave out the zeros that a file system puts in place of data lost with the power."""
        size = end = self.path.stat().st_size
        with self.path.open("rb") as file:
            while end:
                start = file.seek(max(end - 65536, 0))
                end = start + len(file.read(end - start).rstrip(b"\0"))
                if end > start:
                    break
        return end if size - end >= _LOST_ZEROS else size

    def _cut_short(self) -> None:
        self.losses["cut"] = "is cut short; the whole messages before the cut were read"

    def _damaged(self, position: int) -> None:
        text = f"is damaged near byte {position}; the messages that cannot be read are left out"
        self.losses.setdefault("damage", text)


def text(raw: bytes) -> str:
    return raw.decode("utf-8", "replace")
