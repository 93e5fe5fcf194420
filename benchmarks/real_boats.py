"""Real boats' logs: python -m benchmarks.real_boats FERRY_CLONE ESSO_CLONE.

The clones are of github.com/Andeshog/milliampere_data and github.com/NAOE-5thLab/FRT-DS-ESSO.
"""

import io
import sys
import tempfile
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from benchmarks import ferry_trials
from benchmarks.tables import table
from dob_framework import Vessel
from dob_framework.cli.main import main as dob
from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.learning.fitting.air import air_matrix, air_terms
from dob_framework.learning.fitting.weather import AIR
from dob_framework.replay.replay import open_replay
from dob_framework.settings.observer import Settings
from yardsticks import common
from yardsticks.common import DATA

_THRUSTER = "/usv_control/controller/{}_thruster"
VTEC = {
    "velocity_topic": "/vectornav/ins_2d/local_vel",
    "velocity_axes": "marine",
    "pose_topic": "/vectornav/ins_2d/NED_pose",
    "thruster_topics": [_THRUSTER.format("left"), _THRUSTER.format("right")],
}


def swing(log: Path, vessel: Vessel, **settings: Any) -> float:
    """The RMS of the estimate, without the best constant world-frame force and moment."""
    steps = common.replay(log, "adaptive", vessel, **settings)
    world = np.array([step.estimate.world for step in steps if step.estimate.valid])
    return float(np.sqrt((world / (1, 1, vessel.arm)).var(axis=0).sum()))


def fitted(
    name: str,
    used: Sequence[Path],
    others: Sequence[Path],
    start: Path | str,
    folder: Path,
    **settings: Any,
) -> list[str]:
    output = folder / "fitted.yaml"
    options = [f"--set={key}={value}" for key, value in settings.items()]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        refused = dob(["identify", *map(str, used), f"--vessel={start}", f"-o{output}", *options])
    if refused:
        return [name, "refused", "", ""]
    before, after = Vessel.load(start), Vessel.load(output)
    ratios = [swing(log, after, **settings) / swing(log, before, **settings) for log in others]
    figures = (np.exp(np.log(ratios).mean()), max(ratios), after.hull.m11 / before.hull.m11)
    return [name, *(f"{x:.2f}" for x in figures)]


def identification(clone: Path, folder: Path) -> None:
    logs, rows = ferry_trials.logs(clone, folder), []
    physical = [log for log in logs if log.name.startswith("physical")]
    for name, group in (("ferry, all runs", logs), ("ferry, physical_tests", physical)):
        for k in (0, 1):
            rows.append(
                fitted(f"{name} {k}", group[k::2], group[1 - k :: 2], "milliampere", folder)
            )
    start = folder / "vtec.yaml"
    thrusters = "thrusters: [{name: left, y: 0.205}, {name: right, y: -0.205}]\n"
    start.write_text((DATA / "vtec" / "vessel.yaml").read_text() + thrusters)
    runs = sorted((DATA / "vtec").glob("zz_*.bag"))
    for used, other in (runs, runs[::-1]):
        rows.append(fitted(used.name, [used], [other], start, folder, **VTEC))
    table("Swing on the other runs, over the start's", ("fitted on", "mean", "worst", "m11"), rows)


def exports(clone: Path, folder: Path) -> None:
    """Each trial as its folder of CSV files, against the same files merged by hand."""

    def forces(log: Path, **settings: str) -> Any:
        steps = common.replay(log, "adaptive", **settings)
        return np.array([(s.estimate.t, *s.estimate.force) for s in steps if s.estimate.valid])

    rows, marine = [], {"velocity_axes": "marine", "thrust_axes": "marine"}
    for run in sorted(path.parent for path in clone.glob("physical_tests/*/*/tau_actual.csv")):
        by_hand = forces(ferry_trials.merged(run, folder / "merged.csv"))
        by_hand[:, 0] += ferry_trials.start(run)
        rows.append([run.name])
        for topic, span in (
            ("navigation/twist_body", 0),
            ("vectorVS330/fix", 0),
            ("vectorVS330/fix", 10),
        ):
            named = {"velocity_topic": topic, "thrust_topic": "tau_actual"}
            named["pose_topic"] = "vectorVS330/heading" if "fix" in topic else "navigation/pose"
            rows[-1].append(f"{_difference(forces(run, **named, **marine), by_hand, span):.2f}")
    header = ("run", "from the velocity", "from the raw fix", "the same, as means over 10 s")
    table("The folder's difference from the merged log, as a share of the force", header, rows)


def _difference(rows: Any, reference: Any, span: float) -> float:
    t = np.arange(max(rows[0, 0], reference[0, 0]) + common.SETTLING, reference[-1, 0], 0.1)
    ours, theirs = (
        uniform_filter1d([np.interp(t, each[:, 0], axis) for axis in each.T[1:]], 1 + 10 * span).T
        / (1, 1, common.FERRY.arm)
        for each in (rows, reference)
    )
    return float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))


def anemometer(clone: Path, folder: Path) -> None:
    """Learn the wind's coefficients on one run, and foretell the others' sway force with them."""
    vessel, runs = Vessel.load(DATA / "esso-osaka" / "vessel.yaml"), []
    for path in sorted((DATA / "esso-osaka").glob("*.csv")):
        rows = np.genfromtxt(path, delimiter=",", skip_header=1)
        raw = np.genfromtxt(clone / "data" / "random" / path.name, delimiter=",", skip_header=1)
        wind = raw[:, 9:11]
        header = path.read_text().partition("\n")[0] + ",wind_speed,wind_angle"
        np.savetxt(
            log := folder / path.name,
            np.hstack((rows, wind)),
            "%.9g",
            ",",
            header=header,
            comments="",
        )
        with open_replay(log, vessel, Settings(estimator="adaptive", learn=True)) as replay:
            models = [
                (step.estimate.wind, replay.pipeline.environment.model) for step in replay.steps()
            ]
        known = np.mean([bool(force) for force, _ in models])
        weather = next(model.weather for _, model in models[::-1] if model.weather is not None)
        t, sway = np.transpose(
            [(s.estimate.t, s.estimate.force[1]) for s in common.replay(path, "smoother", vessel)]
        )
        terms = np.array([air_terms(from_bearing(*reading)) for reading in wind.tolist()])
        runs.append((weather, known, terms, np.interp(rows[:, 0], t, sway), rows[:, -1]))
    results = []
    for k, (weather, known, *_) in enumerate(runs):
        scores = []
        for _, _, terms, sway, theirs in runs[:k] + runs[k + 1 :]:
            ours = terms @ air_matrix(weather[AIR])[:, 1]
            scores.append([np.corrcoef(each, sway)[0, 1] for each in (ours, theirs)])
            scores[-1] += [np.std(sway - each) / np.std(sway) for each in (ours, theirs)]
        results.append([str(k), *(f"{x:.2f}" for x in (known, *np.mean(scores, axis=0)))])
    header = (
        "learnt on",
        "given",
        "correlation",
        "the authors'",
        "left of zero's error",
        "the authors'",
    )
    table(
        "The wind's sway force on the other Esso Osaka runs, against the smoother's",
        header,
        results,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        exports(Path(sys.argv[1]), Path(scratch))
        anemometer(Path(sys.argv[2]), Path(scratch))
        identification(Path(sys.argv[1]), Path(scratch))
