"""`dob identify`."""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from dob_framework.cli.options import (
    add_input_options,
    read_settings,
    say,
    whole_log,
    with_progress,
)
from dob_framework.errors import InputError
from dob_framework.files.atomic import check_output, rehearse
from dob_framework.files.section import to_number
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.learning.fitting.prior import rough_hull
from dob_framework.learning.fitting.windows import FEWEST, Spell, read_spells
from dob_framework.learning.identification import summary
from dob_framework.learning.identification.anchor import ANCHORS
from dob_framework.learning.identification.identify import identify
from dob_framework.learning.identification.prediction import check
from dob_framework.learning.identification.swing import swing_ratios
from dob_framework.replay.sources import open_source
from dob_framework.replay.trips import trips
from dob_framework.settings.observer import Settings
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel, load_vessel
from dob_framework.vessel.writing import write_vessel

_USUAL_BEAM = 0.5  # of the length, as on most small working boats


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs", type=Path, nargs="+", metavar="LOG", help="logs of any kind that replay reads"
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="VESSEL.yaml", help="the fitted file"
    )
    add_input_options(parser)
    parser.add_argument("--mass", metavar="KG", help="start from the size, in place of a hull")
    parser.add_argument("--length", metavar="M", help="with --mass (default: the vessel file's)")
    parser.add_argument("--beam", metavar="M", help="with --mass (with a file: half the length)")
    parser.add_argument(
        "--anchor",
        choices=ANCHORS,
        default="auto",
        help="what sets the scale: the start's mass, the thrust, or (auto) the thrust if credible",
    )
    parser.add_argument(
        "--check",
        type=Path,
        action="append",
        default=[],
        metavar="LOG",
        help="also predict this log, which the fit does not use",
    )


def run(arguments: argparse.Namespace) -> None:
    settings = read_settings(arguments)
    start, output = _start(arguments, settings), arguments.output
    source = locate("vessel", settings.vessel) if settings.vessel else None
    logs = [*arguments.logs, *arguments.check]
    check_output(output, [*map(whole_log, logs), *filter(None, [source, arguments.config])])
    for i, log in enumerate(logs):
        if log.resolve() in (other.resolve() for other in logs[:i]):
            raise InputError(f"{log} is given twice")

    rehearse(output)
    spells, others = (_read(group, start, settings) for group in (arguments.logs, arguments.check))
    result = identify(spells, start, arguments.mass is not None, arguments.anchor)
    checked = check(others, start, result.vessel)
    swing = geometric_mean(swing_ratios(others, start, result.vessel)) if others else None
    warnings = summary.warnings(result, swing)
    remarks = [f"Fitted by `dob identify` to {result.seconds:.0f} s of log."]
    remarks += [f"{summary.GOOD.capitalize()}."] * result.good
    remarks += [f"Warning: {text}" for text in warnings]
    original = load_yaml(source) if source else {}
    write_vessel(output, result.vessel, original, remarks, summary.notes(result))

    print(*summary.report(result), sep="\n")
    if checked:
        print("", *summary.comparison("the check logs", checked), sep="\n")
    if swing is not None:
        print(f"swing on the check logs: {swing:.2f} times the start's")
    print(f"\n{result.seconds:.0f} s of log -> {output}", flush=True)
    for text in warnings:
        say(f"warning: {text}")


def _start(arguments: argparse.Namespace, settings: Settings) -> Vessel:
    if settings.vessel and (arguments.mass, arguments.length, arguments.beam) == (None, None, None):
        return Vessel.load(settings.vessel)
    if arguments.mass is None or not settings.vessel and None in (arguments.length, arguments.beam):
        raise InputError(
            "to start from, give --vessel, or all of --mass, --length and --beam, or --mass with a"
            " --vessel that has a length"
        )
    mass = to_number(arguments.mass, "--mass", 0.01, 1e9)
    length, beam = (
        None if text is None else to_number(text, flag, least, 1000.0)
        for text, flag, least in (
            (arguments.length, "--length", 0.1),
            (arguments.beam, "--beam", 0.01),
        )
    )

    def hull(length: float) -> Hull:
        return rough_hull(mass, length, beam or _USUAL_BEAM * length)

    if length and not settings.vessel:
        return Vessel(arguments.output.stem, length, hull(length))
    return load_vessel(settings.vessel, length, hull)


def _read(logs: list[Path], vessel: Vessel, settings: Settings) -> list[Spell]:
    """The calibration is to be fitted, so neither the file's nor a learnt delay may be applied."""
    vessel = vessel.uncalibrated()
    settings = replace(settings, learn=False, velocity_delay=settings.velocity_delay or 1e-9)
    spells, problems = [], []
    for trip in trips(logs, vessel, settings):
        log = trip[0]
        with open_source(trip, vessel, settings) as source:
            if source.choice:
                say(f"{log.name}: {source.choice}")
            found = read_spells(with_progress(source), vessel)
            health = source.conditioner.intake.health
            for text in (*source.notes, *health.warnings.values()):
                say(f"warning: {log.name}: {text}")
        spells += found
        if not found:
            least = (FEWEST + 1) * vessel.time_scale
            problem = f"{log} has no {least:.0f} s of usable velocity and thrust"
            problems.append("; ".join([problem, *health.summary()]))
    if problems and not spells:
        raise InputError(problems[0])
    for problem in problems:
        say(f"warning: left out: {problem}")
    return spells
