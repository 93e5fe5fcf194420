"""Opening a text file in whichever encoding it was saved."""

import codecs
import io
from pathlib import Path

from dob_framework.files.paths import as_path, disk_errors

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252. Numbers are the same in every code page."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("dob_windows", _as_windows_text)


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def open_text(path: Path) -> io.TextIOWrapper:
    """Open `path` for reading, with every kind of line ending turned into a newline."""
    with disk_errors("read", path):
        raw = as_path(path).open("rb")
        encoding = _encoding(raw.peek(512)[:512])
    errors = "dob_windows" if encoding.startswith("utf-8") else "replace"
    return io.TextIOWrapper(raw, encoding=encoding, errors=errors)
