"""Options and output that the commands which read logs have in common."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from dob_framework.cli.config import observer_parameters
from dob_framework.conditioning.conditioner import Sample
from dob_framework.errors import InputError, printable
from dob_framework.files.yaml_file import parse_yaml
from dob_framework.progress import tracked
from dob_framework.replay.source import Source
from dob_framework.settings.observer import Settings


def add_logs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs",
        type=Path,
        nargs="+",
        metavar="LOG",
        help="a CSV log, a bag, an autopilot's log, NMEA or an export; or several of one trip",
    )


def add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vessel", metavar="V", help="a built-in vessel's name, or a vessel file")
    parser.add_argument("--config", type=Path, metavar="PARAMS.yaml", help="the node's parameters")
    parser.add_argument(
        "--node", metavar="NAME", help="the node whose parameters to take (default /dob_observer)"
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="set one parameter"
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADER",
        help="read a CSV column under another name, as in 'r=Yaw rate [deg/s]'",
    )


def read_settings(arguments: argparse.Namespace) -> Settings:
    """The command line overrides the parameter file, and both override the preset."""
    if arguments.node and not arguments.config:
        raise InputError("--node chooses from a parameter file, so it needs --config")
    values = observer_parameters(arguments.config, arguments.node, say) if arguments.config else {}
    for entry in arguments.set:
        name, equals, text = entry.partition("=")
        if not equals:
            raise InputError(f"--set {entry}: write NAME=VALUE")
        values[name.strip().lower()] = _value(text.strip())
    for name in ("vessel", "estimator"):
        if getattr(arguments, name, None):
            values[name] = getattr(arguments, name)
    settings = Settings().with_values(values)
    return settings.with_values({"columns": (*settings.columns, *arguments.column)})


def _value(text: str) -> object:
    """A list's items may hold brackets, as in [data[0], data[1], data[2]]."""
    if not text.startswith("["):
        return text
    if text.count("[") > 1 and text.endswith("]") and not {'"', "'"} & set(text):
        return [item.strip() for item in text[1:-1].split(",")]
    return parse_yaml(text)


def say(text: str) -> None:
    """Print a remark on standard error. The work goes on if nobody can read it."""
    with suppress(OSError):
        tqdm.write(printable(text), sys.stderr)


def with_progress(source: Source) -> Iterator[Sample]:
    return tracked(source.samples(), lambda: source.progress)


def whole_log(path: Path) -> Path:
    """What must not be written to: a bag named by its metadata.yaml is the whole folder."""
    return path.parent if path.name == "metadata.yaml" else path
