"""The share of the thrusters' capacity, against statics and against a linear program."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.capacity import Capacity, bearable, usage_of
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
    assert Capacity(vessel).share(np.array([demand], float)) == pytest.approx([share], rel=1e-3)


@pytest.mark.parametrize(("drift", "holds"), [(0.02, True), (0.05, False)])
def test_twin_screws_cannot_hold_against_a_side_force_that_moves_them(drift, holds):
    """The Otter's 2 m in 63 s is 0.032 m/s."""
    usage = usage_of(*Capacity(OTTER).weigh((100, 162.5 * drift, 0)))
    assert usage == pytest.approx(50 / AHEAD) if holds else 1 < usage < 2


def by_program(vessel, shares, demand, size):
    """The least drift, and then the least share. Each thruster mixes its extreme pushes."""
    columns, owners = [], []
    for i, (t, left) in enumerate(zip(vessel.thrusters, shares, strict=True)):
        angles = np.linspace(max(t.steering.low, -math.pi), min(t.steering.high, math.pi), 181)
        for angle in angles if t.azimuth else [0.0]:
            columns += [np.multiply(t.wrench(force, angle), left) for force in (t.min, t.max)]
            owners += [i, i]
    pushes, count = np.array(columns).T / size[:, None], len(columns)
    # The unknowns are the weights, what the hull bears on each axis, the share and the drift.
    effects = np.hstack((pushes, np.eye(3), np.zeros((3, 2))))
    limits = [[*(np.array(owners) == i), 0, 0, 0, -1, 0] for i in range(len(shares))]
    for row in np.vstack((np.eye(3), -np.eye(3))) * size / bearable(vessel):
        limits.append([*[0] * count, *row, 0, -1])

    def solve(goal, demand, loose, drift=None):
        borne = [(None, None) if each else (0, 0) for each in loose]
        bounds = [(0, None)] * count + borne + [(0, None), (0, drift)]
        costs = np.eye(count + 5)[goal]
        return linprog(costs, limits, [0] * len(limits), effects, demand, bounds, "highs")

    # An axis drifts if the thrusters alone cannot push both ways along it.
    loose = [any(solve(-2, way * axis, [0, 0, 0]).status for way in (1, -1)) for axis in np.eye(3)]
    drift = solve(-1, demand / size, loose).fun
    return solve(-2, demand / size, loose, drift * (1 + 1e-7) + 1e-9).fun, drift


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 2**32), st.lists(st.booleans(), min_size=1, max_size=4), st.floats(0.2, 60))
def test_the_share_is_the_least_that_any_allocation_needs(seed, azimuths, size):
    random, most, thrusters = np.random.default_rng(seed), 100 * size**3, []
    tidy = random.random() < 0.5  # as on real boats: in line, and pointing along an axis
    for i, turns in enumerate(azimuths):
        x, y = size * (random.integers(-1, 2, 2) if tidy else random.uniform(-1, 1, 2))
        angle = random.choice([0, 0, math.pi / 2]) if tidy else random.uniform(0, 6)
        stop, ahead = random.choice([0.5, 1.5, 2.5, math.inf]), most * random.uniform(0.3, 1)
        limits = {"min": -random.choice([0, 0.6, 1]) * ahead, "max": ahead}
        steering = Steering(-stop, stop)
        thrusters.append(Thruster(str(i), x, y, angle, turns, steering=steering, **limits))
    vessel = replace(FERRY, length=2 * size, thrusters=tuple(thrusters))
    shares = random.choice([1, 1, 0.3], len(thrusters))
    lost = random.choice([None, None, 0])
    capacity = Capacity(vessel, lost)
    capacity.allow_for(shares)
    shares[0] *= lost is None
    units = most * np.array([1, 1, size])
    demand = units * random.normal(size=3)
    if random.random() < 0.5:  # one that they can give
        each = zip(thrusters, shares, strict=True)
        demand = sum(np.multiply(t.wrench(t.max, 0.0), s * random.random()) for t, s in each)
    expected = pytest.approx(by_program(vessel, shares, demand, units), rel=1.2e-3, abs=1e-4)
    assert capacity.weigh(tuple(demand)) == expected
    assert np.ravel(capacity.weigh_all(demand[None])) == expected
