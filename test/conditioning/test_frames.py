"""However the same motion is described, the force is the same."""

import math

import numpy as np
import pytest
from support import FERRY, OTTER, forces, observed, simulated, sweep

from dob_framework import DisturbanceObserver
from dob_framework.simulation.simulator import Simulator

FLIP = np.array([1, -1, -1])
RECORDS = simulated(
    duration=20,
    rate=5,
    heading_deg=90,
    forces=[{"force": [60, -30, 0], "frame": "world"}],
    thrust={"steps": [[0, 200, 50, 80]]},
)
EXPECTED = forces(observed(RECORDS))


def turned(vector, angle):
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]) @ vector


def run(describe, **parameters):
    observer = DisturbanceObserver(FERRY, **parameters)
    return [observer.update(r.t, *describe(np.array(r.nu), r.tau, r.eta[2])) for r in RECORDS]


def same(estimates, expected=EXPECTED):
    return forces(estimates) == pytest.approx(expected, abs=1e-4)


def test_a_twist_in_the_world_frame():
    assert same(run(lambda nu, tau, psi: (turned(nu, psi), tau, psi), twist_frame="world"))


def test_a_twist_in_north_east_down():
    def describe(nu, tau, psi):
        east, north, rate = turned(nu, psi)
        return (north, east, -rate), tau, math.pi / 2 - psi

    assert same(run(describe, twist_frame="world", velocity_axes="marine", output_axes="ros"))


def test_a_world_twist_without_a_heading_is_dropped():
    assert not any(run(lambda nu, tau, psi: (nu, tau), twist_frame="world"))


def test_each_input_and_the_output_has_its_own_axes():
    assert same(run(lambda nu, tau, _: (nu * FLIP, tau), velocity_axes="marine", output_axes="ros"))
    assert same(run(lambda nu, tau, _: (nu, tau * FLIP), thrust_axes="marine"))
    assert same(run(lambda nu, tau, _: (nu, tau), output_axes="marine"), EXPECTED * FLIP)


@pytest.mark.parametrize("frame", ["body", "world"])
def test_a_sensor_that_is_offset_and_turned(frame):
    def describe(nu, tau, psi):
        there = nu + (0.5 * nu[2], 2 * nu[2], 0)
        return turned(there, psi if frame == "world" else -0.3), tau, psi + 0.3

    estimates = run(describe, sensor_x=2, sensor_y=-0.5, sensor_yaw=0.3, twist_frame=frame)
    assert same(estimates)
    assert estimates[-1].world == pytest.approx((60, -30, 0), abs=4)


def test_the_world_force_in_marine_axes_is_north_and_east():
    estimates = run(lambda nu, tau, psi: (nu, tau, psi), output_axes="marine")
    assert estimates[-1].world == pytest.approx((-30, 60, 0), abs=4)
    assert run(lambda nu, tau, _: (nu, tau))[-1].world is None


@pytest.mark.parametrize("vessel", [FERRY, OTTER], ids=["ferry", "otter"])
@pytest.mark.parametrize("axes", sweep(["ros", "marine"], "marine"))
def test_thruster_commands_give_the_force_through_lag_and_turning(vessel, axes):
    steps = [[0, 0.3, 0, 0], [5, 0, 0.3, 0.1], [9, -0.3, 0.1, -0.1]]
    scenario = {"duration": 15, "rate": 50, "thrust": {"unit": "capacity", "steps": steps}}
    simulator = Simulator(
        scenario | {"forces": [{"force": [10, 5, 1]}]}, vessel, use_thrusters=True
    )
    observer = DisturbanceObserver(vessel, thrust_type="Float64MultiArray", thrust_axes=axes)
    estimates = []
    while not simulator.finished:
        command = simulator.scripted_command()
        record = simulator.step(None, command)
        sent = [-c if axes == "marine" and i >= 2 else c for i, c in enumerate(command)]
        estimates.append(observer.update(record.t, record.nu, sent))
    assert abs(forces(estimates[200:]) - (10, 5, 1)).max() < 0.5
