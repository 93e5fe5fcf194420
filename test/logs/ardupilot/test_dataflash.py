import math

import numpy as np
import pytest
from logs.ardupilot.reading import motion, read
from pytest import approx

from dob_framework.logs.formats import open_recording
from yardsticks.ardupilot_logs import NAVIGATING, OLD_FORMATS, Bin, State, definition, saved, steady


def test_the_primary_core_is_read_with_its_own_gyro_less_its_bias(tmp_path):
    log = Bin(EK3_IMU_MASK=0b101)  # core 1 runs on IMU 2
    for s in steady(10, 14):
        for core in (0, 1):
            log.ekf(s, core, primary=int(s.t >= 12), VN=1 + core, GZ=1 + core)
        for imu in (0, 1, 2):
            log.add("IMU", s.t, I=imu, GyrZ=0.1 * (imu + 1), GH=1)
    rows, notes = motion(log.save(tmp_path))
    expected = [(1, 0.1 - math.radians(1))] * 20 + [(2, 0.3 - math.radians(2))] * 20
    assert np.array(rows)[:, [3, 6]] == approx(np.array(expected))
    assert any("primary core" in note for note in notes)


@pytest.mark.parametrize("ekf", ["NKF", "XKF"])
def test_an_older_log_keeps_its_second_core_and_gyro_under_other_names(tmp_path, ekf):
    log = Bin(OLD_FORMATS)
    for s in steady(10, 13):
        for core, (moving, status, imu) in enumerate([(1, 4, "IMU"), (6, 9, "IMU2")]):
            log.add(f"{ekf}{status}", s.t, SS=NAVIGATING, PI=int(s.t) - 10)
            log.add(f"{ekf}{moving}", s.t, VN=1 + core)
            log.add(imu, s.t, GyrZ=0.1 * (core + 1), GH=1)
    rows, notes = motion(log.save(tmp_path))
    assert np.array(rows)[:, [3, 6]] == approx(np.array([(1, 0.1)] * 10 + [(2, 0.2)] * 10))
    assert f"10 of 30 velocities in {ekf}1 are left out: the primary core, 2," in notes[-1]


@pytest.mark.parametrize(
    ("level", "status", "remedy"),
    [(0, False, "LOG_BITMASK"), (3, False, "EK3_LOG_LEVEL"), (1, True, "EK3_LOG_LEVEL")],
)
def test_the_remedy_for_no_velocity_is_the_setting_at_fault(tmp_path, level, status, remedy):
    log = Bin(EK3_LOG_LEVEL=level)
    log.outputs(State(10))
    if status:
        log.add("XKF4", 10)
    (note,) = open_recording(log.save(tmp_path)).notes
    assert remedy in note


@pytest.mark.parametrize(("kind", "speed"), [(2, 2.0), (3, 3.0)])
def test_of_two_ekfs_the_one_that_steers_is_read(tmp_path, kind, speed):
    log = Bin(AHRS_EKF_TYPE=kind)
    for s in steady(10, 11):
        log.ekf(s, name="NKF", VN=2)
        log.ekf(s, name="XKF", VN=3)
    assert [row[3] for row in motion(log.save(tmp_path))[0]] == [speed] * 10


def test_a_heeled_boat_turns_at_the_rate_of_its_heading(tmp_path):
    log, heel = Bin(), math.radians(30)
    for s in steady(10, 11):
        log.ekf(s, Roll=30)
        log.add("IMU", s.t, GyrY=0.2 * math.sin(heel), GyrZ=0.2 * math.cos(heel), GH=1)
    assert motion(log.save(tmp_path))[0][0][5:] == approx((1.0, 0.2), abs=1e-4)


def test_a_gyro_that_fails_is_not_taken_for_a_straight_course(tmp_path):
    log = Bin()
    for s in steady(10, 16):
        log.ekf(s)
        log.add("IMU", s.t, GyrZ=s.r * (s.t < 12), GH=int(s.t < 12))
    rows, notes = motion(log.save(tmp_path))
    assert [row[6] for row in rows] == [0.125] * 20
    assert any("40 of 60" in note and "yaw rate" in note for note in notes)


def test_outputs_beyond_14_keep_their_numbers_and_a_lost_one_is_not_zero(tmp_path):
    log = Bin()
    for s in steady(10, 10.3):
        log.outputs(s)
        if s.t != 10.1:
            log.add("RCO2", s.t + 2e-5, C16=1616)
        log.add("RCO3", s.t + 4e-5, C32=1632)
    first, second, _ = (m.channels for m in read(log.save(tmp_path), "thrust_topic")[0])
    assert (first[0], first[15], first[31], len(second)) == (1600, 1616, 1632, 14)


def test_a_wind_from_starboard_blows_to_port(tmp_path):
    log = Bin(WNDVN_TYPE=4)
    log.add("WIND", 10, DrRaw=90, SpdRaw=6, DrTru=10, SpdTru=3)
    air = read(log.save(tmp_path), "wind_topic")[0][0].vector
    assert (air.x, air.y) == approx((0, -6))


@pytest.mark.parametrize(("vane", "speed"), [(1, 6), (3, 0)])
def test_a_wind_whose_direction_or_speed_is_not_measured_is_not_offered(tmp_path, vane, speed):
    log = Bin(WNDVN_TYPE=vane)
    log.add("WIND", 10, DrRaw=90, SpdRaw=speed)
    assert "wind_topic" not in open_recording(log.save(tmp_path)).parameters


@pytest.mark.parametrize("wrong", [0.5, 15.0, 4e3, 1e13])
def test_a_damaged_stamp_costs_only_its_own_record(tmp_path, wrong):
    log = Bin().sail(steady(10, 12))
    log.outputs(State(wrong))
    path = log.sail(steady(12, 20)).save(tmp_path)
    rows, notes = motion(path)
    assert [row[0] for row in rows] == approx([s.t for s in steady(10, 20)])
    assert len(read(path, "thrust_topic")[0]) == 100
    assert notes == ["records left out for a stamp that is out of line: 1"]


def test_time_counts_on_across_logs_that_were_joined(tmp_path):
    records = Bin().sail(steady(100, 101)).records + Bin().sail(steady(20, 21)).records
    rows, notes = motion(saved(tmp_path, b"".join(records), ".bin"))
    assert [row[0] for row in rows] == approx(
        [s.t for s in steady(100, 101) + steady(120.9, 121.9)]
    )
    assert "joins 2 logs" in notes[0]


@pytest.mark.parametrize("codes", ["Q?", "QH", "QZ"])
def test_a_format_that_makes_no_sense_is_passed_over_in_silence(tmp_path, capfd, codes):
    log = Bin().sail(steady(10, 11))
    log.records += [definition(99, 13, "RCO2", codes, "TimeUS,C15"), b"\xa3\x95\x63" + bytes(10)]
    assert len(motion(log.sail(steady(11, 12)).save(tmp_path))[0]) == 20
    assert capfd.readouterr() == ("", "")
