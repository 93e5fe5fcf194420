import math

import pytest

from dob_framework import Vessel
from dob_framework.conditioning.locating import with_antenna
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.actuators import ThrusterSet

BLUEBOAT, WAMV = Vessel.load("blueboat"), Vessel.load("wamv")


def final_speed(vessel, command):
    simulator = Simulator({"duration": 10, "rate": 10}, vessel, use_thrusters=True)
    while not simulator.finished:
        simulator.step(None, command)
    return simulator.nu[0]


def test_the_blueboat_has_its_stated_thrust_and_speed():
    assert BLUEBOAT.channels == (3, 1)
    thrusters = ThrusterSet(BLUEBOAT.thrusters)
    assert thrusters.steady([1100, 1900]) == pytest.approx((8.2 * 9.81, 0, 0), abs=0.1)
    assert thrusters.steady([1510, 1510]) == (0, 0, 0)
    assert thrusters.steady([1510, 1900])[2] > 0  # the right motor alone turns it to port
    assert final_speed(BLUEBOAT, [1100, 1900]) == pytest.approx(3.0, rel=0.05)


def test_the_wamv_runs_at_the_speed_where_the_drag_of_vrx_meets_the_thrust():
    assert WAMV.command_names == ["left", "right", "left_angle", "right_angle"]
    drag_at_two = 100 * 2 + 150 * 2**2
    assert final_speed(WAMV, [drag_at_two / 2] * 2 + [0, 0]) == pytest.approx(2.0, rel=1e-3)


def test_the_engines_of_the_wamv_stop_at_half_a_turn():
    thrusters = ThrusterSet(WAMV.thrusters)
    assert thrusters.steady([100, 0, 4.0, 0])[:2] == pytest.approx((-100, 0))
    thrusters.settle([100, 0, 3.0, 0])
    swept = thrusters.advance([100, 0, -3.0, 0], 0.6)  # the long way, through ahead, at 10 rad/s
    assert swept[0] == pytest.approx(100 * math.sin(3.0) / 3.0, rel=0.02)


@pytest.mark.parametrize(
    ("parameters", "place"),
    [
        ({"velocity_type": "NavSatFix"}, (-0.85, 0, 1.03)),
        ({"velocity_type": "NavSatFix", "sensor_x": 0.5}, (0.5, 0, 1.03)),
        ({"velocity_type": "PoseStamped"}, (0, 0, 0)),
    ],
)
def test_the_antenna_of_the_wamv_places_a_fix_only_and_yields_to_a_parameter(parameters, place):
    settings = with_antenna(WAMV, Settings().with_values(parameters))
    assert (settings.sensor_x, settings.sensor_y, settings.sensor_z) == place
