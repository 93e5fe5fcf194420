"""`dob paper`."""

import argparse
from pathlib import Path

from dob_framework.files.paths import disk_errors
from dob_framework.report.figures import save
from dob_framework.report.paper import figures


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=Path("paper"), metavar="FOLDER")


def run(arguments: argparse.Namespace) -> None:
    with disk_errors("make the folder", arguments.output):
        arguments.output.mkdir(parents=True, exist_ok=True)
    for name, figure in figures():
        path = arguments.output / f"{name}.png"
        save(figure, path)
        print(path)
