"""Messages taken straight from the pages of a database that SQLite refuses.

A cut removes the inner nodes of the table's tree, and with them SQLite's way to leaves that are
still there. The layout is that of https://www.sqlite.org/fileformat2.html.
"""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from dob_framework.logs.bag.storage.base import MAX_RECORD, Record

_TABLE_LEAF = 13
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # by serial type


def _page_size(header: bytes) -> int:
    size = int.from_bytes(header[16:18], "big")
    return 65536 if size == 1 else max(size, 512)


def is_cut_short(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(100)
    pages, rest = divmod(path.stat().st_size, _page_size(header))
    return rest != 0 or pages < int.from_bytes(header[28:32], "big")


def _varint(data: bytes, offset: int) -> tuple[int, int]:
    value = 0
    for position in range(offset, offset + 8):
        value = value << 7 | data[position] & 0x7F
        if data[position] < 0x80:
            return value, position + 1
    raise ValueError("no length or row number is this large")


def _cell(file: BinaryIO, page: bytes, offset: int) -> tuple[int, bytes]:
    """Return a cell's row number and content, with the part that spills onto other pages."""
    length, offset = _varint(page, offset)
    row, offset = _varint(page, offset)
    size, local = len(page), length
    if length > size - 35:
        least = (size - 12) * 32 // 255 - 23
        local = least + (length - least) % (size - 4)
        local = local if local <= size - 35 else least
    if length > MAX_RECORD or offset + local > size:
        raise ValueError("a broken cell")
    content = bytearray(page[offset : offset + local])
    link, seen = page[offset + local : offset + local + 4], set()
    while len(content) < length:
        number = int.from_bytes(link, "big")
        if number < 2 or number in seen:
            raise ValueError("a broken chain of pages")
        seen.add(number)
        file.seek((number - 1) * size)
        link = file.read(4)
        needed = min(size - 4, length - len(content))
        if len(part := file.read(needed)) < needed:
            raise ValueError("the cell runs past the cut")
        content += part
    return row, bytes(content)


def _message(content: bytes) -> Record:
    """Read (id, topic_id, timestamp, data). The rows of other tables have other types."""
    start, key, *kinds = content[:4]
    blob, end = _varint(content, 4)
    if key != 0 or end != start or blob < 12 or blob % 2:
        raise ValueError("not a message")
    numbers = []
    for kind in kinds:
        start, end = end, end + _INTEGER_BYTES[kind]
        numbers.append(1 if kind == 9 else int.from_bytes(content[start:end], "big", signed=True))
    if len(content) - end != (blob - 12) // 2:
        raise ValueError("a broken message")
    return numbers[0], numbers[1], content[end:]


def salvage(path: Path, after: int) -> Iterator[Record]:
    """Yield the messages past row `after`. A recorder only appends, so pages are in order."""
    with path.open("rb") as file:
        size = _page_size(file.read(100))
        for number in range(1, path.stat().st_size // size):
            file.seek(number * size)
            page = file.read(size)
            cells = int.from_bytes(page[3:5], "big")
            if page[0] != _TABLE_LEAF or 8 + 2 * cells > size:
                continue
            for offset in struct.unpack_from(f">{cells}H", page, 8):
                try:
                    row, content = _cell(file, page, offset)
                    message = _message(content)
                except (ValueError, LookupError):
                    continue
                if row > after:
                    yield message
