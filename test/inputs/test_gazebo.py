"""VRX's WAM-V as Gazebo itself sailed it. The quick cases take the first part of each trip."""

import math

import pytest
from support import DATA, needs_data, sweep

from yardsticks import gazebo
from yardsticks.recordings import write_bag

pytestmark = needs_data

START, WHOLE = 27, math.inf  # s


def error(folder, trip, messages, estimator="adaptive", **settings):
    found = gazebo.scores(trip, write_bag(folder / "trip.mcap", messages), estimator, **settings)
    assert found["valid"] == 1
    return found["error"]


LIMITS = [
    ("calm", START, 1),
    ("calm", WHOLE, 1),
    ("rattle", WHOLE, 3),
    ("wind", WHOLE, 9),
    ("wrench", WHOLE, 9),
]


@pytest.mark.parametrize(("trip", "seconds", "limit"), sweep(LIMITS, LIMITS[0]))
def test_the_force_is_found(tmp_path, trip, seconds, limit):
    assert error(tmp_path, trip, gazebo.messages(trip, seconds)) <= limit


@pytest.mark.parametrize("seconds", sweep([24, WHOLE], 24))
def test_with_the_accelerometer_a_ramp_of_the_thrust_is_no_failed_trial(tmp_path, seconds):
    assert error(tmp_path, "wrench", gazebo.messages("wrench", seconds), accelerometer=True) <= 9


TREMORS = [("calm", 22), ("calm", WHOLE), ("wrench", WHOLE)]


@pytest.mark.parametrize(("trip", "seconds"), sweep(TREMORS, TREMORS[0]))
def test_the_tremor_of_a_fix_without_noise_is_no_jump(tmp_path, trip, seconds):
    limit = 1 if trip == "calm" else 12
    assert error(tmp_path, trip, gazebo.messages(trip, seconds), "cascade") <= limit


def test_a_step_of_the_thrust_is_not_taken_for_a_rattle(tmp_path):
    assert error(tmp_path, "wind", gazebo.messages("wind", START), "cascade") <= 9


RATTLES = [("cascade", START, 15), ("cascade", WHOLE, 15), ("adaptive", WHOLE, 12)]


@pytest.mark.parametrize(("estimator", "seconds", "limit"), sweep(RATTLES, RATTLES[0]))
def test_a_rattle_does_not_hide_the_wind(tmp_path, estimator, seconds, limit):
    rattling = gazebo.rattling(gazebo.messages("wind", seconds), 62)
    assert error(tmp_path, "wind", rattling, estimator) <= limit


@pytest.mark.parametrize(("seconds", "imu"), sweep([(START, False), (WHOLE, True)], (START, False)))
def test_the_engines_true_angles_need_no_commands(tmp_path, seconds, imu):
    recorded = gazebo.with_joint_states("steer", gazebo.messages("steer", seconds))
    measured = (each for each in recorded if not each.topic.endswith("/pos"))
    assert error(tmp_path, "steer", measured, accelerometer=imu) <= 1.5


def test_heights_count_from_the_centre_of_mass():
    with gazebo.opened(DATA / "vrx" / "calm.mcap") as source:
        next(source.samples())
        intake = source.conditioner.intake
    assert intake.frames.sensor == pytest.approx(gazebo.WAMV.antenna)
    assert intake.imu_place == pytest.approx((0.3, -0.2, 1.03))
