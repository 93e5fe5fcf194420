"""The parameter files that describe a stack's topics, types and axes."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from dob_framework.files.yaml_file import built_in, locate
from dob_framework.settings.files import read_parameter_file

PRESETS = tuple(built_in("preset"))


@cache
def preset_values(name: str) -> Mapping[str, Any]:
    """Nothing for an empty name. A preset may hold parameters of ROS's own as well."""
    return read_parameter_file(locate("preset", name))["/**"] if name else {}
