"""The lines of a table and their cells, in bounded memory."""

import csv
import os
import re
from collections.abc import Generator, Iterator
from itertools import chain
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.text import open_text

MAX_LINE = 64 * 1024  # characters

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])?')  # "r [deg/s]" is one cell


class OpenQuote(InputError):
    """A quoted cell that never ends."""


def check_text(path: Path) -> None:
    """Refuse what is not a text file, by what it is."""
    if os.path.exists(path) and not os.path.isfile(path):
        kind = "a folder with no bag in it" if path.is_dir() else "not a plain file"
        raise InputError(f"cannot read {path}: it is {kind}")
    with open_text(path) as file:
        start = file.read(2048).rstrip("\x00")
    with path.open("rb") as raw:
        magic = raw.read(4)
    if magic in _WORKBOOKS:
        raise InputError(f"{path} is an Excel workbook or a zip archive; save the table as CSV")
    if magic.startswith(b"\x1f\x8b"):
        raise InputError(f"{path} is compressed with gzip; unpack it first")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError(f"{path} is a binary file, neither a CSV log nor a bag")


class Lines:
    """One pass over a file: `numbered` yields each line with its number."""

    def __init__(self, path: Path) -> None:
        self.progress = 0.0
        self.unended = 0  # the last line's number, once it is reached and if it has no line end
        self._path = path
        self._reading = self._blocks()
        self.numbered: Iterator[tuple[int, str]] = enumerate(chain.from_iterable(self._reading), 1)

    def close(self) -> None:
        """For a pass that stops before the end."""
        self._reading.close()

    def _blocks(self) -> Generator[list[str], None, None]:
        count, rest = 0, ""
        with open_text(self._path) as file:
            size = max(os.fstat(file.fileno()).st_size, 1)
            # Blocks are shorter than the limit, so only a line begun earlier can pass it.
            while block := file.read(MAX_LINE // 2):
                lines = (rest + block).split("\n")
                if len(lines[0]) > MAX_LINE:
                    limit = f"the limit of {MAX_LINE // 1024} KiB"
                    raise InputError(f"{self._path}, line {count + 1}: longer than {limit}")
                rest = lines.pop()
                if rest.endswith("\x00"):  # a power loss can leave any number of these
                    rest = rest.rstrip("\x00") + "\x00"
                count += len(lines)
                self.progress = min(os.lseek(file.fileno(), 0, os.SEEK_CUR) / size, 1.0)
                yield lines
        if rest := rest.rstrip("\x00\x1a"):
            self.unended = count + 1
            yield [rest]

    def cells(self, line: str, delimiter: str) -> list[str]:
        """Split a line, and take in the next ones while a quoted cell goes on."""
        return split(line, delimiter, (text for _, text in self.numbered))


def split(line: str, delimiter: str, following: Iterator[str] | None = None) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in _WORD.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]

    def feed() -> Iterator[str]:
        length = 0
        for text in chain([line], following or ()):
            length += len(text) + 1
            if length > MAX_LINE + 1:
                break
            yield text.replace("\x00", "\ufffd") + "\n"
        raise OpenQuote("a quotation mark is never closed")

    cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]
