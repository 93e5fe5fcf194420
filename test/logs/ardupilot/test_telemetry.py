import math

import numpy as np
import pytest
from logs.ardupilot.reading import V1, motion, read
from pytest import approx

from dob_framework.inputs.messages import stamp_of
from dob_framework.logs.formats import open_recording
from yardsticks.ardupilot_logs import UNAIDED, State, Tlog, steady


def times(path):
    """Of the usable velocities, and of the outputs."""
    outputs = read(path, "thrust_topic")[0]
    return [row[0] for row in motion(path)[0]], [stamp_of(m) / 1e9 for m in outputs]


@pytest.mark.parametrize("wrap", [2**32 / 1e6, 3 * 2**32 / 1e6, 2**32 / 1e3])
def test_clocks_count_on_where_their_32_bits_wrap(tmp_path, wrap):
    states = steady(wrap - 2, wrap + 2)
    for found in times(Tlog().sail(states).save(tmp_path)):
        assert found == approx([s.t for s in states], abs=1e-6)


@pytest.mark.parametrize(("first", "pause"), [(5000, 8), (20, 8), (5000, 400)])
def test_after_a_reboot_time_follows_the_ground_station(tmp_path, first, pause):
    log = Tlog().sail(steady(first, first + 2))
    log.booted = first + 2 + pause - 3
    path = log.sail(steady(3, 5)).save(tmp_path)
    expected = steady(first, first + 2) + steady(first + 2 + pause, first + 4 + pause)
    for found in times(path):
        assert found == approx([s.t for s in expected], abs=1e-6)
    assert "reboots" in motion(path)[1][0]


def test_packets_that_are_late_or_come_twice_are_put_in_order(tmp_path):
    log = Tlog().sail(steady(100, 101) + steady(102, 104))
    log.booted = 3.0
    path = log.sail(steady(101, 106)).save(tmp_path)
    for found in times(path):
        assert found == approx([s.t for s in steady(100, 106)])
    assert not motion(path)[1]


def test_a_packet_that_is_far_too_late_is_no_reboot(tmp_path):
    log = Tlog().sail(steady(100, 101))
    log.add("attitude", 101, 80_000, 0, 0, 0, 0, 0, 0)
    rows, notes = motion(log.sail(steady(101, 102)).save(tmp_path))
    assert [row[0] for row in rows] == approx([s.t for s in steady(100, 102)])
    assert notes == ["messages left out for coming too late: 1"]


def test_the_boat_is_read_and_not_its_camera_or_an_aircraft(tmp_path):
    log = Tlog()
    log.add("heartbeat", 9, 11, 3, 0, 0, 0, sender=(2, 1))
    log.add("heartbeat", 9, 2, 3, 0, 0, 0, sender=(1, 1))
    for s in steady(10, 12):
        log.sail([State(900 + s.t, vn=9), State(900.05 + s.t, vn=9)], sender=(1, 1))
        log.add("attitude", s.t, round(s.t * 1e3), 0, 0, -2, 0, 0, 3, sender=(2, 154))
        log.sail([s], sender=(2, 1))
    rows, notes = motion(log.save(tmp_path))
    assert np.array(rows) == approx(np.array([s[:7] for s in steady(10, 12)]))
    assert notes[0].startswith("system 2 component 1 is read, and not system 1 component 1")


def test_the_heading_is_interpolated_across_south(tmp_path):
    log = Tlog()
    log.add("attitude", 10.0, 10_000, 0, 0, math.pi - 0.01, 0, 0, 0.1)
    log.add("local_position_ned", 10.15, 10_150, 1, 1, 0, 1, 0, 0)
    log.add("attitude", 10.2, 10_200, 0, 0, 0.03 - math.pi, 0, 0, 0.3)
    assert motion(log.save(tmp_path))[0][0][5:] == approx((0.02 - math.pi, 0.25), abs=1e-5)


def test_the_global_position_stands_in_for_the_local_one(tmp_path):
    states = [State(10 + k, 30.0 * k, -40.0 * k, vn=0.505, ve=-0.255) for k in range(3)]
    rows, _ = motion(Tlog().sail(states, without=["local_position_ned"]).save(tmp_path))
    assert np.array(rows)[:, 1:3] == approx(np.array([s[1:3] for s in states]), abs=0.02)
    assert rows[0][3:5] == approx((0.505, -0.255))


def test_a_velocity_is_not_believed_long_after_the_last_status(tmp_path):
    log = Tlog().sail(steady(10, 11)).sail(steady(11, 20), without=["ekf_status_report"])
    assert motion(log.save(tmp_path))[0][-1][0] == approx(10.9 + 2)


def test_a_velocity_is_not_believed_just_before_a_bad_status(tmp_path):
    log = Tlog().sail(steady(10, 11)).sail(steady(11, 12), without=["ekf_status_report"])
    assert len(motion(log.sail(steady(12, 13, flags=UNAIDED)).save(tmp_path))[0]) == 10


def test_without_any_status_a_velocity_needs_a_position_and_brings_a_warning(tmp_path):
    states = steady(10, 11, north=0, east=0) + steady(11, 12)
    without = ["ekf_status_report", "global_position_int"]
    rows, notes = motion(Tlog().sail(states, without).save(tmp_path))
    assert len(rows) == 10
    assert "no EKF_STATUS_REPORT" in notes[0]


def test_the_second_port_holds_outputs_17_to_32(tmp_path):
    log = Tlog().sail([State(10, pulses=range(1501, 1517))])
    log.outputs(State(10.0001, pulses=range(1517, 1533)), port=1)
    (message,), _ = read(log.save(tmp_path), "thrust_topic")
    assert list(message.channels) == list(range(1501, 1533))


def test_mavlink_1_has_eight_outputs_and_not_zeros_for_the_rest(tmp_path):
    path = Tlog(V1).sail(steady(10, 11)).save(tmp_path)
    assert len(motion(path)[0]) == 10
    assert read(path, "thrust_topic")[0][0].channels == (1600, 0, 1400, 0, 0, 0, 0, 0)


def test_signed_packets_and_those_of_another_dialect_are_no_damage(tmp_path):
    log = Tlog()
    log.link.signing.secret_key, log.link.signing.sign_outgoing = bytes(32), True
    log.sail(steady(10, 11))
    log.records.insert(7, bytes(8) + b"\xfd\x02\0\0\0\x01\x01\x99\x99\x09ab\x12\x34")
    opened = open_recording(log.save(tmp_path))
    assert (opened.topics["ATTITUDE"].count, opened.notes) == (10, [])
