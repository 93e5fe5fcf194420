"""Making parameter files fit for ROS, whose own parser refuses UTF-16, [15, 0.2] and more."""

import json
from pathlib import Path
from typing import Any

from dob_framework.settings.files import read_parameter_file


def _plain(name: str, value: Any) -> Any:
    if name == "columns" and isinstance(value, dict):
        return [f"{key}={header}" for key, header in value.items()]
    if value is None or value == []:
        return ""
    if isinstance(value, list) and len({type(item) for item in value}) > 1:
        return [str(item) for item in value]  # the node converts each to its parameter's type
    return value


def with_plain_files(argv: list[str], folder: Path) -> list[str]:
    """Copy each --params-file into `folder` in the plainest form, and point `argv` at the copy."""
    result = list(argv)
    for i in range(1, len(argv)):
        if argv[i - 1] == "--params-file":
            content = {
                pattern: {"ros__parameters": {k: _plain(k, v) for k, v in values.items()}}
                for pattern, values in read_parameter_file(Path(argv[i])).items()
                if values
            }
            result[i] = str(folder / f"{i}.yaml")
            text = json.dumps(content, ensure_ascii=False, indent=1, default=str)
            Path(result[i]).write_text(text, encoding="utf-8")
    return result
