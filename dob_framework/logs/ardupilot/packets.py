"""The MAVLink packets of a telemetry log. Each follows its time of arrival, in µs."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from dob_framework.logs.ardupilot.framing import Framing
from dob_framework.logs.translated import library

Sender = tuple[int, int]  # system and component

_STAMP, _CHECKSUM, _SIGNATURE = 8, 2, 13  # bytes
_VERSION_1, _VERSION_2 = 0xFE, 0xFD
_HEADERS = {_VERSION_1: 6, _VERSION_2: 10}  # bytes
_SIGNED = 1  # the only flag that leaves the layout known


class Packet(NamedTuple):
    arrival: int  # ns, on the ground station's clock
    name: str
    sender: Sender
    data: bytes

    @property
    def extended(self) -> bool:
        """Whether it carries the fields that MAVLink 2 added."""
        return self.data[0] == _VERSION_2


class Packets(Framing):
    marker = re.compile(rb"[\xfd\xfe]")
    lead = _STAMP

    def __init__(self, path: Path, size: int) -> None:
        super().__init__(path, size)
        self._dialect = library("pymavlink.dialects.v20.ardupilotmega", path)
        self._seeds = {n: bytes([kind.crc_extra]) for n, kind in self._dialect.mavlink_map.items()}

    def read(self, wanted: Collection[str]) -> Iterator[Packet]:
        names = {getattr(self._dialect, f"MAVLINK_MSG_ID_{name}"): name for name in wanted}
        for record in self._records():
            if name := names.get(_number(record, _STAMP)):
                data = record[_STAMP:]
                sender = (data[5], data[6]) if data[0] == _VERSION_2 else (data[3], data[4])
                yield Packet(int.from_bytes(record[:_STAMP], "big") * 1000, name, sender, data)

    def decode(self, packet: Packet) -> Any:
        """For messages without arrays. pymavlink's own decoding takes several times as long."""
        data = packet.data
        kind, start = self._dialect.mavlink_map[_number(data, 0)], _HEADERS[data[0]]
        payload = data[start : start + data[1]].ljust(kind.unpacker.size, b"\0")  # zeros are cut
        values = kind.unpacker.unpack_from(payload)
        return SimpleNamespace(**dict(zip(kind.ordered_fieldnames, values, strict=True)))

    def _measure(self, data: bytes, at: int, in_step: bool) -> int:
        start = at + _STAMP
        if start + 2 >= len(data) or data[start] not in _HEADERS:
            return 0
        flags = data[start + 2] if data[start] == _VERSION_2 else 0
        body = start + _HEADERS[data[start]] + data[start + 1]
        end = body + _CHECKSUM + (_SIGNATURE if flags else 0)
        if flags > _SIGNED or end > len(data):
            return 0
        if seed := self._seeds.get(_number(data, start)):
            checksum = self._dialect.x25crc(data[start + 1 : body] + seed).crc
            whole = checksum == data[body] | data[body + 1] << 8
        else:  # of another dialect, so its checksum cannot be worked out
            whole = in_step and (end + _STAMP >= len(data) or data[end + _STAMP] in _HEADERS)
        return end - at if whole else 0


def _number(data: bytes, start: int) -> int:
    if data[start] == _VERSION_1:
        return data[start + 5]
    return int.from_bytes(data[start + 7 : start + 10], "little")
