"""Attitude and rates from an Imu or from the odometry, in a bag."""

import math

import numpy as np
import pytest
from support import FERRY, zigzag

from dob_framework import InputError
from dob_framework.inputs.messages import quaternion
from dob_framework.logs.bag.writer import ODOMETRY, open_bag
from dob_framework.replay.sources import open_source
from dob_framework.settings.observer import Settings
from dob_framework.simulation.writers import write_log

IMU = "sensor_msgs/msg/Imu"


def with_imu(path, records, orientation=True, gyro=1.0):
    """The odometry is flat, and its Imu knows the roll."""
    with open_bag(path) as bag:
        for r in records:
            stamp, (roll, p) = 10**12 + round(r.t * 1e9), r.roll or (0.0, 0.0)
            time = bag.new("builtin_interfaces/msg/Time", *divmod(stamp, 10**9))
            imu = bag.new(
                IMU,
                bag.new("std_msgs/msg/Header", time, "imu"),
                bag.new("Quaternion", *quaternion(roll * orientation, r.eta[2] * orientation)),
                np.full(9, 0.0 if orientation else -1.0),
                bag.new("Vector3", gyro * p, 0.0, gyro * r.nu[2]),
                np.zeros(9),
                bag.new("Vector3", 0.0, 0.0, 9.8),
                np.zeros(9),
            )
            bag.write("/ins/data", IMU, stamp, bag.store.serialize_cdr(imu, IMU))
            bag.wrench("/thrust", stamp, "base_link", r.tau)
            bag.write("/odom", ODOMETRY, stamp, bag.odometry(stamp, r.eta, r.measured))
    return path


def read(path, **parameters):
    with open_source(path, FERRY, Settings(**parameters)) as source:
        return list(source.samples()), source.conditioner.intake.health.warnings


def worst(samples, records):
    return abs(np.array([s.nu for s in samples]) - [r.nu for r in records])[60:].max()


@pytest.mark.parametrize("source", ["odometry", "csv", "gyro", "angles"])
def test_the_roll_may_come_from_anywhere(tmp_path, source):
    records = zigzag({"height": 3, "roll_deg": 3}, duration=10)
    path = tmp_path / ("log.csv" if source == "csv" else "log.mcap")
    if source in ("odometry", "csv"):
        write_log(path, records)
    else:
        with_imu(path, records, orientation=source == "angles", gyro=source == "gyro")
    assert worst(read(path)[0], records) == pytest.approx(3 * math.radians(3) * math.tau / 3, 0.01)
    assert worst(read(path, sensor_z=3)[0], records) < 0.005


@pytest.mark.parametrize(("gyro", "named", "miss"), [(1, "gyro", 1e-9), (-1, "heading", 0.005)])
def test_a_gyro_gives_the_missing_yaw_rate_unless_it_is_upside_down(tmp_path, gyro, named, miss):
    records = zigzag({"yaw_rate": False}, duration=10)
    samples, warnings = read(with_imu(tmp_path / "log.mcap", records, gyro=gyro))
    assert worst(samples, records) < miss
    assert warnings["yaw rate"].endswith(named)


def test_an_imu_without_an_orientation_has_no_heading(tmp_path):
    path = with_imu(tmp_path / "log.mcap", zigzag({}, duration=2), orientation=False)
    assert {sample.heading for sample in read(path, pose_topic="/ins/data")[0]} == {None}


def test_an_imu_topic_of_another_type_is_refused(tmp_path):
    path = with_imu(tmp_path / "log.mcap", zigzag({}, duration=1))
    with pytest.raises(InputError, match="not an Imu"):
        read(path, imu_topic="/odom")


def test_columns_named_like_rates_are_ignored_without_a_mast(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        "t,u,v,r,tau_x,tau_y,tau_n,p,q\n0,1,0,0,0,0,0,high,good\n1,1,0,0,0,0,0,low,bad\n"
    )
    assert len(read(path)[0]) == 2
