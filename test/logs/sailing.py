"""A boat whose force is known from a formula, to be written in any format."""

import math

import numpy as np
import pytest
from support import dob, read_table

from dob_framework.files.yaml_file import parse_yaml
from dob_framework.vessel.vessel import read_vessel

pytest.importorskip("pymavlink")
from yardsticks.ardupilot_logs import State, steady

BOAT_FILE = """
name: boat
length: 2.0
mass: {m11: 80, m22: 160, m33: 40}
damping: {Xu: -30, Yv: -100, Nr: -40}
thrusters:
  - {name: left, y: 0.4, channel: 3, min: 1100, max: 1900, curve: {table: [[1100, -40], [1900, 40]]}}
  - {name: right, y: -0.4, channel: 1, min: 1100, max: 1900, curve: {table: [[1100, -40], [1900, 40]]}}
"""  # noqa: E501
BOAT = read_vessel(parse_yaml(BOAT_FILE), "boat")
# While crabbing, in marine axes: drag less thrust, the drag of the set, and the moment that holds
# the heading against the thruster's and Munk's.
FORCE = (30 - 10, 100 * 0.2, 10 * 0.4 + (160 - 80) * 1 * 0.2)


def replayed(path, *options):
    """The options may begin with further logs."""
    (path.parent / "boat.yaml").write_text(BOAT_FILE)
    output = path.parent / "out.csv"
    status = dob("replay", path, *options, "--vessel", path.parent / "boat.yaml", "-o", output)
    return None if status else read_table(output)


def crabbing(start, end, **fields):
    """Heading east at 1 m/s, and set south at 0.2 m/s. The right thruster gives 10 N."""
    noise = np.random.default_rng(0).normal(0, 1e-4, (round(10 * (end - start)), 3))
    return [
        State(s.t, -0.2 * s.t, s.t, a - 0.2, b + 1, math.pi / 2, c, (1600, 0, 1500), **fields)
        for s, (a, b, c) in zip(steady(start, end), noise, strict=True)
    ]
