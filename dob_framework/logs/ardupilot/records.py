"""The records of a DataFlash file, which defines its own formats as it goes."""

import re
import struct
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from dob_framework.logs.ardupilot.framing import Framing
from dob_framework.logs.translated import library

Fields = dict[str, Any]

_MARKER = b"\xa3\x95"
_HEADER = 3  # bytes: the marker and the type
_FMT = 0x80
_DEFINITION = struct.Struct("<3xBB4s16s64s")  # type, length, name, format and columns
_TEXT_COLUMN = "Name"  # of PARM. All other columns that are read hold numbers.


class Records(Framing):
    marker = re.compile(_MARKER)

    def __init__(self, path: Path, size: int) -> None:
        super().__init__(path, size)
        self._library = library("pymavlink.DFReader", path)
        self._lengths = {_FMT: _DEFINITION.size}

    def read(self, wanted: Mapping[str, Collection[str]]) -> Iterator[tuple[str, Fields]]:
        """Yield the records with those names, provided that they have those columns."""
        decoders: dict[int, tuple[str, Callable[[bytes], Fields]]] = {}
        for record in self._records():
            if record[2] in decoders:
                name, decode = decoders[record[2]]
                yield name, decode(record)
            elif record[2] == _FMT:
                number, length, *texts = _DEFINITION.unpack(record)
                if number == _FMT or length < _HEADER:
                    continue
                name, codes, columns = (text.split(b"\0")[0].decode("latin-1") for text in texts)
                self._lengths[number] = length
                decoders.pop(number, None)
                if name in wanted and (
                    found := self._decoder(length, codes, columns, wanted[name])
                ):
                    decoders[number] = (name, found)

    def _measure(self, data: bytes, at: int, in_step: bool) -> int:
        """There is no checksum, so a record counts as whole if the next one starts at its end."""
        if not data.startswith(_MARKER, at) or at + _HEADER > len(data):
            return 0
        end = at + self._lengths.get(data[at + 2], 0)
        return end - at if end <= len(data) and _MARKER.startswith(data[end : end + 2]) else 0

    def _decoder(
        self, length: int, codes: str, columns: str, needed: Collection[str]
    ) -> Callable[[bytes], Fields] | None:
        """None for a definition that does not hold together."""
        if not set(codes) <= set(self._library.FORMAT_TO_STRUCT):  # pymavlink would print
            return None
        layout = self._library.DFFormat(0, "", length, codes, columns)
        names, body = layout.columns, struct.Struct(layout.msg_struct)
        if body.size != length - _HEADER or len(names) != len(codes) or set(needed) - set(names):
            return None
        texts = [name for name, kind in zip(names, layout.msg_types, strict=True) if kind is str]
        if "a" in codes or texts != [name for name in needed if name == _TEXT_COLUMN]:
            return None
        scales = [pair for pair in zip(names, layout.msg_mults, strict=True) if pair[1]]

        def decode(record: bytes) -> Fields:
            fields = dict(zip(names, body.unpack_from(record, _HEADER), strict=True))
            for name, scale in scales:
                fields[name] *= scale
            return fields

        # A time, an instance or a bit mask in floating point is a sign of damage.
        whole = {"TimeUS", "C", "I", "SS", "PI", "GMS"}
        kinds = (kind for name, kind in zip(names, layout.msg_types, strict=True) if name in whole)
        return decode if all(kind is int for kind in kinds) else None
