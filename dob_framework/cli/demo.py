"""`dob demo`."""

import argparse
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.atomic import rehearse
from dob_framework.nodes.isolation import isolate
from dob_framework.nodes.main import NO_ROS
from dob_framework.nodes.processes import child, node_command
from dob_framework.report.figures import check_figure_name, force_figure, save
from dob_framework.simulation.scoring import Score
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_VESSEL = "milliampere"
_LIMIT = 180.0  # s, for a busy machine
_SPEED = 8.0
_PRINT_EVERY = 5.0  # simulated seconds


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("dob_demo.png"), metavar="PLOT.png"
    )
    parser.add_argument("--estimator", choices=("cascade", "paper", "adaptive"), default="cascade")


def run(arguments: argparse.Namespace) -> None:
    if find_spec("rclpy") is None:
        raise InputError(NO_ROS)
    check_figure_name(arguments.output)
    rehearse(arguments.output)
    print(f"milliAmpere in gusts and a squall, at up to {_SPEED:g} times real time")
    rows = _run_nodes(arguments.estimator)
    arm = Vessel.load(_VESSEL).arm
    score, blind = Score(arm), Score(arm)
    for t, estimate, truth in rows:
        score.add(t, estimate, truth)
        blind.add(t, ZERO, truth)
    times, estimates, truths = zip(*rows, strict=True)
    title = f"milliAmpere in gusts and a squall: RMS error {score.error:.0f} N"
    save(force_figure(title, times, truths, {arguments.estimator: estimates}), arguments.output)
    print(f"RMS error {score.error:.1f} N, on a disturbance of {blind.error:.0f} N")
    print(f"plot saved to {arguments.output}")


def _run_nodes(estimator: str) -> list[tuple[float, Vec, Vec]]:
    isolate()
    from dob_framework.nodes.watcher import watch

    scenario = {"scenario": "demo", "speed": _SPEED, "publish_clock": True}
    scenario |= {"lockstep": True, "thrust_source": "scenario", "wait_for": 2, "stop_at_end": True}
    observing = {"vessel": _VESSEL, "estimator": estimator}
    rows, next_print, deadline = [], 0.0, time.monotonic() + _LIMIT
    with (
        tempfile.TemporaryFile("w+") as log,
        child(node_command("observer", observing), _LIMIT + 5, log) as observer,
        child(node_command("simulator", scenario), _LIMIT + 5, log) as simulator,
    ):

        def running() -> bool:
            return observer.poll() is simulator.poll() is None and time.monotonic() < deadline

        print(
            f"{'time':>6}{'X [N]':>18}{'Y [N]':>18}{'N [Nm]':>18}\n{'':6}"
            + "  estimate   truth" * 3
        )
        for t, estimate, truth in watch(running):
            rows.append((t, estimate, truth))
            if t >= next_print:
                next_print = (t // _PRINT_EVERY + 1) * _PRINT_EVERY
                cells = "".join(
                    f"{e:10.0f}{true:8.0f}" for e, true in zip(estimate, truth, strict=True)
                )
                print(f"{t:6.0f}{cells}{'' if any(estimate) else '  warming up'}", flush=True)
        if simulator.poll() != 0 or not rows:
            log.seek(0)
            last = (log.read().strip().splitlines() or ["no output"])[-1]
            raise InputError(f"the nodes did not finish the run; their last line: {last}")
    return rows
