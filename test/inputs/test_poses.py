"""A heading and a position that come apart from the velocity, and a receiver's own velocity."""

import cmath
import math
from dataclasses import replace

import pytest
from sensor_messages import in_world, nmea, odometry_gps, published, twist

from yardsticks import recordings as rec


def beside_imu_and_fix(topic, frame, world):
    def make(stamp, nu, pose):
        fix = rec.fix(stamp, *pose[:2])
        fix.header.frame_id = "mast"
        velocity = twist(stamp, frame, *(in_world(nu, pose) if world else nu))
        return {"/imu": rec.imu(stamp, pose[2], nu[2]), "/fix": fix, topic: velocity}

    return make


def test_the_vel_of_an_nmea_driver_is_east_and_north(turning, replayed, assert_as_plain):
    steps = replayed(published(turning, nmea), pose_axes="marine")
    assert_as_plain(steps, 1.5)
    assert steps[-1].frame == "base_link"


@pytest.mark.parametrize(
    ("topic", "frame", "world"),
    [
        ("/ublox/fix_velocity", "any", True),
        ("/vel", "mast", True),
        ("/vel", "mast", False),
        ("/gps/vel", "gps", False),
    ],
)
def test_a_twist_is_a_receivers_by_its_names_unless_it_has_a_yaw_rate(
    turning, replayed, assert_as_plain, topic, frame, world
):
    steps = replayed(published(turning, beside_imu_and_fix(topic, frame, world)))
    assert_as_plain(steps, late=int(world))  # a receiver's first sample has no yaw rate


def test_a_twist_frame_that_is_set_is_believed(turning, replayed, assert_as_plain):
    def make(stamp, nu, pose):
        return nmea(stamp, nu, pose) | {"/vel": twist(stamp, "gps", *nu[:2])}

    assert_as_plain(replayed(published(turning, make), pose_axes="marine", twist_frame="body"), 1.5)


@pytest.mark.parametrize("axes", ["ros", "marine"])
def test_a_slow_fix_on_a_mast_gives_the_origins_track_at_each_velocity(turning, replayed, axes):
    def make(stamp, nu, pose):
        mast = complex(*pose[:2]) + (0.6 + 0.3j) * cmath.exp(1j * pose[2])
        sign, north = (1, 0.0) if axes == "ros" else (-1, math.pi / 2)
        sent = {"/fix": rec.fix(stamp, mast.real, mast.imag)} if stamp % (2 * 10**8) == 0 else {}
        imu = rec.imu(stamp, north + sign * pose[2], sign * nu[2])
        return sent | {"/imu": imu, "/twist": twist(stamp, "base_link", *nu)}

    vessel = replace(rec.TWIN, antenna=(0.6, 0.3, 0.0))
    steps = replayed(published(turning, make), vessel, pose_axes=axes)[-50:]
    pairs = zip(steps, turning[-50:], strict=True)
    offsets = [complex(*step.position) - complex(*moment.record.eta[:2]) for step, moment in pairs]
    middle = sum(offsets) / len(offsets)
    assert max(abs(offset - middle) for offset in offsets) < 0.08  # four times its noise, doubled


def test_an_odometry_without_an_orientation_takes_the_imus(turning, replayed):
    def whole(stamp, nu, pose):
        return {"/odom": rec.odometry(stamp, pose, (0.0, 0.0, 0.0))}

    found, wanted = (
        replayed(published(trip, make), velocity_source="position")[-1].estimate
        for make, trip in ((odometry_gps, turning), (whole, turning[1:]))
    )
    assert found.valid and found.world == pytest.approx(wanted.world, abs=0.01)


def test_positions_without_any_heading_give_no_estimate(turning, replayed):
    messages = (m for m in published(turning[:20], odometry_gps) if m.topic != "/imu")
    assert not replayed(messages, velocity_source="position")


@pytest.mark.parametrize("placed", [False, True])
def test_an_unfilled_orientation_beside_a_twist_is_no_heading(turning, replayed, placed):
    def make(stamp, nu, pose):
        return {"/odom": rec.odometry(stamp, (placed * pose[0], placed * pose[1], 0.0), nu)}

    last = replayed(published(turning, make))[-1].estimate
    assert last.valid and last.world is None


def test_a_simulated_run_due_east_has_its_heading_of_zero(replayed):
    run = rec.trip(1, duration=4, wind={"speed": 7, "direction_deg": 0}, heading_deg=0)
    exact = [moment._replace(pose=(1.0 + moment.record.eta[0], 0.0, 0.0)) for moment in run]
    assert replayed(rec.plain(exact))[-1].sample.heading == 0.0
