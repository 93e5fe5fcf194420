"""Measured angles of thrusters beside their commands."""

import math

import numpy as np
import pytest

from dob_framework.conditioning.health import NO_THRUST, Health
from dob_framework.conditioning.intake import Intake
from dob_framework.inputs.commands import angle_reader
from dob_framework.settings.observer import Settings
from yardsticks.gazebo import WAMV, joint_states

SETTINGS = Settings().with_values({"preset": "vrx"})


def pushes(measured, commanded=0.0, offset=0.0):
    """The direction of the force over each step of 0.05 s, or the cause. Angles come at 100 Hz."""
    intake, found = Intake(WAMV, SETTINGS, Health()), {}
    intake.thrust.skip_to(0.0)
    intake.add_thrust(0.0, [100.0, 100.0], (0, 1))
    if commanded is not None:
        intake.add_thrust(0.0, [commanded] * 2, (2, 3))
    for k in range(1, 301):
        if (angle := measured(k / 100)) is not None:
            intake.add_angles(k / 100 + offset, [angle] * 2, (2, 3))
        if k % 5 == 0:
            (x, y, _), cause = intake.thrust.advance(k / 100)
            found[k / 100] = cause or math.atan2(y, x)
    return found


def test_a_measured_angle_overrules_its_command_and_does_not_lag():
    found = pushes(lambda t: 0.3 * t, commanded=-1.0)
    for t in (0.5, 1.0, 3.0):
        assert found[t] == pytest.approx(0.3 * (t - 0.025), abs=5e-4)


@pytest.mark.parametrize(("commanded", "after"), [(0.2, pytest.approx(0.2)), (None, NO_THRUST)])
def test_when_the_readings_stop_the_command_holds_again_if_there_is_one(commanded, after):
    found = pushes(lambda t: 0.5 if t < 1 else None, commanded)
    assert found[1.0] == pytest.approx(0.5)
    assert found[2.0] == after


@pytest.mark.parametrize(("angle", "offset"), [(0.5, -3.0), (0.5, 1e6), (np.nan, 0.0)])
def test_readings_on_another_clock_or_without_a_number_are_left_out(angle, offset):
    assert list(pushes(lambda _: angle, 0.2, offset).values())[5:] == pytest.approx([0.2] * 55)


def test_joints_are_found_by_name():
    read, message = angle_reader(WAMV, SETTINGS), joint_states(1, 0.1, 0.2)
    assert read(message) == ([0.1, 0.2], (2, 3))
    message.name = ["mast", "right", "wheel", "left/wheel", "left"]  # the last has no position
    assert read(message) == ([40.0], (3,))
