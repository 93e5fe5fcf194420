import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from logs.px4.writing import ULog
from logs.reading import motion
from logs.sailing import BOAT, FORCE, crabbing, replayed
from pytest import approx
from support import columns

from dob_framework.errors import InputError
from dob_framework.logs.formats import open_recording
from dob_framework.vessel.thrusters import Thruster
from yardsticks.ardupilot_logs import State, steady


def thrust(log, folder, vessel=BOAT):
    opened = open_recording(log.save(folder))
    opened.suit(vessel)
    topic = opened.parameters["thrust_topic"]
    return [(t / 1e9, opened.decoder(topic)(data)) for _, t, data in opened.messages([topic])]


def test_the_force_is_in_marine_axes_and_a_reset_of_the_ekf_is_none(tmp_path):
    log = ULog().sail([s._replace(ve=s.ve + 0.2) for s in crabbing(8, 10)])
    table = replayed(log.sail(crabbing(10, 14), vxy_reset_counter=1).save(tmp_path))
    assert columns(table, "dist")[-1] == approx(FORCE, abs=0.3)
    assert (table["t"][-1], table["valid"][-1]) == (approx(13.9), 1)
    assert not table["valid"][20]


@pytest.mark.parametrize("old", [False, True])
def test_the_rates_are_found_in_either_version(tmp_path, old):
    rows, notes = motion(ULog().sail(steady(10, 11), old).save(tmp_path))
    assert (np.array(rows), notes) == (approx(np.array([s[:7] for s in steady(10, 11)])), [])


def test_the_heading_is_interpolated_across_south_to_when_the_velocity_was_measured(tmp_path):
    log = ULog()
    for t, yaw in ((10, 3.1), (10.2, -3.1)):
        log.add("vehicle_attitude", t, q=[math.cos(yaw / 2), 0, 0, math.sin(yaw / 2)])
    still = dict.fromkeys(("x", "y", "z", "vx", "vy", "vz"), 0.0)
    log.add("vehicle_local_position", 10.15, timestamp_sample=10_100_000, **still)
    ((t, *_, yaw, _),), _ = motion(log.save(tmp_path))
    assert (t, abs(yaw)) == approx((10.1, math.pi))


@pytest.mark.parametrize("doubt", [{"v_xy_valid": False}, {"dead_reckoning": True}])
def test_a_velocity_that_the_ekf_doubts_is_left_out(tmp_path, doubt):
    rows, notes = motion(ULog().sail(steady(10, 11), **doubt).sail(steady(11, 12)).save(tmp_path))
    assert rows[0][0] == 11
    assert "10 of 20 velocities" in notes[0]


@pytest.mark.parametrize("resting", [900, 1000])
def test_motors_are_off_while_disarmed_and_through_the_ramp_after(tmp_path, resting):
    log = ULog()
    for t, width in ((10, resting), (10.5, resting), (11.25, 1250), (11.5, 1500), (12, resting)):
        log.add("actuator_armed", min(t, 11) if t < 11.5 else t, armed=t > 11, lockdown=t == 12)
        log.add("actuator_outputs", t, output=[width, 1300, width])
    found = [(t, *message.channels) for t, message in thrust(log, tmp_path)]
    assert found == [
        (10, 0, 1300, 0),
        (10.5, 0, 1300, 0),
        (11.5, 1500, 1300, 1500),
        (12, 0, 1300, 0),
    ]


@pytest.mark.parametrize("both", [False, True])
def test_of_two_drivers_the_one_that_moves_is_read_or_the_user_is_asked(tmp_path, capsys, both):
    log = ULog().sail(steady(10, 11, pulses=()))
    for k in range(4):
        log.add("actuator_outputs", 10 + k, output=[1500 + k * both, 1000 + k, 1500])
        log.add("actuator_outputs", 10 + k, instance=1, output=[1600 + k, 0, 1500])
    assert (replayed(log.save(tmp_path)) is None) == both
    words = "actuator_outputs/1 all fit" if both else "thrust from actuator_outputs/1"
    assert words in capsys.readouterr().err


def test_the_motors_own_commands_are_read_for_curves_from_minus_one_to_one(tmp_path, capsys):
    log = ULog().sail(steady(10, 11, pulses=()))
    log.add("actuator_motors", 10, control=[math.nan] * 4)
    log.add("actuator_motors", 11, control=[0.5, -0.25, math.nan, math.nan])
    motors = tuple(Thruster(name, min=-1, max=1) for name in ("left", "right"))
    assert [m.data for _, m in thrust(log, tmp_path, replace(BOAT, thrusters=motors))] == [
        [0, 0],
        [0.5, -0.25],
    ]
    assert replayed(log.save(tmp_path)) is None
    assert "it has no actuator_outputs" in capsys.readouterr().err


@pytest.mark.parametrize("wrong", [0.5, 4e3, 1e13])
def test_a_damaged_stamp_costs_only_its_own_record(tmp_path, wrong):
    log = ULog().sail([*steady(10, 11), State(wrong), *steady(11, 12)])
    rows, notes = motion(log.save(tmp_path))
    assert [row[0] for row in rows] == approx([s.t for s in steady(10, 12)])
    assert "damaged" in notes[0]


WHOLE = ULog().sail(steady(10, 11)).data()


@settings(
    max_examples=40, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.lists(st.tuples(st.integers(7, len(WHOLE)), st.integers(0, 9), st.binary(max_size=9))))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_damage_gives_messages_in_order_or_one_error(tmp_path, capfd, edits):
    data = bytearray(WHOLE)
    for at, cut, new in edits:
        data[at : at + cut] = new
    (tmp_path / "log.ulg").write_bytes(data)
    try:
        log = open_recording(tmp_path / "log.ulg")
        log.suit(BOAT)
        times = [time for topic, time, data in log.messages() if log.decoder(topic)(data)]
    except InputError:
        return
    assert times == sorted(times)
    assert capfd.readouterr() == ("", "")
