"""`dob info`."""

import argparse

from dob_framework.cli.options import add_input_options, add_logs, read_settings
from dob_framework.errors import printable
from dob_framework.inspection.bag_survey import survey_bag
from dob_framework.inspection.listing import describe, headline
from dob_framework.inspection.mistakes import likely_mistakes, survey_log
from dob_framework.inspection.probe import ANY_VESSEL
from dob_framework.replay.sources import open_combined
from dob_framework.vessel.vessel import Vessel


def configure(parser: argparse.ArgumentParser) -> None:
    add_logs(parser)
    add_input_options(parser)


def run(arguments: argparse.Namespace) -> None:
    logs, settings = arguments.logs, read_settings(arguments)
    if len(logs) > 1:
        vessel = Vessel.load(settings.vessel) if settings.vessel else ANY_VESSEL
        combined = open_combined(logs, vessel, settings)
        survey = survey_bag(combined, vessel, combined.settings)
    else:
        survey = survey_log(logs[0], settings)
    print(printable(f"{' and '.join(map(str, logs))}: {headline(survey)}"))
    for line in describe(survey, likely_mistakes(survey)):
        print(line)
