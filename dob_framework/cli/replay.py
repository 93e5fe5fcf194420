"""`dob replay`."""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dob_framework.cli.options import (
    add_input_options,
    add_logs,
    read_settings,
    say,
    whole_log,
    with_progress,
)
from dob_framework.errors import InputError
from dob_framework.files.atomic import check_output, rehearse
from dob_framework.files.yaml_file import locate
from dob_framework.replay.events import noted
from dob_framework.replay.replay import Replay, Step, open_replay
from dob_framework.replay.writers import write_estimates
from dob_framework.simulation.scoring import Score
from dob_framework.vessel.vessel import Vessel

_MOST_NAMED = 10  # events in the summary


def configure(parser: argparse.ArgumentParser) -> None:
    add_logs(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help=".csv, .mcap, .db3 or a new bag folder"
    )
    add_input_options(parser)
    parser.add_argument("--estimator", metavar="E", help="cascade (default), paper or adaptive")
    parser.add_argument(
        "--smooth", action="store_true", help="use later samples too (implies adaptive)"
    )
    parser.add_argument("--world", action="store_true", help="add world_x and world_y to the CSV")
    parser.add_argument(
        "--save-vessel",
        type=Path,
        metavar="OUT.yaml",
        help="write the learnt vessel (implies learn)",
    )
    parser.add_argument("--report", type=Path, metavar="OUT.html", help="write a report page")
    parser.add_argument(
        "--events",
        type=Path,
        metavar="EVENTS.csv",
        help="write the impacts, holds and thruster faults (implies adaptive)",
    )


def run(arguments: argparse.Namespace) -> None:
    settings = read_settings(arguments)
    if arguments.smooth or (
        (arguments.save_vessel or arguments.events) and not arguments.estimator
    ):
        settings = replace(settings, estimator="adaptive")
    if arguments.save_vessel:
        settings = replace(settings, learn=True)
    if arguments.events and settings.estimator != "adaptive":
        raise InputError(f"--events needs the adaptive estimator, not {settings.estimator}")
    vessel = Vessel.load(settings.vessel)
    wanted = (arguments.output, arguments.report, arguments.save_vessel, arguments.events)
    outputs = [path for path in wanted if path]
    if not outputs:
        raise InputError("nothing to write: give -o OUT.csv or --report OUT.html")
    inputs = [*map(whole_log, arguments.logs), locate("vessel", settings.vessel)]
    inputs += filter(None, [arguments.config, Path(settings.memory) if settings.memory else None])
    for i, output in enumerate(outputs):
        check_output(output, inputs + outputs[:i])
    for output in filter(None, (arguments.save_vessel, arguments.events)):
        rehearse(output)

    score, tally = Score(vessel.arm), Counter[bool]()
    log = arguments.logs[0]  # the source's choice names them all
    with open_replay(arguments.logs, vessel, settings) as replay:
        if replay.source.choice:
            say(replay.source.choice)
        steps = replay.steps(with_progress(replay.source), innovations=bool(arguments.report))
        if arguments.smooth:
            from dob_framework.replay.smoothing import smoothed

            steps = smoothed(steps, replay.pipeline)
        steps = _checked(steps, replay, score, tally, log)
        if arguments.events:
            steps = noted(steps, replay.pipeline, arguments.events)
        if arguments.report:
            from dob_framework.report.trip.page import reported

            steps = reported(steps, replay, log, arguments.report, arguments.smooth)
        if arguments.output:
            wind = replay.source.has_anemometer
            write_estimates(
                arguments.output, steps, replay.pipeline.settings, arguments.world, wind
            )
        else:
            for _ in steps:
                pass
        if arguments.save_vessel:
            replay.pipeline.save_vessel(arguments.save_vessel)
        _summarise(replay, score, tally, outputs)


def _checked(
    steps: Iterator[Step], replay: Replay, score: Score, tally: Counter[bool], log: Path
) -> Iterator[Step]:
    """Score what has a truth, and fail before anything is written if no sample was usable."""
    step = None
    for step in steps:
        tally[step.estimate.valid] += 1
        if step.truth:
            score.add(step.estimate.t, step.estimate.force, step.truth)
        yield step
    if step is None:
        reasons = "; ".join(replay.pipeline.health.summary()) or "it holds no samples"
        raise InputError(f"{log} gave no estimate: {reasons}")


def _summarise(replay: Replay, score: Score, tally: Counter[bool], outputs: list[Path]) -> None:
    health, monitor = replay.pipeline.health, replay.pipeline.monitor
    verdict = str(monitor.verdict)
    for text in (*replay.notes, *health.warnings.values()):
        if text != verdict:
            say(f"warning: {text}")
    count, valid = tally.total(), tally[True]
    print(f"{count} estimates, {valid} valid -> {', '.join(map(str, outputs))}")
    for line in health.summary():
        print(line)
    events = replay.pipeline.events
    for event in events[:_MOST_NAMED]:
        end = "" if event.end is None else f" to {event.end:.1f} s"
        print(f"event from {event.t:.1f} s{end}: {event.text}")
    if len(events) > _MOST_NAMED:
        print("and further events, which --events lists")
    if unchecked := "; ".join(monitor.unchecked):
        print(f"unchecked: {unchecked}")
    print(verdict)
    if score.count:
        print(f"error against the log's truth: {score.error:.1f} N")
    if not valid:
        say("warning: no estimate is valid; `dob info` may show why")
