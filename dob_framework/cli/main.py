"""Choosing the subcommand, and turning a known fault into one line."""

import argparse
import io
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from dob_framework.errors import InputError, printable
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
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    use_one_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name from a file may not fit the locale
        sys.stdout.reconfigure(errors="replace")
    argv = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog="dob", description="Estimate wind, wave and current forces on a vessel.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary)
        if argv[:1] == [name]:  # only the chosen command pays for its imports
            module = import_module(f"dob_framework.cli.{name}")
            module.configure(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    # Unwinding on SIGTERM removes scratch files and ends the demo's nodes.
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        arguments.run(arguments)
    except BrokenPipeError:
        return 1
    except (InputError, OSError) as error:
        print(f"dob: {printable(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)
    return 0
