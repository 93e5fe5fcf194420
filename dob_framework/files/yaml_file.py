"""Loading YAML within fixed limits, and finding the files that ship with the package."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from dob_framework.errors import InputError, shown, unknown
from dob_framework.files.paths import as_path, disk_errors
from dob_framework.files.text import open_text

MAX_CHARACTERS = 256 * 1024
MAX_DEPTH = 16
MAX_VALUES = 20_000  # counted with aliases expanded

DATA = Path(__file__).resolve().parent.parent / "data"


class _Loader(yaml.SafeLoader):
    """Refuses deep nesting and repeated keys, and reads numbers as an engineer means them."""

    depth = 0
    values = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        self.values += 1
        if self.depth > MAX_DEPTH:
            raise InputError(f"nested deeper than {MAX_DEPTH} levels")
        if self.values > MAX_VALUES:
            raise InputError(f"more than {MAX_VALUES} values")
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: {shown(key.value)} repeats")
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_integer(self, node: Any) -> int | str:
        # YAML 1.1 would read 030 as octal and 1:30 as 90.
        text = str(self.construct_scalar(node))
        return int(text) if re.fullmatch(r"[-+]?\d{1,18}", text) else text


_CONSTRUCTORS: dict[str, Any] = {
    "int": _Loader.construct_integer,
    "timestamp": _Loader.construct_yaml_str,
    "python/tuple": _Loader.construct_yaml_seq,  # how launch_ros writes a list
}
for _tag, _constructor in _CONSTRUCTORS.items():
    _Loader.add_constructor(f"tag:yaml.org,2002:{_tag}", _constructor)


def _check_expanded_size(root: yaml.Node) -> None:
    pending, count = [(root, 1)], 0
    while pending:
        node, depth = pending.pop()
        count += 1
        if count > MAX_VALUES or depth > MAX_DEPTH:
            raise InputError(f"its aliases expand past {MAX_VALUES} values or {MAX_DEPTH} levels")
        if isinstance(node, yaml.MappingNode):
            pending += [(part, depth + 1) for pair in node.value for part in pair]
        elif isinstance(node, yaml.SequenceNode):
            pending += [(item, depth + 1) for item in node.value]


def parse_yaml(text: str) -> Any:
    text = text.replace("\u00a0", " ").rstrip("\x00\x1a")
    if "\t" in text:  # YAML forbids them, so they stand for either usual indent
        with suppress(InputError):
            return _parse(text.expandtabs(2))
    return _parse(text.expandtabs(4))


def _parse(text: str) -> Any:
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return None
        _check_expanded_size(root)
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"not valid YAML: {line}{error.problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


def load_yaml(path: Path) -> dict[Any, Any]:
    with disk_errors("read", path), open_text(path) as file:
        text = file.read(MAX_CHARACTERS + 1)
    try:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"larger than the limit of {MAX_CHARACTERS // 1024} KiB")
        content = parse_yaml(text)
        if not isinstance(content, dict):
            raise InputError("it is empty" if content is None else "expected `key: value` lines")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return content


def built_in(kind: str) -> list[str]:
    """Name the built-in files of a kind: "vessel" or "scenario"."""
    return sorted(path.stem for path in (DATA / f"{kind}s").glob("*.yaml"))


def locate(kind: str, name: str | Path) -> Path:
    """Resolve a built-in name or a path."""
    names = built_in(kind)
    if str(name).lower() in names:
        return DATA / f"{kind}s" / f"{str(name).lower()}.yaml"
    path = as_path(name)
    if not str(name):
        raise InputError(f"no {kind} given: name a file, or one of {', '.join(names)}")
    if path.suffix or len(path.parts) > 1 or path.exists():
        return path
    raise unknown(kind, str(name), names)
