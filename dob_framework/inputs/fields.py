"""Reading the fields that a user names, such as `twist.linear.x` or `data[2]`."""

import math
import re
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from dob_framework.errors import InputError


class NoSuchField(InputError):
    """The type has no number there, so no message of it will ever have one."""


def numbers(paths: Sequence[str]) -> Callable[[Any], tuple[float, ...]]:
    """An element beyond the end of an array is NaN."""
    routes = list(map(_route, paths))
    return _guarded(lambda m: tuple(float(reduce(_follow, r, m)) for r in routes), paths)


def array(path: str) -> Callable[[Any], tuple[float, ...]]:
    """Every element of an array, or a single number."""
    route = _route(path)

    def read(message: Any) -> tuple[float, ...]:
        found = reduce(_follow, route, message)
        return tuple(map(float, found)) if hasattr(found, "__len__") else (float(found),)

    return _guarded(read, [path])


def _route(path: str) -> list[int | str]:
    return [int(part) if part.isdecimal() else part for part in re.findall(r"\w+", path)]


def _follow(value: Any, step: int | str) -> Any:
    if isinstance(step, str):
        return value if value is math.nan else getattr(value, step)
    return value[step] if step < len(value) else math.nan


def _guarded(
    read: Callable[[Any], tuple[float, ...]], paths: Sequence[str]
) -> Callable[[Any], tuple[float, ...]]:
    def guarded(message: Any) -> tuple[float, ...]:
        try:
            return read(message)
        except InputError:
            raise
        except (AttributeError, TypeError, ValueError):
            kind = getattr(message, "__msgtype__", type(message).__name__)
            raise NoSuchField(f"{kind} has no numbers at {', '.join(paths)}") from None

    return guarded
