"""Real navigation systems: held, rounded, late, frozen, on a mast, or without a yaw rate."""

import math
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    DATA,
    FERRY,
    OTTER,
    first_seconds,
    needs_data,
    observed,
    simulated,
    sweep,
    zigzag,
)

from dob_framework import DisturbanceObserver
from dob_framework.conditioning import health
from dob_framework.conditioning.conditioner import Conditioner
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from dob_framework.vectors import rotate
from yardsticks import common, sensors
from yardsticks.sensors import SYSTEMS, WHITE

# The most error, in times that on `clean` (None: the hindsight observer's), and the least valid.
FAULTS = {
    **dict.fromkeys(("held", "rounded", "sawtooth", "smoothed", "late", "bursts"), (None, 0.9)),
    **dict.fromkeys(("mast", "no_yaw_rate"), (1.5, 0.9)),
    **dict.fromkeys(("frozen", "zeroed"), (2.0, 0.65)),
}
SEAWAY = {"seaway": {"height": 0.3, "period": 3}}

cached_zigzag = cache(zigzag)


def assert_on_target(name, result, clean):
    times_clean, least_valid = FAULTS[name]
    assert result["adaptive"] <= (times_clean * clean["adaptive"] if times_clean else result["ESO"])
    assert result["valid"] >= least_valid
    assert result["inside"] >= 0.88


def conditioned(records, vessel=FERRY, pose=True, **parameters):
    conditioner = Conditioner(vessel, Settings(**parameters), health.Health())
    samples = []
    for r in records:
        conditioner.intake.add_thrust(r.t, r.tau)
        if pose:
            conditioner.intake.add_pose(r.t, r.eta[2], r.eta[:2])
        samples.append(conditioner.add_velocity(r.t, r.measured))
    return samples, conditioner


def causes(samples):
    return {sample.cause for sample in samples[1:] if sample}


@needs_data
@pytest.mark.parametrize("name", sweep(FAULTS))
def test_the_targets_hold_on_the_reference_logs(name):
    assert_on_target(name, sensors.reference(name), sensors.reference("clean"))


@needs_data
@pytest.mark.parametrize(
    ("name", "seconds"),
    [("held", 60), ("rounded", 60), ("sawtooth", 60), *sweep([("late", math.inf)])],
)
def test_adaptive_beats_the_hindsight_observer_on_a_poor_velocity(tmp_path, name, seconds):
    log = first_seconds(DATA / f"sensors/{name}.csv", seconds, tmp_path)
    assert_on_target(name, sensors.measure(log, name), None)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    @cache
    def measure(name):
        path = tmp_path_factory.mktemp("trip") / "log.csv"
        write_log(path, cached_zigzag(name))
        return sensors.measure(path, name)

    return measure


@pytest.mark.parametrize("name", sweep(FAULTS))
def test_the_targets_hold_on_a_fresh_trip(fresh, name):
    assert_on_target(name, fresh(name), fresh("clean"))


@pytest.mark.parametrize("estimator", ["cascade", "paper", "adaptive"])
@pytest.mark.parametrize(("name", "cause"), [("frozen", health.FROZEN), ("zeroed", health.ZEROED)])
def test_no_estimator_is_valid_on_a_dead_sensor(estimator, name, cause):
    outage = SYSTEMS[name]["outages"][0] | {"start": 20, "duration": 15}
    records = zigzag(WHITE | {"outages": [outage]}, duration=60, rate=5)
    estimates = [e for e in observed(records, estimator=estimator) if e]
    assert {e.cause for e in estimates if 20.8 <= e.t < 35} == {cause}
    assert estimates[-1].valid


@pytest.mark.parametrize("axis", range(3))
def test_one_frozen_axis_is_enough(axis):
    records = cached_zigzag("clean", duration=80)[:1000]
    stuck = np.array([r.measured for r in records])
    stuck[600:, axis] = stuck[600, axis]
    records = [
        r._replace(measured=tuple(nu)) for r, nu in zip(records, stuck.tolist(), strict=True)
    ]
    assert causes(conditioned(records)[0][604:]) == {health.FROZEN}


def test_a_held_sensor_that_freezes_is_found_within_three_readings():
    sensor = SYSTEMS["held"] | {"outages": [{"start": 30}]}
    samples = conditioned(zigzag(sensor, duration=40))[0]
    assert causes(samples[:600]) == {""}
    assert causes(samples[620:]) == {health.FROZEN}


def test_a_held_speed_beside_a_live_gyro_is_no_news():
    pairs = zip(zigzag("held", duration=20), zigzag("clean", duration=20), strict=True)
    records = [a._replace(measured=(*a.measured[:2], b.measured[2])) for a, b in pairs]
    assert [sample.t for sample in conditioned(records[:400])[0][200:] if sample] == [
        10 + k / 2 for k in range(20)
    ]


@pytest.mark.parametrize("witness", ["thrust", "pose"])
def test_a_coarse_sensor_that_freezes_is_given_away(witness):
    sensor = {"resolution": [0.05] * 3, "outages": [{"start": 40}]}
    steps = [[0, 300, 0, 0], [45, -300, 0, 0]] if witness == "thrust" else [[0, 300, 0, 0]]
    push = [] if witness == "thrust" else [{"force": [-400, 0, 0], "start": 45}]
    records = simulated(duration=80, thrust={"steps": steps}, forces=push, sensor=sensor)
    samples = conditioned(records, pose=witness == "pose")[0]
    assert causes(samples[:800]) == {""}
    assert causes(samples[1300:]) == {health.FROZEN}


def assert_moored_stays_valid(seed, noise, pull):
    rng = np.random.default_rng(seed)
    still = simulated(
        duration=60, sensor={"noise": [noise] * 3, "resolution": [0.05] * 3}, seed=seed
    )
    records = [
        r._replace(tau=(pull * (r.t > 30), 0, 0), eta=(*rng.normal(0, 0.3, 2), 0.0)) for r in still
    ]
    assert not causes(conditioned(records)[0]) & {health.FROZEN, health.ZEROED}


@pytest.mark.parametrize("noise", [0, 0.015])
def test_a_moored_boat_with_a_coarse_sensor_stays_valid(noise):
    assert_moored_stays_valid(0, noise, 900)


@pytest.mark.sweep
@settings(max_examples=10, deadline=None)
@given(seed=st.integers(0, 999), noise=st.floats(0, 0.04), pull=st.floats(0, 900))
def test_so_it_does_at_any_noise_and_pull(seed, noise, pull):
    assert_moored_stays_valid(seed, noise, pull)


@pytest.mark.parametrize("vessel", [FERRY, OTTER], ids=["ferry", "otter"])
@pytest.mark.parametrize("digits", [3, 7, 17])
@pytest.mark.parametrize("rate", sweep([2, 20], 2))
def test_a_noise_free_simulation_that_comes_to_rest_stays_valid(vessel, digits, rate):
    thrust = {"unit": "capacity", "steps": [[0, 0.3, 0, 0.1], [20, 0.2, 0, 0], [150, 0, 0, 0]]}
    records = simulated(vessel, duration=250, rate=rate, thrust=thrust)
    records = [r._replace(measured=tuple(round(x, digits) for x in r.nu)) for r in records]
    samples = conditioned(records, vessel)[0]
    assert all(samples)
    assert causes(samples) == {""}


@pytest.mark.parametrize(
    ("axes", "given_as"),
    sweep(
        product(["ros", "marine"], [("roll", "pitch"), ("p", "q"), ("roll", "q")]),
        ("marine", ("roll", "q")),
        ("ros", ("p", "q")),
        ("marine", ("roll", "pitch")),
    ),
)
def test_a_masts_swing_is_taken_out(axes, given_as):
    sign, height = (1 if axes == "ros" else -1), 3.0
    observer = DisturbanceObserver(FERRY, "adaptive", sensor_z=height, velocity_axes=axes)
    for t in np.arange(0, 10, 0.02):
        roll, p = 0.05 * math.sin(2 * t), 0.1 * math.cos(2 * t)
        pitch, q = 0.02 * math.sin(3 * t + 1), 0.06 * math.cos(3 * t + 1)
        known = {"roll": roll, "p": p, "pitch": sign * pitch, "q": sign * q}
        twist = (q * height, -sign * p * height, 0)
        estimate = observer.update(t, twist, (0, 0, 0), **{name: known[name] for name in given_as})
    assert estimate.valid
    assert estimate.force == pytest.approx((0, 0, 0), abs=5)  # it swings by 1500 N if it is left in


def test_a_mast_without_any_attitude_is_not_valid():
    assert causes(conditioned(simulated(), sensor_z=3)[0]) == {health.NO_ATTITUDE}


def test_a_given_delay_pairs_the_velocity_with_earlier_thrust():
    records = cached_zigzag("clean", duration=80)[:900]
    samples = conditioned(records, velocity_delay=0.5)[0]
    assert [s.tau for s in samples[20:]] == pytest.approx(np.array([r.tau for r in records[9:-11]]))


@pytest.mark.parametrize("delay", sweep([0.2, 0.4, 0.8], 0.4))
def test_a_delay_is_measured_from_steps_of_the_thrust_and_said(delay):
    conditioner = conditioned(zigzag(WHITE | {"delay": delay}, duration=130), pose=False)[1]
    assert conditioner.delay == pytest.approx(delay, abs=0.06)
    assert "velocity_delay" in conditioner.intake.health.warnings["delay"]


@pytest.mark.parametrize("seed", sweep(range(2), 0))
@pytest.mark.parametrize("weather", sweep([{}, SEAWAY, {"model_error": 0.3}], SEAWAY))
@pytest.mark.parametrize("duration", sweep([90, 200], 90))
def test_no_delay_is_found_where_there_is_none(seed, weather, duration):
    assert conditioned(zigzag("clean", seed, rate=10, duration=duration, **weather))[1].delay == 0


def test_thrust_that_chatters_is_no_witness_to_a_delay():
    steps = [[0, 100, 0, 0], *([20 + k / 4, 100, 0, 600 * (k % 2 - 0.5)] for k in range(40))]
    steps.insert(1, [19.75, 100, 0, 300])
    records = simulated(thrust={"steps": steps}, sensor={"delay": 0.9})
    assert conditioned(records)[1].delay == 0


def test_a_missing_yaw_rate_is_said_once_and_taken_from_the_heading():
    records = zigzag("no_yaw_rate", duration=35)
    samples, conditioner = conditioned(records)
    assert [s.nu[2] for s in samples[100:]] == pytest.approx(
        [r.nu[2] for r in records[100:]], abs=2e-3
    )
    assert list(conditioner.intake.health.warnings) == ["yaw rate"]


def test_a_world_frame_twist_is_noticed_from_the_track():
    records = cached_zigzag("clean", duration=80)[:800]
    for turn, cause in ((1, health.WORLD_TWIST), (0, "")):
        observer = DisturbanceObserver(FERRY)
        estimates = [
            observer.update(
                r.t, rotate(r.measured, turn * r.eta[2]), r.tau, r.eta[2], position=r.eta[:2]
            )
            for r in records
        ]
        assert {e.cause for e in estimates[400:]} == {cause}


@pytest.mark.parametrize(
    ("estimator", "ahead"),
    sweep(
        product(["cascade", "adaptive"], [0.08, 0.3, 1.0, 2.4]),
        ("cascade", 0.08),
        ("adaptive", 1.0),
    ),
)
def test_one_stamp_ahead_gives_no_estimate_from_a_wrong_step(estimator, ahead):
    records = cached_zigzag("clean", duration=80)[:500]
    undisturbed = {e.t: e.force for e in observed(records, estimator=estimator)}
    observer = DisturbanceObserver(FERRY, estimator)
    for k, r in enumerate(records):
        estimate = observer.update(r.t + ahead * (k == 200), r.measured, r.tau)
        if k == 200:
            assert estimate.cause == health.DOUBTFUL_STAMP
        elif estimate and estimate.valid:
            assert estimate.force == pytest.approx(undisturbed[r.t], abs=30)
    assert estimate.valid


def test_after_a_stall_a_hole_in_the_thrust_is_not_taken_for_a_steady_command():
    conditioner = Conditioner(FERRY, Settings(), health.Health())
    found = {}
    for k in range(500):
        if k == 300:
            conditioner.intake.thrust.beware(1.5)
        if not 300 < k < 380:
            conditioner.intake.add_thrust(k / 100, (100, 0, 0))
        if k % 10 == 0:
            found[k] = conditioner.add_velocity(k / 100, (1, 0, 0)).cause
    assert [k for k, cause in found.items() if cause == health.LOST_THRUST] == [
        *range(310, 390, 10)
    ]


@pytest.mark.parametrize("estimator", ["adaptive", "smoother"])
def test_a_late_velocity_gives_the_waves_force_at_its_stamp(tmp_path, estimator):
    scenario = load_yaml(locate("scenario", "swell")) | {"duration": 120, "thrust": {}}
    records = list(Simulator(scenario | {"sensor": WHITE | {"delay": 0.4}}, seed=3).run())
    write_log(path := tmp_path / "log.csv", records)
    steps = common.replay(path, estimator, velocity_delay=0.4)
    log = common.as_log(steps)
    # Even a perfect estimate of the force as it was 0.4 s before would do worse.
    assert common.error_of(steps) < common.error(log, np.roll(log.truth, 8, axis=0))
    assert common.coverage(steps) > 0.88


@pytest.mark.parametrize("rest", [0.0, 2.4e-15])
def test_a_speed_that_runs_down_to_rest_is_not_taken_for_a_dead_sensor(rest):
    rng, conditioner = np.random.default_rng(0), Conditioner(FERRY, Settings(), health.Health())
    speeds = [*rng.normal(0.4, 0.002, 50), *np.arange(0.39, 0, -0.04) + rng.normal(0, 0.002, 10)]
    for k, speed in enumerate([*speeds, *[rest] * 100]):
        conditioner.intake.add_thrust(k / 10, (0, 0, 0))
        sample = conditioner.add_velocity(k / 10, (speed, 0.0, speed / 7))
        assert sample.cause == ("" if k else health.WARMING_UP)
