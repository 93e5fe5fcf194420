"""Dataclasses whose fields carry a description and a range."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any, TypeVar

from dob_framework.errors import InputError, shown, unknown
from dob_framework.files.section import to_choice, to_flag, to_number
from dob_framework.files.yaml_file import parse_yaml

_Self = TypeVar("_Self", bound="Parameters")


ANY_TYPE = "package/msg/Type"  # among the choices, it allows any message type with its package


class ForFiveMetres(float):
    """A default that holds for a vessel of 5 m, and is scaled to any other. A user's is not."""


def parameter(default: Any, doc: str, allowed: tuple[Any, ...] = (), live: bool = False) -> Any:
    """`allowed` is (lowest, highest) for numbers, and the choices for text."""
    return field(default=default, metadata={"doc": doc, "allowed": allowed, "live": live})


def describe_allowed(spec: "Field[Any]") -> str:
    allowed = spec.metadata["allowed"]
    if isinstance(spec.default, str):
        return ", ".join(allowed)
    return " to ".join(f"{limit:g}" for limit in allowed)


def describe_default(spec: "Field[Any]") -> str:
    """As it is written in YAML, or nothing for an empty one."""
    value = list(spec.default) if isinstance(spec.default, tuple) else spec.default
    return str(value).lower() if isinstance(value, bool) else "" if value == [] else str(value)


def _typed_list(text: str) -> object:
    """Its items may hold brackets, as in [data[0], data[1], data[2]], which YAML refuses."""
    if text.count("[") > 1 and text.endswith("]") and not {'"', "'"} & set(text):
        return [item.strip() for item in text[1:-1].split(",")]
    return parse_yaml(text)


def _convert(spec: "Field[Any]", value: object) -> Any:
    name, allowed = spec.name, spec.metadata["allowed"]
    if isinstance(value, ForFiveMetres):
        return value
    if isinstance(spec.default, tuple):
        if isinstance(value, Mapping) and name == "columns":
            value = [f"{key}={header}" for key, header in value.items()]
        if isinstance(value, str) and value.startswith("["):
            value = _typed_list(value)
        if value is None or isinstance(value, str) and not value:
            return ()
        if not hasattr(value, "__iter__") or isinstance(value, (str, Mapping)):
            raise InputError(f"{name} must be a list, such as [a, b], not {shown(value)}")
        return tuple(to_number(item, name, *allowed) if allowed else str(item) for item in value)
    if isinstance(spec.default, bool):
        return to_flag(value, name)
    if isinstance(spec.default, (int, float)):
        number = to_number(value, name, *allowed)
        if isinstance(spec.default, int) and not number.is_integer():
            raise InputError(f"{name} must be a whole number, not {number:g}")
        return int(number) if isinstance(spec.default, int) else number
    if isinstance(value, (list, tuple, Mapping)):
        raise InputError(f"{name} must be text, not {shown(value)}")
    text = "" if value is None else str(value).strip()
    short = text.rsplit("/", 1)[-1]
    if not allowed or not (text or spec.default):
        return text
    if ANY_TYPE in allowed and short != text and short not in allowed:
        return text
    return to_choice(short, name, [choice for choice in allowed if choice != ANY_TYPE])


@dataclass(frozen=True)
class Parameters:
    """Every instance holds checked values of the right types."""

    # The names that the user set, even if only to their defaults.
    given: frozenset[str] = field(default=frozenset(), compare=False, repr=False, kw_only=True)

    @classmethod
    def specs(cls) -> list["Field[Any]"]:
        return [spec for spec in fields(cls) if spec.metadata]

    def __post_init__(self) -> None:
        for spec in self.specs():
            object.__setattr__(self, spec.name, _convert(spec, getattr(self, spec.name)))
        self.check()

    def check(self) -> None:
        """Refuse values that do not go together."""

    def spelt_out(self: _Self) -> _Self:
        """The same settings, with each value that stands for a preset replaced by it."""
        return self

    def with_values(self: _Self, values: Mapping[str, object]) -> _Self:
        names = [spec.name for spec in self.specs()]
        changes: dict[str, Any] = {}
        for written, value in values.items():
            name = str(written).strip().lower()
            if name not in names:
                raise unknown("parameter", written, names)
            changes[name] = value
        return replace(self, **changes, given=self.given | set(changes))

    def with_defaults(self: _Self, values: Mapping[str, Any]) -> _Self:
        """Take each of `values` unless the parameter is set already."""
        return replace(self, **{name: v for name, v in values.items() if not self.is_set(name)})

    def is_set(self, name: str) -> bool:
        return name in self.given or getattr(self, name) != getattr(type(self), name)
