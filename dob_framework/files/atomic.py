"""Outputs that appear whole or not at all, and never replace an input."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.paths import as_path, disk_errors


def check_output(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that is an input, holds one, or lies inside an input bag."""
    target = as_path(output).resolve()
    for source in inputs:
        path = as_path(source).resolve()
        same = target.exists() and path.exists() and target.samefile(path)
        if same or target == path or target in path.parents or path in target.parents:
            raise InputError(f"will not write {output}: that would alter {source}")


@contextmanager
def atomic(output: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, and move it to `output` if the block succeeds.

    A bad path, or a disk that fails in the block, raises InputError.
    """
    target = as_path(output).resolve()
    folder = target.parent / f".dob-{os.urandom(6).hex()}"
    with disk_errors("write", output):
        if target.exists() and not target.is_file():
            raise InputError(f"will not write {output}: it exists and is not a plain file")
        try:
            folder.mkdir(0o700)
            scratch = folder / target.name
            yield scratch
            for file in filter(Path.is_file, list(folder.rglob("*"))):
                with file.open("rb+") as written:
                    os.fsync(written.fileno())
            scratch.replace(target)
        finally:
            try:
                shutil.rmtree(folder, ignore_errors=True)
            finally:  # a signal may have cut the first attempt short
                shutil.rmtree(folder, ignore_errors=True)


class _Rehearsal(Exception):
    """Leaves `atomic` before it replaces anything."""


def rehearse(output: Path) -> None:
    """Fail now, and not after long work, if `output` cannot be written."""
    with suppress(_Rehearsal), atomic(output) as scratch:
        scratch.write_bytes(b"\n")
        raise _Rehearsal
