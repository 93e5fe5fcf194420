"""MCAP files: https://mcap.dev/spec."""

import struct
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.bag.storage.base import MAX_RECORD, Channel, Record, Storage, text
from dob_framework.logs.bag.storage.compression import unpack

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _STATISTICS, _DATA_END = 2, 3, 4, 5, 6, 11, 15
_PREFIX = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK_HEAD = struct.Struct("<16xQI")  # unpacked size, CRC


def _strings(data: bytes, offset: int, count: int) -> list[str]:
    strings = []
    for _ in range(count):
        (length,) = struct.unpack_from("<I", data, offset)
        offset += 4 + length
        if offset > len(data):
            raise struct.error("a string runs past its record")
        strings.append(text(data[offset - length : offset]))
    return strings


class Mcap(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._schemas: dict[int, tuple[str, str]] = {}

    def records(self, wanted: Collection[int] | None = None) -> Iterator[Record]:
        size, position, data_ended = self._written_size(), len(MAGIC), False
        with self.path.open("rb") as file:
            while position + _PREFIX.size <= size:
                file.seek(position)
                prefix = file.read(_PREFIX.size)
                opcode, length = _PREFIX.unpack(prefix)
                end = position + _PREFIX.size + length
                if opcode == _FOOTER and end + len(MAGIC) >= size:
                    return
                if opcode == 0 or (end > size and opcode != _CHUNK):
                    break
                data_ended |= opcode == _DATA_END
                length = min(length, size - file.tell())
                try:
                    if _SCHEMA <= opcode <= _CHUNK and length > MAX_RECORD:
                        self._damaged(position)
                    elif opcode == _CHUNK:
                        content = self._unpack(file.read(length), whole=end <= size)
                        yield from self._parse(content, wanted)
                    elif _SCHEMA <= opcode <= _MESSAGE:
                        yield from self._parse(prefix + file.read(length), wanted)
                    elif opcode == _STATISTICS:
                        (self.expected,) = struct.unpack("<Q", file.read(8))
                    elif opcode == _FOOTER or _DATA_END < opcode < 0x80:
                        self._damaged(position)
                except (struct.error, InputError):
                    if end <= size:
                        self._damaged(position)
                position = end
        if data_ended:
            self.losses["cut"] = "is cut short in its index; no message is lost"
        else:
            self._cut_short()

    @staticmethod
    def _unpack(chunk: bytes, whole: bool) -> bytes:
        size, crc = _CHUNK_HEAD.unpack_from(chunk)
        (method,) = _strings(chunk, _CHUNK_HEAD.size, 1)
        start = _CHUNK_HEAD.size + 4 + len(method) + 8
        (length,) = struct.unpack_from("<Q", chunk, start - 8)
        content = unpack(method, chunk[start : start + length])
        if content is None or (
            whole and (len(content) != size or crc and crc != zlib.crc32(content))
        ):
            raise struct.error("a corrupt chunk")
        return content

    def _parse(self, data: bytes, wanted: Collection[int] | None) -> Iterator[Record]:
        end, size = 0, len(data)
        while end < size:
            opcode, length = _PREFIX.unpack_from(data, end)
            start = end + 9
            end = start + length
            if end > size or opcode < _SCHEMA or (opcode == _MESSAGE and length < 22):
                raise struct.error("a broken record")
            if opcode == _MESSAGE:
                channel, time = _MESSAGE_HEAD.unpack_from(data, start)
                if wanted is None or channel in wanted:
                    yield channel, time, data[start + 22 : end]
            elif opcode == _SCHEMA:
                self._add_schema(data[start:end])
            elif opcode == _CHANNEL:
                self._add_channel(data[start:end])
            elif opcode < 0x80:  # higher opcodes are private records
                raise struct.error("a record that no chunk may hold")

    def _add_schema(self, record: bytes) -> None:
        (number,) = struct.unpack_from("<H", record)
        name, _, definition = _strings(record, 2, 3)
        self._schemas.setdefault(number, (name, definition))

    def _add_channel(self, record: bytes) -> None:
        number, schema = struct.unpack_from("<HH", record)
        topic, encoding = _strings(record, 4, 2)
        name, definition = self._schemas.get(schema, ("", ""))
        # The summary repeats each channel, which restores one whose schema was in a lost chunk.
        if number not in self.channels or not self.channels[number].type:
            self.channels[number] = Channel(topic, name, encoding, definition)
