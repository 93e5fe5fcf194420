"""One input is misread, and the estimate must be right or not valid."""

import random
import re
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, FERRY, OTTER, needs_data, sweep

from dob_framework import DisturbanceObserver, InputError, Vessel
from dob_framework.conditioning.health import CLOCKS_DIFFER
from dob_framework.monitoring.alerts import FirstStep
from dob_framework.monitoring.monitor import DISAGREE
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import open_replay
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from yardsticks import events
from yardsticks.learning import scenario
from yardsticks.mistakes import FAULTS, observe, simulated_trip

TRACK, POSE, TWIST = ("x", "y"), ("x", "y", "psi"), ("u", "v", "r")
# From time t, in hundredths of the vessel's weight.
STEPS = [(0, 0, 0, 0), (5, 2, 0, 0), (11, 1, 1, 0.3), (17, 2, -1, -0.3), (24, 0.5, 0.5, 0.2)]
STEP = 0.02 * FERRY.weight[0]


@cache
def trip(vessel=FERRY, seed=1):
    """The same manoeuvres in the same breeze, at the vessel's own scale."""
    scale, (x, y, n) = vessel.time_scale, np.array(vessel.weight) / 100
    steps = [[t * scale, a * x, b * y, c * n] for t, a, b, c in STEPS]
    scenario = {
        "duration": 50 * scale,
        "rate": 5 / scale,
        "heading_deg": 70,
        "wind": {"speed": 4 * scale, "direction_deg": 200, "gustiness": 0.1},
        "thrust": {"steps": steps, "repeat": 30 * scale},
        "sensor": {"noise": [0.01 * scale, 0.01 * scale, 0.003 / scale]},
    }
    bare = replace(vessel, thrusters=())
    return simulated_trip(Simulator(scenario, bare, seed), moving=25 * scale)


@cache
def clean_error(vessel, lacking):
    outcome = observe(trip(vessel).without(*lacking), "cascade")
    assert outcome.valid[outcome.t > 8 * vessel.time_scale].all()
    assert not outcome.warnings
    return outcome.error(trip(vessel).moving)


VESSELS = [FERRY, OTTER, Vessel.load("coaster")]


def assert_right_or_not_valid(fault, number, vessel):
    outcome = observe(trip(vessel).misread(FAULTS[fault], number), "cascade")
    assert outcome.error(trip(vessel).moving) < 2.5 * clean_error(vessel, ())


@pytest.mark.sweep
@settings(max_examples=60)
@given(st.sampled_from(list(FAULTS)), st.floats(-1, 1), st.sampled_from(VESSELS))
def test_any_one_mistake_leaves_the_estimate_right_or_not_valid(fault, number, vessel):
    assert_right_or_not_valid(fault, number, vessel)


@pytest.mark.parametrize("seed", sweep(range(12), *range(3)))
def test_a_drawn_mistake_leaves_the_estimate_right_or_not_valid(seed):
    """Unlike hypothesis's, these draws are the same with every version and order of tests."""
    draw = random.Random(seed)
    assert_right_or_not_valid(draw.choice(list(FAULTS)), draw.uniform(-1, 1), VESSELS[seed % 3])


NAMED = {
    ("r reversed", ()): "heading and yaw rate",
    ("yaw rate scaled", ()): "heading and yaw rate",
    ("heading in degrees", ()): "heading and yaw rate",
    ("velocity mirrored", ()): "heading and yaw rate",
    ("velocity scaled", ()): "track and velocity",
    ("velocity turned", ()): "track and velocity",
    ("heading turned", ()): "track and velocity",
    ("heading turned", TWIST): "thrust and motion",
    ("compass heading", TWIST): "thrust and motion",
    ("position scaled", ()): "track and velocity",
    ("y reversed", ()): "track and velocity",
    ("thrust mirrored", TRACK): "thrust and motion",
    ("tau_n reversed", POSE): "thrust and motion",
    ("thrust scaled", POSE): "thrust and motion",
    ("thrust shifted", TRACK): "thrust and motion",
}
QUICK = [("velocity turned", ()), ("heading turned", TWIST), ("thrust mirrored", TRACK)]


@pytest.mark.parametrize(("fault", "lacking"), sweep(NAMED, *QUICK, ("thrust shifted", TRACK)))
def test_the_warning_names_both_inputs_and_its_parameters_mend_them(fault, lacking):
    misread = trip().misread(FAULTS[fault], -0.2).without(*lacking)
    text = observe(misread, "cascade").warnings[DISAGREE]
    assert text.startswith(f"{NAMED[fault, lacking]} disagree")
    remedy = {name: yaml.safe_load(value) for name, value in re.findall(r"(\w+)=(\S*[^\s,])", text)}
    mended = observe(misread, "cascade", **remedy)
    assert mended.valid[mended.t > 10].all()
    assert mended.error(25) < clean_error(FERRY, lacking) + 0.03 * STEP


def test_the_estimate_is_valid_again_once_the_inputs_agree():
    whole = trip()
    spell = (whole.columns["t"] > 6) & (whole.columns["t"] < 24)
    outcome = observe(whole.misread(lambda d, _: {"r": d["r"] * (1 - 2 * spell)}, 0), "cascade")
    assert not outcome.valid[(outcome.t > 17) & (outcome.t < 24)].any()
    assert outcome.valid[outcome.t > 45].all()


def test_the_first_step_of_a_reversed_thrust_gives_no_wrong_estimate():
    outcome = observe(trip().misread(FAULTS["tau_x reversed"], 0).without(*POSE), "adaptive")
    assert (outcome.valid & (outcome.miss > STEP / 2)).sum() <= 1


HARBOUR = [("tau_y reversed", TWIST), ("u reversed", TRACK)]


@pytest.mark.parametrize(("fault", "lacking"), sweep(HARBOUR, HARBOUR[0]))
def test_weather_does_not_hide_a_reversed_step(fault, lacking):
    harbour = Simulator(scenario("harbour", rate=5, duration=60, model_error=0), seed=1)
    misread = simulated_trip(harbour, 45.0).misread(FAULTS[fault], 0).without(*lacking)
    outcome = observe(misread, "cascade")
    assert not outcome.valid[outcome.t > misread.moving].any()


MILD = [("thrust turned", TWIST, 1), ("velocity scaled", TRACK, 2), ("heading turned", TWIST, 2)]


@pytest.mark.parametrize(("fault", "lacking", "seed"), sweep(MILD, *MILD[:2]))
def test_wind_and_current_in_turns_do_not_hide_the_mildest_mistakes(fault, lacking, seed):
    harbour = Simulator(scenario("harbour", rate=5, duration=80, model_error=0), seed=seed)
    misread = simulated_trip(harbour, 70.0).misread(FAULTS[fault], 0).without(*lacking)
    outcome = observe(misread, "cascade")
    assert not outcome.valid[outcome.t > misread.moving].any()


SOUND = [("otter", 0.0, 9), ("otter", 0.0, 11), *(("milliampere", 0.3, k) for k in (7, 62, 14))]


@pytest.mark.parametrize(("vessel", "error", "seed"), sweep(SOUND, *SOUND[2:4]))
def test_a_current_or_a_wrong_sway_mass_is_no_misread_pose(vessel, error, seed):
    changes = {"vessel": vessel, "model_error": error, "rate": 5, "duration": 60 if error else 240}
    sound = simulated_trip(Simulator(scenario("harbour", **changes), seed=seed), 0.0)
    assert DISAGREE not in observe(sound.without(*TWIST), "cascade").warnings


@needs_data
def test_a_real_boat_is_blamed_for_nothing_while_it_follows_its_commands(tmp_path):
    """From 35 s on, this one slows to a crawl and turns to port under full left thrust."""
    twins = "\nthrusters: [{name: left, y: 0.205}, {name: right, y: -0.205}]"
    (file := tmp_path / "vtec.yaml").write_text((DATA / "vtec/vessel.yaml").read_text() + twins)
    values = {
        "estimator": "adaptive",
        "velocity_topic": "/vectornav/ins_2d/local_vel",
        "velocity_axes": "marine",
        "twist_frame": "world",
        "pose_topic": "/vectornav/ins_2d/NED_pose",
        "thruster_topics": [f"/usv_control/controller/{s}_thruster" for s in ("left", "right")],
    }
    log, settings = DATA / "vtec/vn_2021-06-08-14-56-54.bag", Settings().with_values(values)
    with open_replay(log, Vessel.load(file), settings) as replay:
        valid = [step.estimate.valid for step in islice(replay.steps(), 3500)]
        assert not replay.pipeline.events and DISAGREE not in replay.pipeline.health.warnings
    assert np.mean(valid) > 0.9


@pytest.mark.sweep
def test_a_wrong_difference_of_the_masses_is_no_reversed_sway():
    rough = events.quiet(7038)
    outcome = events.observe(rough._replace(scenario=rough.scenario | {"duration": 100}))
    assert not [each.cause for each in outcome.estimates if each and "disagree" in each.cause]


def test_the_start_of_a_ramp_is_not_taken_for_the_whole_step():
    first = FirstStep(FERRY)
    for k in range(80):  # the thrust rises by five steps a second, and a gust by a tenth of one
        assert not first.add(k / 10, (max(k - 30, 0) * STEP / 2, 0, 0), (k * STEP / 100, 0, 0))
    assert first.untried == {1, 2}


def test_a_check_can_be_skipped():
    misread = trip().misread(FAULTS["position scaled"], 0.5)
    assert observe(misread, "cascade", skip_checks=["track"]).valid[50:].all()
    with pytest.raises(InputError, match="did you mean 'track'"):
        DisturbanceObserver(FERRY, skip_checks=["trak"])


def test_what_has_no_witness_is_listed_as_unchecked():
    observer, d = DisturbanceObserver(FERRY), trip().columns
    monitor, lists = observer._pipeline.monitor, {}
    for k, t in enumerate(d["t"]):
        tau = [d[name][k] for name in ("tau_x", "tau_y", "tau_n")]
        observer.update(t, [d[name][k] for name in TWIST], tau, d["psi"][k])
        lists[round(t)] = monitor.unchecked
    assert lists[4] == [
        "heading and yaw rate (not yet seen to agree)",
        "track and velocity (no position)",
        "thrust and motion (not yet seen to agree)",
    ]
    assert lists[49] == ["track and velocity (no position)"]


def test_a_held_heading_is_no_stale_attitude():
    held = trip().misread(lambda d, _: {"psi": d["psi"][np.arange(len(d["t"])) // 5 * 5]}, 0)
    outcome = observe(held, "cascade")
    assert not outcome.warnings
    assert outcome.valid[outcome.t > 8].mean() > 0.9


IMU_FAULTS = [
    ("imu_yaw", np.pi / 2, "imu_yaw=0.0"),
    ("accelerometer_scale", (1, -1, 1), "axes are mirrored"),
]


@needs_data
@pytest.mark.parametrize(("name", "wrong", "remedy"), sweep(IMU_FAULTS, IMU_FAULTS[0]))
def test_an_accelerometer_is_held_against_the_velocity(name, wrong, remedy, tmp_path):
    rows = (DATA / "inertial" / "ferry_swell.csv").read_text().splitlines()[:1500]
    (tmp_path / "log.csv").write_text("\n".join(rows))
    values = yaml.safe_load((DATA / "inertial" / "ferry_mounting.yaml").read_text())
    values |= {"estimator": "adaptive", "accelerometer": True, name: wrong}
    with open_replay(tmp_path / "log.csv", FERRY, Settings().with_values(values)) as replay:
        causes = [step.estimate.cause for step in replay.steps()]
    assert set(causes[-500:]) == {"accelerometer and velocity disagree"}
    assert remedy in replay.pipeline.health.warnings[DISAGREE]


@pytest.mark.parametrize(("ahead", "steps_at"), [(18.0, 0.0), (5.0, 30.0)])
def test_thrust_that_arrives_from_the_future_is_on_another_clock(ahead, steps_at):
    pipeline, d, causes = Pipeline(FERRY, Settings()), trip().columns, {}
    for k, t in enumerate(d["t"]):
        thrust = [d[name][k] for name in ("tau_x", "tau_y", "tau_n")]
        pipeline.add_thrust(t + ahead * (t >= steps_at), thrust)
        causes[t] = pipeline.add_velocity(t, tuple(d[name][k] for name in TWIST)).cause
    assert {cause for t, cause in causes.items() if t > steps_at + 2} == {CLOCKS_DIFFER}
    assert f"thrust_delay={ahead:.3f}" in pipeline.health.warnings[DISAGREE]
