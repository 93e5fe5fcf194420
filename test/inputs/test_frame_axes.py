"""A frame whose name ends in _ned or _frd has marine axes, unless the user says otherwise."""

import math
from functools import partial

import pytest
from sensor_messages import marine_odometry, published
from support import columns, dob, read_table

from yardsticks import recordings as rec


def with_imu(stamp, nu, pose, frame, marine):
    imu = rec.imu(stamp, *((math.pi / 2 - pose[2], -nu[2]) if marine else (pose[2], nu[2])))
    imu.header.frame_id = frame
    return {"/imu": imu, "/fix": rec.fix(stamp, *pose[:2])}


@pytest.mark.parametrize(("marine", "said"), [(True, {}), (False, {"pose_axes": "ros"})])
def test_an_imu_named_ned_reads_like_its_twin(turning, replayed, marine, said):
    named = partial(with_imu, frame="imu_link_ned", marine=marine)
    twin = partial(with_imu, frame="imu_link", marine=False)
    found, wanted = (replayed(published(turning, make), **said)[-1] for make in (named, twin))
    assert found.estimate.valid
    assert found.estimate.world == pytest.approx(wanted.estimate.world)


@pytest.mark.parametrize(
    ("world", "body", "thrust", "sign"),
    [
        ("odom_ned", "base_link_frd", "base_link", 1),
        ("odom_ned", "base_link_frd", "thrust_frd", -1),
        ("odom_ned", "hull", "hull", -1),
        ("map", "base_link_ned", "", -1),
    ],
)
def test_each_input_is_read_by_its_frame_and_the_output_keeps_the_velocitys(
    turning, replayed, assert_as_plain, world, body, thrust, sign
):
    make = partial(marine_odometry, world=world, body=body)
    steps = replayed(published(turning, make, thrust, sign))
    assert_as_plain(steps, 1e-6)
    assert (steps[-1].frame, steps[-1].world_frame) == (body, world)


def test_a_wrench_without_a_header_has_the_velocitys_axes(turning, replayed, assert_as_plain):
    messages = published(turning, marine_odometry, sign=-1)
    bare = (m._replace(content=m.content.wrench) if m.topic == "/thrust" else m for m in messages)
    assert_as_plain(replayed(bare), late=1)


def test_the_axes_that_are_set_beat_a_name(turning, replayed, assert_as_plain):
    def misnamed(stamp, nu, pose):
        return {"/odom": rec.odometry(stamp, pose, nu, "odom_ned", "base_link_frd")}

    assert_as_plain(replayed(published(turning, misnamed, "base_link_frd"), axes="ros"), 1e-6)


def test_a_csv_estimate_stays_in_the_logs_own_axes(turning, replayed, tmp_path, capsys):
    x, y, n = replayed(published(turning, marine_odometry))[-1].estimate.force
    bag = rec.write_bag(tmp_path / "trip.mcap", published(turning, marine_odometry))
    (tmp_path / "boat.yaml").write_text(rec.BOAT)
    options = (
        "--estimator=adaptive",
        "--vessel",
        tmp_path / "boat.yaml",
        "-o",
        tmp_path / "out.csv",
    )
    assert dob("replay", bag, *options) == 0
    assert columns(read_table(tmp_path / "out.csv"), "dist")[-1] == pytest.approx((x, -y, -n))
    assert "base_link_frd is read as having marine axes" in capsys.readouterr().err
