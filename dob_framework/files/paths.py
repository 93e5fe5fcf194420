"""The one door for a user's path, and one line for whatever a disk does wrong."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dob_framework.errors import InputError, printable, shown

_DATABASES = ("sqlite3", "apsw")  # their errors are no OSError, and they load only with a bag


def as_path(name: str | Path) -> Path:
    """Expand `~`, and refuse a name that no file can have. The file need not exist.

    The result's `exists`, `resolve` and the like do not raise.
    """
    path = Path(name)
    try:
        path = Path(os.path.expanduser(path))
        with suppress(FileNotFoundError):
            path.stat()
        path.resolve()  # which also follows links behind a missing folder
    except ValueError:
        reason = "no file's name can hold one of its characters"
    except RuntimeError:
        reason = os.strerror(errno.ELOOP)
    except OSError as error:
        reason = error.strerror or str(error)
    else:
        first, *rest = path.parts or ("",)
        if not (first.startswith("~") and rest) or os.path.lexists(first):
            return path
        reason = f"there is no user {first[1:]}" if first[1:] else "there is no home folder"
    raise InputError(f"cannot use the path {shown(str(name))}: {reason}")


@contextmanager
def disk_errors(verb: str, path: str | Path) -> Iterator[None]:
    """Turn a failure of the disk in the block into "cannot VERB PATH: the reason"."""
    try:
        yield
    except (InputError, BrokenPipeError):
        raise
    except Exception as error:
        if reason := _reason(error):
            raise InputError(f"cannot {verb} {path}: {reason}") from None
        raise


def _reason(error: BaseException | None) -> str:
    """A writer that fails anew as it closes hides the failure of the disk behind its own."""
    if error is None:
        return ""
    if isinstance(error, OSError):
        return error.strerror or str(error)
    if isinstance(error, UnicodeEncodeError):
        return "a name is not valid UTF-8"
    return str(error) if type(error).__module__ in _DATABASES else _reason(error.__context__)


def one_line(error: Exception) -> str:
    """An error as a user should read it, without Python's "[Errno 13]"."""
    if isinstance(error, OSError) and error.strerror:
        return printable(f"{error.filename}: " * bool(error.filename) + error.strerror)
    return printable(str(error))
