"""Helpers that several test files share."""

from pathlib import Path

import numpy as np
import pytest

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.cli.main import main
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.hull import Hull
from yardsticks.sensors import SYSTEMS

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the reference logs are not in ../shared/data"
)

FERRY = Vessel.load("milliampere")
OTTER = Vessel.load("otter")
# 30 kg, with strong sway-yaw coupling and stiff damping.
SKIFF = Vessel(
    "skiff",
    1.0,
    Hull(m11=33, m22=50, m33=7, m23=2, m32=14, Xu=-25, Yv=-10, Yvv=-100, Nr=-2, Nrr=-4),
)
ESTIMATORS = ("cascade", "paper", "adaptive")


def sweep(cases, *quick):
    """Parameters of which only the `quick` ones run unless the mark `sweep` is asked for."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else (case,)),
            marks=() if case in quick else pytest.mark.sweep,
        )
        for case in cases
    ]


def first_seconds(path, seconds, folder):
    """A copy of the start of a CSV log whose first column is the time."""
    header, *rows = path.read_text().splitlines(keepends=True)
    kept = (row for row in rows if float(row.partition(",")[0]) < seconds)
    (folder / path.name).write_text(header + "".join(kept))
    return folder / path.name


def simulated(vessel=FERRY, seed=0, **scenario):
    return list(Simulator({"duration": 40, "rate": 20} | scenario, vessel, seed).run())


def observed(records, vessel=FERRY, estimator="cascade", **parameters):
    observer = DisturbanceObserver(vessel, estimator, **parameters)
    return [observer.update(r.t, r.measured, r.tau, r.eta[2]) for r in records if r.measured]


def forces(estimates):
    return np.array([estimate.force for estimate in estimates])


def dob(*arguments):
    """Run the command line in this process, and return its status."""
    return main([str(argument) for argument in arguments])


def read_table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def columns(table, prefix):
    return np.column_stack([table[f"{prefix}_{axis}"] for axis in "xyn"])


def zigzag(system, seed=7, **changes):
    """The `crossing` scenario with sharper turns, as that navigation system records it."""
    scenario = load_yaml(locate("scenario", "crossing"))
    steps = [[0, 0.1, 0, 0.2], [3, 0.1, 0, 0.04], [40, 0.1, 0, -0.3], [43, 0.1, 0, -0.04]]
    scenario["thrust"] |= {"steps": steps, "repeat": 80}
    sensor = SYSTEMS[system] if isinstance(system, str) else system
    return list(
        Simulator(scenario | {"duration": 200, "sensor": sensor} | changes, seed=seed).run()
    )
