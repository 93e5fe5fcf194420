import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FERRY, OTTER

from dob_framework.control.allocation import Allocator
from dob_framework.vessel.actuators import ThrusterSet, WrenchActuator
from dob_framework.vessel.curves import Curve
from dob_framework.vessel.thrusters import Thruster


def test_the_otter_pushes_harder_ahead_than_astern():
    ahead, astern = 0.01108 * 50**2, 0.006445 * 50**2
    expected = (ahead - astern, 0, -0.395 * (ahead + astern))  # left ahead turns it to starboard
    assert ThrusterSet(OTTER.thrusters).steady([50, -50]) == pytest.approx(expected)


def test_azimuth_thrusters_give_sway_and_yaw():
    thrusters = ThrusterSet(FERRY.thrusters)
    assert thrusters.steady([100, 0, math.pi / 2, 0]) == pytest.approx((0, 100, 180))
    assert FERRY.capacity == pytest.approx((1000, 1000, 1800))


def test_commands_saturate():
    assert ThrusterSet(FERRY.thrusters).steady([800, -600, 0, 0]) == pytest.approx((0, 0, 0))


def test_a_table_is_interpolated():
    curve = Curve(table=((-1.0, -20.0), (0.0, 0.0), (1.0, 50.0)))
    assert [curve.force(n) for n in (-1, -0.5, 0, 0.2, 1)] == pytest.approx([-20, -10, 0, 10, 50])


def test_lag_is_first_order():
    mean_share = math.exp(-1)  # of 1 - exp(-t) over one time constant
    lagging = ThrusterSet([Thruster("one", lag=0.5)])
    assert lagging.advance([100], 0.5)[0] == pytest.approx(100 * mean_share)
    assert WrenchActuator(0.5).advance([100, 0, 0], 0.5)[0] == pytest.approx(100 * mean_share)


def test_a_pod_turns_at_its_rate_by_the_shorter_way():
    thrusters = ThrusterSet(FERRY.thrusters)
    thrusters.settle([100, 0, 0, 0])
    x, y, _ = thrusters.advance([100, 0, math.radians(270), 0], 1.0)
    swept = math.radians(35)
    expected = (100 * math.sin(swept) / swept, -100 * (1 - math.cos(swept)) / swept)
    assert (x, y) == pytest.approx(expected, rel=1e-3)


def test_feedback_has_no_dynamics():
    wrench = ThrusterSet(FERRY.thrusters, feedback=True).advance([100, 0, math.pi / 2, 0], 0.01)
    assert wrench == pytest.approx((0, 100, 180))


@given(st.tuples(*[st.floats(-3000, 3000)] * 3))
@pytest.mark.parametrize("vessel", [FERRY, OTTER])
def test_allocated_commands_give_the_limited_wrench(vessel, wrench):
    allocator = Allocator(vessel)
    given_by_thrusters = ThrusterSet(vessel.thrusters).steady(allocator.commands(wrench))
    assert given_by_thrusters == pytest.approx(allocator.limit(wrench), abs=1e-3)
