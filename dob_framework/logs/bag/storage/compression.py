"""Unpacking within a size limit, also of data that stops part way."""

import bz2
import sys
from pathlib import Path
from typing import Any

import lz4.frame

from dob_framework.errors import InputError, shown
from dob_framework.logs.bag.storage.base import MAX_RECORD

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

_STEP = 1024 * 1024
_FAULTS = (zstd.ZstdError, RuntimeError, OSError, EOFError)
_DECOMPRESSORS: dict[str, Any] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}


def unpack(method: str, data: bytes) -> bytes | None:
    """Return as much as `data` holds, or None if it is corrupt or unpacks past the limit."""
    if method in ("", "none"):
        return data
    if method not in _DECOMPRESSORS:
        raise InputError(f"unknown compression {shown(method)}")
    parts, size = [], 0
    decompressor = _DECOMPRESSORS[method]()
    try:
        while part := decompressor.decompress(data, max_length=_STEP):
            parts.append(part)
            size += len(part)
            if size > MAX_RECORD:
                return None
            data = b""
            if decompressor.eof:
                data = decompressor.unused_data or b""
                if not data.startswith(ZSTD_MAGIC):
                    break
                decompressor = _DECOMPRESSORS[method]()
    except _FAULTS:
        return None
    return b"".join(parts)


def unpack_file(source: Path, target: Path) -> bool:
    """Write out a zstd file as far as it goes, and tell whether it was whole."""
    with zstd.ZstdFile(source) as packed, target.open("wb") as plain:
        try:
            while part := packed.read1(_STEP):
                plain.write(part)
        except (zstd.ZstdError, EOFError):
            return False
    return True
