"""The lines of a table and their cells, in bounded memory."""

import csv
import os
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.text import open_text

MAX_LINE = 64 * 1024  # characters

_BLOCK = MAX_LINE // 2
_HEAD = 20_000  # characters
# A power loss leaves NULs in place of rows. A run shorter than this may be a text cell's padding.
_HOLE = "\x00" * 64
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
        start = re.sub("\x00+", "\x00", file.read(2048))
    with path.open("rb") as raw:
        magic = raw.read(4)
    if magic in _WORKBOOKS:
        raise InputError(f"{path} is an Excel workbook or a zip archive; save the table as CSV")
    if magic.startswith(b"\x1f\x8b"):
        raise InputError(f"{path} is compressed with gzip; unpack it first")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 50 + ("\x00" in start):
        raise InputError(f"{path} is a binary file, neither a CSV log nor a bag")
    if start == "\x00":
        with closing(Lines(path)) as lines:
            if not any(line for _, line in lines.numbered):
                raise InputError(f"{path} holds only NUL bytes, as after a power loss")


def head_of(path: Path) -> str:
    """Enough of a file's start to tell its format by. Empty for what is not a plain file."""
    if not path.is_file():
        return ""
    with open_text(path) as file:
        return file.read(_HEAD)


def _loss(size: int) -> str:
    nuls = f"{size} NUL byte{'s' * (size > 1)}"
    return f"{nuls}, as after a power loss; any rows that stood there are lost"


class Lines:
    """One pass over a file: `numbered` yields each line with its number.

    A line that a long run of NULs has torn is yielded empty, and `notes` states the loss.
    """

    def __init__(self, path: Path) -> None:
        self.progress = 0.0
        self.unended = 0  # the last line's number, once it is reached and if it has no line end
        self.notes: dict[str, str] = {}
        self.ends_in_nuls = False
        self._path = path
        self._width = 1  # bytes in a NUL
        self._first_torn, self._torn, self._lost = 0, 0, 0  # a line's number, lines and bytes
        self._reading = self._blocks()
        self.numbered: Iterator[tuple[int, str]] = enumerate(chain.from_iterable(self._reading), 1)

    def close(self) -> None:
        """For a pass that stops before the end."""
        self._reading.close()

    def leave_out(self, number: int, nuls: int) -> None:
        """Note a line with NULs in it. What stands on either side of them may be part of a row."""
        self._first_torn = min(self._first_torn or number, number)
        self._torn, self._lost = self._torn + 1, self._lost + nuls * self._width
        where = f"line {self._first_torn} was"
        if self._torn > 1:
            where = f"{self._torn} lines, from line {self._first_torn} on, were"
        self.notes["torn"] = f"{where} left out for {_loss(self._lost)}"

    def _blocks(self) -> Generator[list[str], None, None]:
        count, rest, squeezed = 0, "", 0  # `squeezed` counts the NULs taken out of `rest`
        with open_text(self._path) as file:
            size = max(os.fstat(file.fileno()).st_size, 1)
            self._width = {"utf-16": 2, "utf-32": 4}.get(file.encoding[:6], 1)
            for block in self._after_leading_nuls(iter(partial(file.read, _BLOCK), "")):
                self.progress = min(os.lseek(file.fileno(), 0, os.SEEK_CUR) / size, 1.0)
                if rest.endswith(_HOLE) and block == "\x00" * len(block):
                    squeezed += len(block)
                    continue
                text = rest + block
                lines = text.split("\n")
                # Blocks are shorter than the limit, so only a line begun earlier can pass it.
                if len(lines[0]) > MAX_LINE:
                    limit = f"the limit of {MAX_LINE // 1024} KiB"
                    raise InputError(f"{self._path}, line {count + 1}: longer than {limit}")
                rest = lines.pop()
                if "\x00" in text:
                    for index, line in enumerate(lines):
                        if _HOLE in line:
                            self.leave_out(count + index + 1, line.count("\x00") + squeezed)
                            lines[index], squeezed = "", 0
                    whole, rest = len(rest), re.sub(f"{_HOLE}+", _HOLE, rest)
                    squeezed += whole - len(rest)
                count += len(lines)
                yield lines
        last = rest.rstrip("\x00\x1a")
        if _HOLE in last:
            self.leave_out(count + 1, rest.count("\x00") + squeezed)
            return
        if nuls := rest.count("\x00", len(last)) + squeezed:
            self.ends_in_nuls = True
            self.notes["end"] = f"the file ends in {_loss(nuls * self._width)}"
        if last:
            self.unended = count + 1
            yield [last]

    def _after_leading_nuls(self, blocks: Iterator[str]) -> Iterator[str]:
        nuls = 0
        for block in blocks:
            text = block.lstrip("\x00")
            if nuls := nuls + len(block) - len(text):
                self.notes["start"] = f"the file starts with {_loss(nuls * self._width)}"
            if text:
                yield text
                break
        yield from blocks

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
