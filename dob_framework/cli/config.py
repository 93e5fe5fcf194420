"""The part of a parameter file that the observer would take."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.settings.files import belongs_to_ros, matches, read_parameter_file, values_for
from dob_framework.settings.nodes import NODE_SETTINGS, meant_for_others
from dob_framework.settings.observer import Settings

_NODE = "/dob_observer"


def observer_parameters(
    path: Path, node: str | None = None, say: Callable[[str], object] = lambda _: None
) -> dict[str, Any]:
    """A file with nothing for the node under its usual name is read for the one that it names."""
    sections = read_parameter_file(path)
    ours = tuple(f"/{name}" for name in NODE_SETTINGS if f"/{name}" != _NODE)
    others = [p for p in sections if not matches(p, node or _NODE) and not p.endswith(ours)]
    observers = [pattern for pattern in others if pattern.endswith(_NODE)]
    values = _of_observer(values_for(sections, node or _NODE))
    if node and not any(matches(pattern, node) for pattern in sections):
        raise InputError(f"{path} has no section for {node}, only {', '.join(sections)}")
    if not node and not values and (named := observers or others):
        if len(named) > 1:
            raise InputError(f"{path}: cannot tell which of {', '.join(named)} to use; give --node")
        return _of_observer(values_for(sections, named[0].replace("*", "any")))
    if not node and observers:
        say(f"warning: {path} also has {', '.join(observers)}, which is read only with --node")
    return values


def _of_observer(values: dict[str, Any]) -> dict[str, Any]:
    others = meant_for_others(Settings)
    return {k: v for k, v in values.items() if k not in others and not belongs_to_ros(k)}
