"""Typed access to one mapping of a YAML file, with errors that name the key."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from dob_framework.errors import InputError, shown, unknown
from dob_framework.vectors import ZERO, Vec


def to_number(value: object, name: str, low: float = -1e15, high: float = 1e15) -> float:
    """Accept 15, "3e4" and "0,5" alike, and check the range."""
    if isinstance(value, str):
        value = value.strip().replace("\u2212", "-")
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", value):
            raise InputError(f"{name}: the comma in {value!r} is ambiguous; write a decimal point")
        if value.count(",") == 1 and "." not in value:
            value = value.replace(",", ".")
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {shown(value)}")
    if not low <= number <= high:
        bound = f"at least {low:g}" if number < low else f"at most {high:g}"
        raise InputError(f"{name} must be {bound}, not {number:g}")
    return number


def to_flag(value: object, name: str) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false", "yes", "no", "on", "off"):
        raise InputError(f"{name} must be true or false, not {shown(value)}")
    return word in ("true", "yes", "on")


def to_choice(value: object, name: str, choices: Iterable[str]) -> str:
    folded = {choice.lower(): choice for choice in choices}
    word = str(value).strip().lower()
    if word not in folded:
        raise unknown(name, value, folded.values())
    return folded[word]


class Section:
    """A mapping with a fixed set of keys, matched in any letter case."""

    def __init__(self, content: object, keys: Iterable[str], where: str = "") -> None:
        self._prefix = f"{where}." if where else ""
        if content is None:
            content = {}
        if not isinstance(content, Mapping):
            raise InputError(f"{where} must hold `key: value` pairs, not {shown(content)}")
        keys = list(keys)
        self._values: dict[str, Any] = {}
        for written, value in content.items():
            if value is None and re.fullmatch(r"\d+(e[-+]?\d+)?", str(written)):
                raise InputError(f"{where}: a decimal comma inside braces; write a decimal point")
            key = to_choice(written, f"key in {where}" if where else "key", keys)
            if key in self._values:
                raise InputError(f"{self._prefix}{key} is given twice")
            self._values[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def name(self, key: str) -> str:
        return self._prefix + key

    def raw(self, key: str, default: object = None) -> Any:
        if key not in self._values and default is None:
            raise InputError(f"{self.name(key)} is missing")
        return self._values.get(key, default)

    def number(
        self, key: str, default: float | None = None, low: float = -1e15, high: float = 1e15
    ) -> float:
        if key not in self and default is not None:
            return default
        return to_number(self.raw(key), self.name(key), low, high)

    def angle(self, key: str, default: float | None = None) -> float:
        """Read degrees, return radians."""
        return math.radians(self.number(key, default))

    def text(self, key: str, default: str | None = None) -> str:
        value = self.raw(key, default)
        if value is None:
            raise InputError(f"{self.name(key)} has no value")
        if isinstance(value, (list, dict)):
            raise InputError(f"{self.name(key)} must be text, not {shown(value)}")
        return str(value).strip()

    def choice(self, key: str, choices: tuple[str, ...]) -> str:
        """The first choice is the default."""
        return to_choice(self.raw(key, choices[0]), self.name(key), choices)

    def items(self, key: str) -> list[Any]:
        value = self._values.get(key)
        if value is not None and not isinstance(value, list):
            raise InputError(f"{self.name(key)} must be a list, not {shown(value)}")
        return value or []

    def numbers(self, key: str) -> tuple[float, ...]:
        return tuple(to_number(item, self.name(key)) for item in self.items(key))

    def rows(self, key: str, width: int) -> list[tuple[float, ...]]:
        """Read a table whose first column rises."""
        name = self.name(key)
        if any(not isinstance(row, list) or len(row) != width for row in self.items(key)):
            raise InputError(f"each row of {name} must be a list of {width} numbers")
        rows = [tuple(to_number(cell, name) for cell in row) for row in self.items(key)]
        if any(a[0] >= b[0] for a, b in zip(rows, rows[1:], strict=False)):
            raise InputError(f"the first column of {name} must rise from row to row")
        return rows

    def vector(self, key: str, default: Vec = ZERO) -> Vec:
        if key not in self:
            return default
        values = self.numbers(key)
        if len(values) != 3:
            raise InputError(f"{self.name(key)} must be a list of 3 numbers")
        return (values[0], values[1], values[2])

    def section(self, key: str, keys: Iterable[str]) -> "Section":
        return Section(self._values.get(key), keys, self.name(key))

    def sections(self, key: str, keys: tuple[str, ...]) -> list["Section"]:
        items = enumerate(self.items(key))
        return [Section(item, keys, f"{self.name(key)}[{i}]") for i, item in items]

    def check_format(self) -> None:
        """Refuse a file from a release that this one cannot know."""
        if self.number("format", 1) != 1:
            raise InputError(f"format {self.raw('format')} needs a newer dob_framework")
