"""ROS parameter files, and which of their sections apply to a node."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError, shown
from dob_framework.files.yaml_file import built_in, load_yaml

Sections = Mapping[str, Mapping[str, Any]]


def belongs_to_ros(name: str) -> bool:
    return name in ("use_sim_time", "start_type_description_service") or name.startswith(
        "qos_overrides"
    )


def _tidy(key: object) -> str:
    name = str(key).strip()
    return name if belongs_to_ros(name) else name.lower()


def read_parameter_file(path: Path) -> dict[str, dict[str, Any]]:
    """Map each node pattern to its parameters. A file of bare `name: value` lines is for `/**`.

    A relative vessel or scenario file is looked for beside the parameter file first.
    """
    sections: dict[str, dict[str, Any]] = {}
    stray: list[object] = []

    def visit(content: dict[Any, Any], pattern: str) -> None:
        for key, value in content.items():
            if str(key).strip().lower() == "ros__parameters":
                if not isinstance(value, dict | None):
                    raise InputError(f"{path}: ros__parameters must hold `name: value` lines")
                sections.setdefault(pattern or "/**", {}).update(value or {})
            elif isinstance(value, dict):
                visit(value, f"{pattern}/{str(key).strip('/')}")
            else:
                stray.append(key)

    content = load_yaml(path)
    visit(content, "")
    if not sections:
        if any(isinstance(value, dict) and key != "columns" for key, value in content.items()):
            raise InputError(f"{path}: found no `ros__parameters` (with two underscores)")
        sections["/**"] = content
    elif stray:
        raise InputError(f"{path}: {shown(stray[0])} must be indented under ros__parameters")
    for pattern, written in sections.items():
        values = sections[pattern] = {_tidy(key): value for key, value in written.items()}
        for kind in ("vessel", "scenario"):
            name = str(values.get(kind) or "")
            if name and name not in built_in(kind) and (path.parent / name).is_file():
                values[kind] = str((path.parent / name).resolve())
    return sections


def matches(pattern: str, node: str) -> bool:
    """As in rclpy: `*` stands for one part of a node's full name, and `**` for any number."""
    wild = {"*": r"/\w+", "**": r"(/\w+)*"}
    parts = (wild.get(part, "/" + re.escape(part)) for part in pattern.strip("/").split("/"))
    return bool(re.fullmatch("".join(parts), "/" + node.strip("/")))


def values_for(sections: Sections, node: str) -> dict[str, Any]:
    """Where two sections match the node, the later one wins."""
    fitting = (values for pattern, values in sections.items() if matches(pattern, node))
    return {name: value for values in fitting for name, value in values.items()}
