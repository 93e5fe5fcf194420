"""Outputs that appear whole or not at all, and never replace an input."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dob_framework.errors import InputError


def check_output(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that is an input, holds one, or lies inside an input bag."""
    target = output.resolve()
    for source in inputs:
        path = source.resolve()
        same = target.exists() and path.exists() and target.samefile(path)
        if same or target == path or target in path.parents or path in target.parents:
            raise InputError(f"will not write {output}: that would alter {source}")


@contextmanager
def atomic(output: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name, and move it to `output` if the block succeeds."""
    target = output.resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"will not write {output}: it exists and is not a plain file")
    try:
        folder = Path(tempfile.mkdtemp(prefix=".dob-", dir=target.parent))
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    try:
        scratch = folder / target.name
        yield scratch
        if scratch.is_file():
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
        scratch.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


class _Rehearsal(Exception):
    """Leaves `atomic` before it replaces anything."""


def rehearse(output: Path) -> None:
    """Fail now, and not after long work, if `output` cannot be written."""
    with suppress(_Rehearsal), atomic(output):
        raise _Rehearsal
