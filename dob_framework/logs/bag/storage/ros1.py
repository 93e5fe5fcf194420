"""ROS 1 bags, format 2.0: http://wiki.ros.org/Bags/Format/2.0."""

import struct
from collections.abc import Collection, Iterator

from dob_framework.errors import InputError
from dob_framework.logs.bag.storage.base import MAX_RECORD, Channel, Record, Storage, text
from dob_framework.logs.bag.storage.compression import unpack

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
_MAX_HEADER = 64 * 1024
_LENGTH = struct.Struct("<I")
_TIME = struct.Struct("<II")
_FAULTS = (struct.error, KeyError, InputError)


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields, end = {}, 0
    while end < len(data):
        start = end + 4
        end = start + _LENGTH.unpack_from(data, end)[0]
        name, equals, value = data[start:end].partition(b"=")
        if not equals or end > len(data):
            raise struct.error("a broken field")
        fields[name] = value
    return fields


class Ros1(Storage):
    def records(self, wanted: Collection[int] | None = None) -> Iterator[Record]:
        size, position, index = self._written_size(), len(MAGIC), 0
        start = position
        with self.path.open("rb") as file:
            while position < size:
                start = file.seek(position)
                try:
                    (length,) = _LENGTH.unpack(file.read(4))
                    header = _fields(file.read(min(length, _MAX_HEADER)))
                    (length,) = _LENGTH.unpack(file.read(4))
                    opcode = header[b"op"]
                except _FAULTS:
                    break
                left = max(size - file.tell(), 0)
                # The recorder fills in a chunk's length only when it closes that chunk.
                unclosed = opcode == _CHUNK and length == 0 and not index
                end = size + 1 if unclosed else file.tell() + length
                length = left if unclosed else min(length, left)
                try:
                    if opcode == _BAG_HEADER:
                        (index,) = struct.unpack("<Q", header[b"index_pos"])
                    elif opcode in (_CHUNK, _CONNECTION) and length > MAX_RECORD:
                        self._damaged(position)
                    elif opcode == _CHUNK:
                        yield from self._chunk(header, file.read(length), wanted)
                    elif opcode == _CONNECTION and end <= size:
                        self._add_channel(header, file.read(length))
                    elif opcode not in (_CONNECTION, b"\x04", b"\x06"):  # these make the index
                        self._damaged(position)
                except _FAULTS:
                    if end <= size:
                        self._damaged(position)
                position = end
        if not 0 < index <= size:
            self._cut_short()
        elif position != size and start < index:
            self._damaged(start)
        elif position != size:
            self.losses["cut"] = "is cut short in its index; no message is lost"

    def _chunk(
        self, header: dict[bytes, bytes], packed: bytes, wanted: Collection[int] | None
    ) -> Iterator[Record]:
        data = unpack(text(header[b"compression"]), packed)
        if data is None:
            raise struct.error("a corrupt chunk")
        end = 0
        while end < len(data):
            middle = end + 4 + _LENGTH.unpack_from(data, end)[0]
            fields = _fields(data[end + 4 : middle])
            end = middle + 4 + _LENGTH.unpack_from(data, middle)[0]
            if end > len(data):
                raise struct.error("a broken record")
            if fields[b"op"] == _MESSAGE:
                (channel,) = _LENGTH.unpack(fields[b"conn"])
                seconds, nanoseconds = _TIME.unpack(fields[b"time"])
                if wanted is None or channel in wanted:
                    yield channel, seconds * 10**9 + nanoseconds, data[middle + 4 : end]
            else:
                self._add_channel(fields, data[middle + 4 : end])
        if len(data) != _LENGTH.unpack(header[b"size"])[0]:
            raise struct.error("a chunk of the wrong size")

    def _add_channel(self, header: dict[bytes, bytes], data: bytes) -> None:
        fields = _fields(data)
        definition = text(fields.get(b"message_definition", b""))
        channel = Channel(text(header[b"topic"]), text(fields[b"type"]), "ros1", definition)
        self.channels.setdefault(_LENGTH.unpack(header[b"conn"])[0], channel)
