"""`dob identify`."""

import argparse
from dataclasses import replace
from pathlib import Path

from dob_framework.cli.options import (
    add_input_options,
    read_settings,
    say,
    whole_log,
    with_progress,
)
from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic, check_output
from dob_framework.files.section import to_number
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.fitting.prior import rough_hull
from dob_framework.fitting.windows import FEWEST, Spell, block_time, read_spells
from dob_framework.identification import summary
from dob_framework.identification.identify import identify
from dob_framework.identification.prediction import check
from dob_framework.replay.sources import open_source
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", type=Path, nargs="+", metavar="LOG", help="CSV files or bags")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="VESSEL.yaml", help="the fitted file"
    )
    add_input_options(parser)
    parser.add_argument("--mass", metavar="KG", help="start from the size, in place of a hull")
    parser.add_argument("--length", metavar="M", help="goes with --mass")
    parser.add_argument("--beam", metavar="M", help="goes with --mass")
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

    with atomic(output) as scratch:
        spells, others = (
            [spell for log in group for spell in _read(log, start, settings)]
            for group in (arguments.logs, arguments.check)
        )
        result = identify(spells, start, rough=arguments.mass is not None)
        checked = check(others, start, result.fit.hull)
        warnings = summary.warnings(result, checked)
        text = summary.vessel_file(result, load_yaml(source) if source else {}, warnings)
        scratch.write_text(text, encoding="utf-8")
        Vessel.load(scratch)

    print(*summary.report(result), sep="\n")
    if checked:
        print("", *summary.comparison("the check logs", checked), sep="\n")
    print(f"\n{result.seconds:.0f} s of log -> {output}", flush=True)
    for text in warnings:
        say(f"warning: {text}")


def _start(arguments: argparse.Namespace, settings: Settings) -> Vessel:
    size = (arguments.mass, arguments.length, arguments.beam)
    if size == (None, None, None) and settings.vessel:
        return Vessel.load(settings.vessel)
    if None in size:
        raise InputError("to start from, give --vessel, or all of --mass, --length and --beam")
    mass = to_number(arguments.mass, "--mass", 0.01, 1e9)
    length = to_number(arguments.length, "--length", 0.1, 1000.0)
    hull = rough_hull(mass, length, to_number(arguments.beam, "--beam", 0.01, 1000.0))
    if settings.vessel:
        return replace(Vessel.load(settings.vessel), length=length, hull=hull)
    return Vessel(arguments.output.stem, length, hull)


def _read(log: Path, vessel: Vessel, settings: Settings) -> list[Spell]:
    with open_source(log, vessel, settings) as source:
        spells = read_spells(with_progress(source), vessel.length)
        health = source.conditioner.intake.health
        for text in (*source.notes, *health.warnings.values()):
            say(f"warning: {log.name}: {text}")
    if not spells:
        least = (FEWEST + 1) * block_time(vessel.length)
        problem = f"{log} has no {least:.0f} s of usable velocity and thrust"
        raise InputError("; ".join([problem, *health.summary()]))
    return spells
