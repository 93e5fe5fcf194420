"""Choosing the subcommand, and turning a known fault into one line."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from dob_framework.errors import InputError, printable
from dob_framework.files.paths import as_path, disk_errors, one_line
from dob_framework.files.signals import ending_signals
from dob_framework.threads import use_one_thread

COMMANDS = {
    "demo": "run the simulator and the observer as two ROS 2 nodes",
    "simulate": "write a simulated log",
    "replay": "estimate the disturbance from a CSV log or a bag",
    "info": "show what a log holds, and likely mistakes in it",
    "identify": "fit a vessel file to logs",
    "paper": "redraw the paper's figures",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    use_one_thread()
    sys.stderr = sys.stderr or io.StringIO()  # it is None if the caller closed it
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name from a file may not fit the locale
        sys.stdout.reconfigure(errors="replace")
    # Unwinding on a signal removes scratch files and ends the demo's nodes.
    before = {n: signal.signal(n, lambda got, _: sys.exit(128 + got)) for n in ending_signals()}
    try:
        arguments = _parse(list(sys.argv[1:] if argv is None else argv))
        arguments.run(arguments)
        with disk_errors("write", "standard output"):
            print(end="", flush=True)
    except BrokenPipeError:
        return 1
    except (InputError, OSError) as error:
        with suppress(OSError):
            print(f"dob: {one_line(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        _drop_what_cannot_be_said()
        for number, handler in before.items():
            signal.signal(number, handler)
    return 0


def _parse(argv: list[str]) -> argparse.Namespace:
    """Every argument of the type Path comes back expanded and checked."""
    parser = _Parser(prog="dob", description="Estimate wind, wave and current forces on a vessel.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary)
        if argv[:1] == [name]:  # only the chosen command pays for its imports
            module = import_module(f"dob_framework.cli.{name}")
            module.configure(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    for name, value in vars(arguments).items():
        setattr(arguments, name, _checked(value))
    return arguments


def _checked(value: object) -> object:
    if isinstance(value, list):
        return [_checked(item) for item in value]
    return as_path(value) if isinstance(value, Path) else value


def _drop_what_cannot_be_said() -> None:
    """Python would try a closed pipe or a full disk again as it exits, and complain."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
