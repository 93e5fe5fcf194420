"""Finding the files of a bag. The metadata only says what ought to be there."""

import re
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from dob_framework.errors import InputError
from dob_framework.files.text import open_text
from dob_framework.files.yaml_file import parse_yaml

METADATA = "metadata.yaml"
SUFFIXES = (".mcap", ".db3", ".bag", ".bag.active", ".zstd", ".mcap.zst", ".db3.zst")

_MAX_METADATA = 8 * 1024 * 1024  # characters


class Contents(NamedTuple):
    files: list[Path]
    notes: list[str]
    expected: int = 0  # messages, according to the metadata


def _natural(path: Path) -> list[str | int]:
    parts = re.split(r"([0-9]+)", path.name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)]


def _unpacked_name(name: str) -> str:
    return re.sub(r"\.zstd?$", "", name)


def storage_files(folder: Path) -> list[Path]:
    """List a folder's bag files in natural order, each once if it is also there compressed."""
    files: dict[str, Path] = {}
    for path in sorted(folder.iterdir(), key=_natural):
        if path.name.lower().endswith(SUFFIXES) and path.name[:2] != "._" and path.is_file():
            files.setdefault(_unpacked_name(path.name), path)
    return list(files.values())


def _read_metadata(path: Path) -> tuple[list[str], int]:
    """Parse two keys only: with many topics, the whole is past the limits set for YAML."""
    with open_text(path) as file:
        text = file.read(_MAX_METADATA)
    listing = re.search(r"relative_file_paths:(.*(?:\n *- .*)*)", text)
    names = parse_yaml(listing[1]) if listing else None
    if not isinstance(names, list):
        raise InputError("it lists no files")
    count = re.search(r"^  message_count: (\d{1,18})$", text, re.MULTILINE)
    # Old recorders put the folder's name, as it was then, in front of each file's.
    return [PureWindowsPath(str(name)).name for name in names], int(count[1]) if count else 0


def contents(path: Path) -> Contents:
    folder = path.parent if path.name == METADATA and path.is_file() else path
    if not folder.is_dir():
        return Contents([path], [])
    present = storage_files(folder)
    if not present:
        raise InputError(f"{folder} holds no .mcap, .db3 or .bag file")
    fallback = "every bag file in the folder was read"
    if not (folder / METADATA).is_file():
        return Contents(present, [f"there is no {METADATA}; {fallback}"])
    try:
        listed, expected = _read_metadata(folder / METADATA)
    except InputError:
        return Contents(present, [f"{METADATA} cannot be read; {fallback}"])

    others = {_unpacked_name(file.name): file for file in present}
    files, notes = [], []
    for name in dict.fromkeys(listed):
        if file := others.pop(_unpacked_name(name), None):
            files.append(folder / name if (folder / name).is_file() else file)
        else:
            notes.append(f"{name} is missing, and its messages with it")
    if not files:
        return Contents(present, [f"{METADATA} names other files; {fallback}"], expected)
    notes += [f"{file.name} is not in {METADATA} and was not read" for file in others.values()]
    return Contents(files, notes, expected)
