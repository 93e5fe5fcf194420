import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import dob, read_table

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.conditioning.command_limits import NOT_A_PULSE
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.thrust import ThrustHistory
from dob_framework.control.allocation import Allocator
from dob_framework.errors import InputError
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.vessel import read_vessel

TABLE = {"table": [[1100, -50], [1480, 0], [1520, 0], [1900, 80]]}
ARRAY = {"thrust_type": "Float64MultiArray"}
LEFT = {"name": "left", "y": 0.4, "channel": 3, "curve": TABLE, "reversed": True, "lag": 0.3}
RIGHT = {"name": "right", "y": -0.4, "channel": 1, "curve": TABLE, "lag": 0.3}
SERVO = {"azimuth": True, "angle_channel": 2, "angle_table": [[1100, -30], [1900, 30]]}


def boat(*thrusters, **keys):
    hull = {"length": 2, "mass": {"m11": 85, "m22": 160, "m33": 42}, "damping": {"Xu": -30}}
    return read_vessel(hull | {"thrusters": list(thrusters)} | keys, "boat")


def force(keys, pulse):
    return ThrusterSet(boat(RIGHT | keys).thrusters).steady([pulse])[0]


TWIN = boat(LEFT, RIGHT)


def test_channels_follow_the_order_of_the_command():
    vessel = boat(LEFT | SERVO, RIGHT | {"channel": 3, "azimuth": True}, {"name": "bow"})
    assert vessel.command_names == ["left", "right", "bow", "left_angle", "right_angle"]
    assert vessel.channels == (3, 3, 0, 2, 0)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, {1000: -50, 1290: -25, 1510: 0, 1710: 40, 2000: 80}),
        ({"reversed": True}, {1100: 80, 1290: 40, 1710: -25, 1900: -50}),
        ({"neutral": 1510, "max": 1900}, {1530: 0, 1720: 40, 1910: 80 * 370 / 380}),
        ({"dead_band": 100}, {1400: 0, 1600: 0, 1750: 40}),
        ({"curve": {"table": [[1000, 0], [2000, 60]]}, "reversed": True}, {2000: 0, 1250: 45}),
        (
            {"curve": {"ahead": [0, 0, 80], "astern": [0, 50]}, "dead_band": 20, "reversed": True},
            {1100: 80, 1290: 20, 1485: 0, 1710: -25},
        ),
    ],
)
def test_a_pulse_gives_the_force_of_its_curve(keys, expected):
    assert {pulse: force(keys, pulse) for pulse in expected} == pytest.approx(expected)
    assert force(keys, 0) == force(keys, 65535) == 0


@pytest.mark.parametrize("off", [0, 65535])
def test_arming_and_disarming_never_pass_through_astern(off):
    health = Health()
    history = ThrustHistory(TWIN, Settings().with_values(ARRAY | {"thrust_axes": "marine"}), health)
    history.add(0.0, [off, off], history.slots)
    history.skip_to(0.0)
    surges = []
    for k in range(1, 150):
        history.add(k / 20, [1100, 1900] if 20 <= k < 80 else [off, off], history.slots)
        wrench, cause = history.advance(k / 20)
        assert not cause
        surges.append(wrench[0])
    assert min(surges) == surges[0] == surges[-1] == 0
    assert max(surges) == pytest.approx(160, rel=1e-3)
    assert not health.warnings


@pytest.mark.parametrize("value", [-1, 0.5, 40, 700, 3000, 65534])
def test_what_is_no_pulse_width_is_not_valid(value):
    observer = DisturbanceObserver(TWIN, **ARRAY)
    estimates = [observer.update(k / 10, (0, 0, 0), [1500, value]) for k in range(20)]
    assert {estimate.cause for estimate in estimates[1:]} == {NOT_A_PULSE}
    later = [observer.update(k / 10, (0, 0, 0), [1500, 1500]) for k in range(20, 150)]
    assert later[-1].valid


@pytest.mark.parametrize(
    ("keys", "width", "cause"),
    [
        ({}, 900, NOT_A_PULSE),
        ({}, 1000, NOT_A_PULSE),
        ({"reversed": True}, 1000, NOT_A_PULSE),
        ({"neutral": 1520}, 1100, ""),
        ({}, 2000, ""),
        ({"curve": {"table": [[1100, 0], [1900, 60]]}}, 900, ""),
    ],
)
def test_a_pulse_that_may_be_disarmed_or_full_thrust_is_not_valid(keys, width, cause):
    history = ThrustHistory(boat(RIGHT | keys), Settings().with_values(ARRAY), Health())
    history.add(0.0, [width], history.slots)
    history.skip_to(0.0)
    assert history.advance(0.1)[1] == cause


@pytest.mark.parametrize(("axes", "side"), [("ros", 1), ("marine", -1)])
def test_a_servo_follows_its_table_and_stays_put_without_a_pulse(axes, side):
    vessel = boat(RIGHT | SERVO | {"lag": 0}, axes=axes)
    settings = Settings().with_values(ARRAY | {"thrust_axes": "marine"})
    history = ThrustHistory(vessel, settings, Health())
    history.skip_to(0.0)
    for k, pulse in enumerate([1700, 1700, 0, 65535]):
        history.add(k / 10, [1900, pulse], history.slots)
        (x, y, _), cause = history.advance((k + 1) / 10)
        assert (math.degrees(math.atan2(y, x)), cause) == (pytest.approx(15 * side), "")


@given(st.tuples(*[st.floats(-300, 300)] * 3))
def test_allocated_pulses_give_the_limited_wrench(wrench):
    allocator = Allocator(TWIN)
    pulses = allocator.commands(wrench)
    assert all(1100 <= pulse <= 1900 for pulse in pulses)
    given_by_thrusters = ThrusterSet(TWIN.thrusters).steady(pulses)
    assert given_by_thrusters == pytest.approx(allocator.limit(wrench), abs=1e-3)


def test_capacity_is_in_newtons_and_rest_is_neutral():
    assert TWIN.capacity == pytest.approx((160, 0, 64))
    assert Allocator(TWIN).commands((0, 0, 0)) == [1500, 1500]


@pytest.mark.parametrize(
    ("thruster", "words"),
    [
        (RIGHT | {"channel": 0}, "at least 1"),
        (RIGHT | {"channel": 1.5}, "whole number"),
        ({"name": "a", "channel": 1}, "curve is missing"),
        ({"name": "a", "reversed": True}, "needs a channel"),
        (RIGHT | {"curve": {"table": [[-1, -50], [1, 80]]}}, "pulse widths"),
        (RIGHT | {"curve": {"table": [[1100, 5], [1900, 80]]}}, "must reach 0"),
        (RIGHT | {"curve": {"table": [[1100, 0], [1500, 9], [1900, 0]]}}, "only once"),
        (RIGHT | {"max": 80}, "max must be at least"),
        (RIGHT | {"min": 1600}, "about neutral"),
        (RIGHT | {"dead_band": 400}, "no pulse width"),
        (RIGHT | {"angle_channel": 2}, "azimuth must be true"),
        (RIGHT | {"azimuth": True, "angle_channel": 2}, "give both"),
        (RIGHT | SERVO | {"angle_table": [[1100, 9], [1500, 0], [1900, 9]]}, "all rise"),
    ],
)
def test_a_mistake_in_the_file_is_named(thruster, words):
    with pytest.raises(InputError, match=words):
        boat(thruster)


def test_a_csv_of_pulses_gives_the_wind_through_arming_and_names_newtons(tmp_path, capsys):
    vessel, log, out = Vessel.load("blueboat"), tmp_path / "log.csv", tmp_path / "out.csv"
    scenario = {"duration": 30, "rate": 20, "forces": [{"force": [-3, 0, 0]}]}
    simulator, rows = Simulator(scenario, vessel, use_thrusters=True), []
    while not simulator.finished:
        pulses = [1400, 1615] if 10 < simulator.t < 20 else [0, 65535]
        rows.append((simulator.t, *simulator.step(None, pulses).nu, *pulses))
    header = "t,u,v,r,left [µs],right [µs]"
    np.savetxt(log, rows, delimiter=",", header=header, comments="", encoding="utf-8")
    assert dob("replay", log, "--vessel", "blueboat", "--estimator", "adaptive", "-o", out) == 0
    late = read_table(out)[160:]
    assert late["valid"].all()
    assert late["dist_x"] == pytest.approx(-3, abs=0.3)
    assert "exceeds" not in "".join(capsys.readouterr())

    newtons = [(*row[:4], 9.0, 9.0) for row in rows]
    np.savetxt(log, newtons, delimiter=",", header="t,u,v,r,left,right", comments="")
    dob("info", log, "--vessel", "blueboat")
    said = capsys.readouterr().out
    assert NOT_A_PULSE in said
    assert "stale" not in said
