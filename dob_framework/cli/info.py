"""`dob info`."""

import argparse
from pathlib import Path

from dob_framework.cli.options import add_input_options, read_settings
from dob_framework.errors import printable
from dob_framework.inspection.listing import describe, headline
from dob_framework.inspection.mistakes import likely_mistakes, survey_log


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "log", type=Path, metavar="LOG", help="a CSV log, a bag, an ArduPilot log or an export"
    )
    add_input_options(parser)


def run(arguments: argparse.Namespace) -> None:
    survey = survey_log(arguments.log, read_settings(arguments))
    print(printable(f"{arguments.log}: {headline(survey)}"))
    for line in describe(survey, likely_mistakes(survey)):
        print(line)
