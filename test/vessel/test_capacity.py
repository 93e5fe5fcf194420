"""The share of the thrusters' capacity, against statics and against a linear program."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.capacity import Capacity
from dob_framework.vessel.steering import Steering
from dob_framework.vessel.thrusters import Thruster
from dob_framework.vessel.vessel import Vessel

FERRY, OTTER = Vessel.load("milliampere"), Vessel.load("otter")
AHEAD, ASTERN = 0.01108 * 103.9**2, 0.006445 * 101.7**2  # newtons from one of the Otter's two


@pytest.mark.parametrize(
    ("vessel", "demand", "share"),
    [
        (FERRY, (500, 0, 0), 0.5),
        (FERRY, (600, -800, 0), 1.0),  # although neither axis alone is at its limit
        (FERRY, (0, 500, 900), 1.0),  # all from the fore thruster, 1.8 m forward
        (replace(FERRY, calibration=Calibration(gain=(0.5, 1, 1))), (250, 0, 0), 0.5),
        (OTTER, (100, 0, 0), 50 / AHEAD),
        (OTTER, (-100, 0, 0), 50 / ASTERN),
        (OTTER, (0, 999, 7.9), 10 / ASTERN),  # it has no sway thrust, and turns on 2 × 0.395 m
    ],
)
def test_the_share_is_that_of_the_busiest_thruster(vessel, demand, share):
    assert Capacity(vessel).share(np.array([demand], float)) == pytest.approx([share], rel=0.01)


def least_share(thrusters, demand):
    """Each thruster mixes its extreme pushes, with weights that add up to at most the share."""
    columns, owners = [], []
    for i, t in enumerate(thrusters):
        angles = np.linspace(max(t.steering.low, -math.pi), min(t.steering.high, math.pi), 60)
        circle = [(force, angle) for force in (t.min, t.max) for angle in angles]
        pushes = circle if t.azimuth else [(t.min, 0.0), (t.max, 0.0)]
        columns += [t.wrench(*push) for push in pushes]
        owners += [i] * len(pushes)
    limits = [[*(np.array(owners) == i), -1] for i in range(len(thrusters))]
    effects = np.array([*columns, (0, 0, 0)]).T
    return linprog([0] * len(columns) + [1], limits, [0] * len(limits), effects, demand).fun


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(0, 2**32), st.lists(st.booleans(), min_size=3, max_size=5), st.floats(0.2, 60))
def test_the_share_is_the_least_that_any_allocation_needs(seed, azimuths, size):
    random, most = np.random.default_rng(seed), 100 * size**3
    thrusters = tuple(
        Thruster(str(i), *size * random.uniform(-1, 1, 2), random.uniform(0, 6), turns)
        for i, turns in enumerate(azimuths)
    )
    stops = [Steering(-stop, stop) for stop in random.choice([0.5, 1.5, 2.5, math.inf], 5)]
    thrusters = tuple(
        replace(t, min=-0.6 * most, max=most, steering=stops[i]) for i, t in enumerate(thrusters)
    )
    demand = most * random.normal(size=3) * (1, 1, size)
    capacity = Capacity(replace(FERRY, thrusters=thrusters))
    assume(capacity.together)
    expected = least_share(thrusters, demand)
    assert capacity.share(demand[None]) == pytest.approx([expected], rel=0.03)
