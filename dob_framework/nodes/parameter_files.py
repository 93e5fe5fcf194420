"""Making parameter files fit for ROS, whose own parser refuses UTF-16, [15, 0.2] and more."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.files.paths import as_path, disk_errors
from dob_framework.files.section import to_flag
from dob_framework.settings.files import read_parameter_file


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, str) and "\0" in value:  # ROS would end the text there
        raise InputError(f"{name} holds a NUL character")
    if name == "columns" and isinstance(value, dict):
        return [f"{key}={header}" for key, header in value.items()]
    if name == "use_sim_time":
        return to_flag(value, name)
    if value is None or value == []:
        return ""
    if isinstance(value, list) and len({type(item) for item in value}) > 1:
        return [str(item) for item in value]  # the node converts each to its parameter's type
    return value


def with_plain_files(argv: list[str], folder: Path) -> list[str]:
    """Copy each --params-file into `folder` in the plainest form, and point `argv` at the copy.

    ROS merges `-p` and every file's `/**` into the first such section, so a section that names the
    node would beat both. The copies therefore leave out what is typed, or what a later file gives
    to all nodes.
    """
    result, pairs = list(argv), list(enumerate(pairwise(argv), 1))
    settled = {
        text.partition(":=")[0].lower() for _, (flag, text) in pairs if flag in ("-p", "--param")
    }
    for i, (flag, name) in reversed(pairs):
        if flag == "--params-file":
            sections = read_parameter_file(as_path(name))
            content = {
                pattern: {"ros__parameters": kept}
                for pattern, values in sections.items()
                if (kept := {k: _plain(k, v) for k, v in values.items() if k not in settled})
            }
            settled |= set(sections.get("/**", ()))
            result[i] = str(folder / f"{i}.yaml")
            text = json.dumps(content, ensure_ascii=False, indent=1, default=str)
            with disk_errors("make a temporary copy of", name):
                Path(result[i]).write_text(text, encoding="utf-8")
    return result
