"""Telling which kind of log a path is."""

from collections.abc import Callable
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.bag.reader import Bag, is_bag
from dob_framework.logs.recording import Recording

# The first test that a path passes chooses its reader.
_FORMATS: tuple[tuple[Callable[[Path], bool], Callable[[Path], Recording]], ...] = (
    (is_bag, Bag),
)  # fmt: skip


def open_recording(path: Path) -> Recording | None:
    """None for anything else, which is read as a CSV log with one row for each sample."""
    if not path.exists():
        raise InputError(f"cannot read {path}: no such file or folder")
    return next((reader(path) for fits, reader in _FORMATS if fits(path)), None)
