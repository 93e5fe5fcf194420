"""Thrust that falls with inflow, and rudders."""

import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support import columns, dob, read_table

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.conditioning.health import EXCESS_THRUST
from dob_framework.control.allocation import Allocator
from dob_framework.errors import InputError
from dob_framework.simulation.simulator import Simulator
from dob_framework.vectors import ZERO
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.vessel import read_vessel

ARRAY = {"thrust_type": "Float64MultiArray"}
BLADE = {"area": 6.0, "height": 3.0, "propeller_diameter": 2.4, "x": -40.0}
CURVE = {"ahead": [0, 0, 4.0], "astern": [0, 0, 2.5]}  # of rpm
SCREW = {"name": "main", "x": -38.0, "curve": CURVE, "max": 300, "zero_thrust_speed": 15.0}
MAIN = SCREW | {"lag": 3.0, "azimuth_rate_deg": 4, "max_angle_deg": 35, "rudder": BLADE}
HULL = {
    "length": 80.0,
    "mass": {"m11": 4.9e6, "m22": 8.0e6, "m33": 3.0e9},
    "damping": {"Xuu": -6e3, "Yv": -6e5, "Yvv": -1.6e5, "Nr": -6e8, "Nrr": -1e10},
}
WIND = (-2e4, 3e4, 2e5)
SCALE = np.array([1, 1, 40])  # turns the moment into a force


def ship(*thrusters, **keys):
    return read_vessel(HULL | {"thrusters": list(thrusters)} | keys, "ship")


def wrench(vessel, command, nu):
    thrusters = ThrusterSet(vessel.thrusters)
    thrusters.nu = nu
    return np.array(thrusters.steady(command))


def of_rudder(rpm, degrees, nu, **blade):
    whole = wrench(ship(MAIN | {"rudder": BLADE | blade}), [rpm, math.radians(degrees)], nu)
    return whole - wrench(ship(SCREW), [rpm], nu)


def zigzag(vessel, duration=400, **scenario):
    """The helm goes over by 20° each time the heading passes 10°, while the rpm steps."""
    scenario = {
        "duration": duration,
        "rate": 2,
        "velocity": [4, 0, 0],
        "forces": [{"force": list(WIND)}],
        "sensor": {"noise": [0.002, 0.002, 0.00005]},
    } | scenario
    simulator, helm, rows = Simulator(scenario, vessel, 1, use_thrusters=True), 0.35, []
    while not simulator.finished:
        if abs(simulator.eta[2]) > 0.175:
            helm = math.copysign(0.35, simulator.eta[2])
        command = [(280, 170, 230)[int(simulator.t // 130) % 3], helm]
        rows.append((simulator.step(simulator.measure(), command), command))
    return rows


def error(rows, vessel, **parameters):
    """The RMS on each axis, as a force."""
    observer = DisturbanceObserver(vessel, "adaptive", **ARRAY | parameters)
    size = 3 if "thrust_type" in parameters else len(vessel.command_names)
    pairs = [(observer.update(r.t, r.measured, command[:size]), r) for r, command in rows]
    misses = [np.subtract(estimate.force, r.truth) for estimate, r in pairs if r.t > 60]
    return np.sqrt(np.mean(np.square(misses), axis=0)) / SCALE


def write_csv(path, rows):
    table = [(r.t, *r.measured, r.eta[2], *command) for r, command in rows]
    np.savetxt(path, table, delimiter=",", header="t,u,v,r,psi,main,main_angle", comments="")


SHIP = ship(MAIN)


@pytest.fixture(scope="module")
def trial():
    return zigzag(SHIP)


@pytest.mark.parametrize(("rpm", "u"), [(300, 0), (300, 15), (200, 4), (50, 6), (0, 5), (200, -2)])
def test_the_thrust_coefficient_falls_in_a_line_with_the_advance_ratio(rpm, u):
    speed_of_no_thrust = 15 * rpm / 300
    expected = 4 * rpm**2 * (1 - u / speed_of_no_thrust) if rpm else 0
    assert wrench(ship(SCREW), [rpm], (u, 0, 0))[0] == pytest.approx(expected, abs=1e-6)


def test_thrust_astern_falls_with_sternway_and_grows_with_headway():
    astern, at_rest, ahead = (wrench(ship(SCREW), [-200], (u, 0, 0))[0] for u in (-2, 0, 2))
    assert ahead < at_rest == -2.5 * 200**2 < astern < 0


def test_inflow_is_taken_at_the_thruster_and_along_its_axis():
    pod = ship(SCREW | {"y": 5.0, "azimuth": True})
    assert wrench(pod, [300, 0], (16, 9, 0.2)) == pytest.approx(ZERO, abs=1e-6)
    assert wrench(pod, [300, math.pi / 2], (9, 11.2, -0.1)) == pytest.approx(ZERO, abs=1e-6)


@given(st.floats(0.5, 6), st.floats(-0.1, 0.1), st.floats(-0.1, 0.1), st.floats(-20, 20))
def test_the_rudder_follows_the_mmg_formulas(u, drift, turn, degrees):
    # As the method writes them: in marine axes, with angles, and with K_T and J.
    v, r, delta, n, d = drift * u, turn * u / 80, math.radians(degrees), 250 / 60, 2.4
    k_t = 4 * 250**2 * (1 - u / 12.5) / 0.8 / (1025 * n**2 * d**4)
    u_p = u * (1 - 0.25 * math.exp(-4 * math.atan2(v - 40 * r, u) ** 2))
    j, eta = u_p / (n * d), 2.4 / 3
    race = 1 + 0.55 * (math.sqrt(1 + 8 * k_t / (math.pi * j**2)) - 1)
    u_r, v_r = u_p * math.sqrt(eta * race**2 + 1 - eta), -0.5 * (v - 0.7 * 80 * r)
    alpha = delta - math.atan2(v_r, u_r)
    f_n = 0.5 * 1025 * 6 * (u_r**2 + v_r**2) * 6.13 * 1.5 / (1.5 + 2.25) * math.sin(alpha)
    x, y = -0.6 * f_n * math.sin(delta), -1.3 * f_n * math.cos(delta)
    assert of_rudder(250, degrees, (u, -v, -r)) == pytest.approx((x, -y, 40 * y), abs=1e-3)


@pytest.mark.parametrize(
    ("rpm", "u", "turn"),
    [
        (200, 4, -1),
        (0, 4, -1),
        (200, 0, -1),
        (0, 0, 0),
        (-200, 0, 0),
        (-200, -2, 1),
        (300, -0.5, -1),
    ],
)
def test_starboard_helm_turns_the_bow_as_the_water_passes_the_rudder(rpm, u, turn):
    assert np.sign(of_rudder(rpm, 20, (u, 0, 0))[2]) == turn
    assert np.sign(of_rudder(rpm, 20, (u, 0, 0), positive="port")[2]) == -turn


def test_thrust_astern_robs_the_rudder_and_a_rudder_outside_the_race_ignores_it():
    backing, gliding, driven = (of_rudder(rpm, 20, (3, 0, 0))[1] for rpm in (-200, 0, 200))
    assert 0 < backing < gliding < driven
    assert of_rudder(200, 20, (3, 0, 0), propeller_diameter=0)[1] == pytest.approx(gliding)


def test_the_normal_force_grows_no_further_beyond_stall():
    y = [
        of_rudder(200, a, (3, 0, 0), stall_deg=20)[1] / math.cos(math.radians(a)) for a in (20, 33)
    ]
    assert y[0] == pytest.approx(y[1])


@given(st.floats(-300, 300), st.floats(-35, 35), st.floats(-2, 2), st.floats(-0.05, 0.05))
def test_the_force_has_no_step_between_headway_and_sternway(rpm, degrees, v, r):
    ahead, astern = (wrench(SHIP, [rpm, math.radians(degrees)], (u, v, r)) for u in (1e-9, -1e-9))
    assert ahead / SCALE == pytest.approx(astern / SCALE, abs=1.0)


def test_a_zigzag_gives_the_wind_with_the_model_and_not_without(trial):
    assert np.sum(np.diff([command[1] for _, command in trial]) != 0) >= 4
    # The sensor's noise sets the floor, which an observer that is told the true wrench shows.
    floor = error([(r, r.tau) for r, _ in trial], SHIP, thrust_type="Wrench")
    assert all(error(trial, SHIP) < 1.2 * floor)
    assert max(floor) < 0.15 * WIND[1]
    fixed_pitch = ship({key: value for key, value in MAIN.items() if key != "zero_thrust_speed"})
    assert error(trial, fixed_pitch)[0] > 5e4
    assert min(error(trial, ship(SCREW | {"lag": 3.0}))[1:]) > 5e4


def test_thrust_axes_leave_the_sense_of_a_rudder_alone(trial):
    marine = error(trial[:200], SHIP, thrust_axes="marine", output_axes="ros")
    assert marine == pytest.approx(error(trial[:200], SHIP))


def test_what_a_current_does_to_the_rudder_is_part_of_its_force():
    current = {"speed": 1.0, "direction_deg": 180}
    simulator = Simulator({"duration": 1, "rate": 2, "current": current}, SHIP, use_thrusters=True)
    simulator.actuator.settle([0, 0.3])
    expected = wrench(SHIP, [0, 0.3], (1, 0, 0)) + (-6e3, 0, 0)
    assert simulator.disturbance() == pytest.approx(expected, abs=1e-6)


def test_a_rudder_angle_in_degrees_is_not_valid():
    observer = DisturbanceObserver(SHIP, **ARRAY)
    assert [observer.update(t, (4, 0, 0), [200, 5]) for t in range(3)][-1].cause == EXCESS_THRUST


def test_replay_info_and_identify_use_the_rudder(trial, tmp_path, capsys):
    log, start, fitted, out = (tmp_path / name for name in ("a.csv", "a.yaml", "b.yaml", "b.csv"))
    write_csv(log, trial)
    wrong = HULL | {"damping": {name: 1.4 * value for name, value in HULL["damping"].items()}}
    start.write_text(yaml.safe_dump(wrong | {"thrusters": [MAIN]}))
    assert dob("info", log, "--vessel", start) == 0
    assert "opposes" not in capsys.readouterr().out
    assert dob("identify", log, "--vessel", start, "-o", fitted) == 0
    assert Vessel.load(fitted).thrusters == SHIP.thrusters
    swings = []
    for vessel in (start, fitted):
        assert dob("replay", log, "--vessel", vessel, "--estimator", "adaptive", "-o", out) == 0
        swings.append(
            np.linalg.norm(np.std(columns(read_table(out), "dist")[120:] / SCALE, axis=0))
        )
    assert swings[1] < 0.15 * swings[0]  # the wind is steady


@given(st.floats(2e4, 1.5e5), st.floats(-1e6, 1e6), st.floats(3, 6))
def test_the_allocator_steers_with_the_rudder(surge, moment, u):
    command = Allocator(SHIP).commands((surge, 0, moment), (u, 0, 0))
    assert wrench(ship(SCREW), command[:1], (u, 0, 0))[0] == pytest.approx(surge)
    assert wrench(SHIP, command, (u, 0, 0))[2] == pytest.approx(moment, abs=1.0)


def test_a_scripted_wrench_is_held_to_what_the_propeller_gives_under_way():
    vessel = replace(SHIP, thrusters=ship(SCREW).thrusters)
    scenario = {
        "duration": 1,
        "rate": 1,
        "velocity": [5, 0, 0],
        "thrust": {"steps": [[0, 1e6, 0, 0]]},
    }
    assert next(Simulator(scenario, vessel).run()).tau[0] == pytest.approx(3.6e5 * (1 - 5 / 15))


@given(st.tuples(*[st.floats(-3000, 3000)] * 3))
def test_an_outboard_is_never_turned_beyond_its_stops(demand):
    boat = ship({"name": "a", "x": -2, "azimuth": True, "max_angle_deg": 30, "max": 900})
    assert boat.capacity == pytest.approx((900, 450, 900))
    force, angle = Allocator(boat).commands(demand)
    assert abs(force) <= 900
    assert abs(angle) <= math.radians(30)
    assert Allocator(boat).limit((500, 0, 200)) == pytest.approx((500, -100, 200), rel=1e-4)


@pytest.mark.parametrize(
    ("thruster", "words"),
    [
        ({"name": "a", "zero_thrust_speed": 5}, "give max"),
        (MAIN | {"azimuth": True}, "fixed propeller"),
        (MAIN | {"rudder": {"area": 6, "height": 3}}, "propeller_diameter is missing"),
        (MAIN | {"rudder": BLADE | {"x": 0}}, "cannot steer"),
        (MAIN | {"rudder": BLADE | {"positive": "left"}}, "starboard"),
    ],
)
def test_a_mistake_in_the_file_is_named(thruster, words):
    with pytest.raises(InputError, match=words):
        ship(thruster)
