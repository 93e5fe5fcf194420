"""A Doppler velocity log: no yaw rate, pings without a lock, and the bottom or the water."""

import cmath
import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from sensor_messages import LOCKED, compass, dvl, ping, published

from dob_framework import InputError
from yardsticks import recordings as rec
from yardsticks.common import replay

WATER = LOCKED | {"velocity_mode": 2}
CURRENT = 0.1 + 0.15j  # m/s: a step that is too small for an outlier


def seconds(stamp):
    return (stamp - rec.EPOCH) / 1e9 - 18


def through_water(stamp, nu, pose):
    return ping(stamp, complex(*nu[:2]) - CURRENT * cmath.exp(-1j * pose[2]), **WATER)


def test_a_dvl_and_a_gyro_read_like_odometry_even_from_a_bag_of_humble(
    turning, tmp_path, assert_as_plain
):
    bag = rec.write_bag(tmp_path / "a.db3", published(turning, dvl))
    with closing(sqlite3.connect(bag)) as database:
        database.execute("DROP TABLE message_definitions")
    steps = replay(bag, "adaptive", rec.TWIN)
    assert_as_plain(steps, 1e-3)
    assert steps[-1].frame == "base_link"


def test_a_compass_will_do_for_the_yaw_rate(turning, replayed, assert_as_plain):
    def make(stamp, nu, pose):
        return {"/heading": compass(stamp, pose[2]), "/dvl": ping(stamp, complex(*nu[:2]))}

    assert_as_plain(replayed(published(turning, make)), 1.5)


@pytest.mark.parametrize("by_tree", [False, True])
def test_a_dvl_may_be_turned_and_away_from_the_origin(turning, replayed, assert_as_plain, by_tree):
    def make(stamp, nu, pose):
        there = (complex(*nu[:2]) + 1j * nu[2] * (0.5 - 0.2j)) * cmath.exp(-0.8j)
        return dvl(stamp, nu, pose) | {"/dvl": ping(stamp, there, **LOCKED)}

    down = {"x": math.cos(0.4), "y": math.sin(0.4)}
    link = rec.new(
        "geometry_msgs/msg/TransformStamped",
        header=rec.header(0, "base_link"),
        child_frame_id="dvl_link",
        transform={"translation": {"x": 0.5, "y": -0.2, "z": -0.3}, "rotation": down},
    )
    tree = rec.Message(
        "/tf_static", rec.EPOCH, rec.new("tf2_msgs/msg/TFMessage", transforms=[link])
    )
    said = {} if by_tree else {"sensor_x": 0.5, "sensor_y": -0.2, "sensor_yaw": 0.8}
    assert_as_plain(replayed([tree] * by_tree + list(published(turning, make)), **said), 1e-3)


def test_without_a_gyro_or_a_heading_there_is_no_estimate(turning, replayed):
    messages = list(published(turning[:50], dvl))
    with pytest.raises(InputError, match="a DVL has no yaw rate"):
        replayed(m for m in messages if m.topic != "/imu")
    steps = replayed(m for m in messages if m.topic != "/imu" or seconds(m.time) < 1)
    assert steps[-1].estimate.t - steps[0].estimate.t < 3.1


@pytest.mark.parametrize(
    ("velocity", "fields"),
    [
        (0.5, LOCKED | {"beam_velocities_valid": False}),
        (0.5, LOCKED | {"num_good_beams": 2}),
        (-32.768, LOCKED),
        (0.0, {}),
    ],
)
def test_a_ping_without_a_lock_is_not_used(turning, replayed, velocity, fields):
    def make(stamp, nu, pose):
        good = ping(stamp, complex(*nu[:2]), **(LOCKED if fields else {}))
        bad = ping(stamp, complex(velocity), **fields)
        return dvl(stamp, nu, pose) | {"/dvl": bad if seconds(stamp) >= 2 else good}

    assert len(replayed(published(turning[:40], make))) == 20


def test_the_water_is_left_alone_while_the_bottom_is_heard(turning, replayed, assert_as_plain):
    def between(stamp, nu, pose):
        return {"/dvl": through_water(stamp - 10**7, nu, pose)}

    water = [m._replace(time=m.time - 10**7) for m in published(turning, between)]
    both = [*published(turning, dvl), *(m for m in water if m.topic == "/dvl")]
    assert_as_plain(replayed(sorted(both, key=lambda m: m.time)), 1e-3)


@pytest.mark.parametrize("to_water", [False, True])
def test_after_a_change_of_track_the_estimate_owes_nothing_to_the_step(replayed, to_water):
    def make(stamp, nu, pose):
        water = seconds(stamp) >= 1 if to_water else seconds(stamp) < 3.5
        sent = {"/dvl": through_water(stamp, nu, pose)} if water else {}
        return dvl(stamp, nu, pose) | sent

    def valid(trip):
        estimates = (step.estimate for step in replayed(published(trip, make)))
        return {e.t: e.force for e in estimates if e.valid}

    trip = list(rec.trip(seed=11, duration=25))[-140::2]
    changed, fresh = valid(trip), valid(trip[9 if to_water else 35 :])
    assert fresh and changed.keys() == fresh.keys()
    assert np.array([*changed.values()]) == pytest.approx(np.array([*fresh.values()]), abs=0.01)


def test_the_track_is_no_witness_to_a_velocity_through_the_water(turning, replayed):
    def make(stamp, nu, pose):
        water = {"/fix": rec.fix(stamp, *pose[:2]), "/dvl": through_water(stamp, nu, pose)}
        return dvl(stamp, nu, pose) | water

    assert replayed(published(turning[:30], make))[-1].position is None


def test_learn_takes_no_velocity_through_the_water(turning, replayed):
    def make(stamp, nu, pose):
        return dvl(stamp, nu, pose) | {"/dvl": through_water(stamp, nu, pose)}

    assert not replayed(published(turning[:40], make), learn=True)
