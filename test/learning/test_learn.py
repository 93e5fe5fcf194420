"""`learn`: the environment's force alone, with a wrong hull, and wind and current apart."""

import copy
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FERRY, SKIFF, columns, dob, needs_data, read_table, sweep

from dob_framework import DisturbanceObserver, InputError, Vessel
from dob_framework.conditioning.anemometer import Anemometer
from dob_framework.conditioning.health import Health
from dob_framework.learning.environment import Environment
from dob_framework.learning.fitting.balance import mass_matrix, resistance
from dob_framework.monitoring.monitor import FOLLOWS as KIND
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from yardsticks import common, learning

CURRENT = (0.35 * math.cos(math.radians(65)), 0.35 * math.sin(math.radians(65)))
LEAST_SQUARES = 7.0  # N of wind over all of wind_and_current.csv, a figure that comes with the log


@cache
def harbour():
    simulator = Simulator(learning.scenario("harbour", rate=2.5, duration=400), seed=7)
    return simulator, list(simulator.run())


def run(records, vessel=FERRY, air=True, **parameters):
    pipeline = Pipeline(vessel, Settings(**{"estimator": "adaptive", "learn": True} | parameters))
    estimates = []
    for r in records:
        pipeline.add_thrust(r.t, r.tau)
        pipeline.add_pose(r.t, r.eta[2])
        if air and r.air:
            pipeline.conditioner.intake.add_wind(r.t, r.air)
        estimates.append(pipeline.add_velocity(r.t, r.measured))
    return pipeline, estimates


def error(estimates, records, last=250):
    miss = np.subtract([e.force for e in estimates], [r.truth for r in records])[-last:]
    return np.sqrt(np.mean(np.sum((miss / (1, 1, 2.5)) ** 2, axis=1)))


@cache
def learnt(air):
    return run(harbour()[1], air=air)


@needs_data
@pytest.mark.sweep
def test_the_targets_hold_on_the_wrong_hull():
    log, true = learning.TRIPS / "wrong_hull.csv", Vessel.load(learning.TRIPS / "true_hull.yaml")
    steps = common.replay(log, "adaptive", learn=True)
    assert learning.error(steps) <= 1.6 * learning.error(common.replay(log, "adaptive", true))
    assert learning.error(steps) <= 1.1 * learning.hindsight_error(steps, true)
    assert common.coverage(steps) >= 0.85


@needs_data
@pytest.mark.sweep
def test_the_targets_hold_on_wind_and_current(tmp_path):
    log, out = learning.TRIPS / "wind_and_current.csv", tmp_path / "out.csv"
    options = ("--vessel", "milliampere", "--estimator", "adaptive", "--set", "learn=true")
    assert dob("replay", log, *options, "-o", out) == 0
    found, truth = (table[table["t"] >= 300] for table in map(read_table, (out, log)))

    def rms(miss):
        return np.sqrt(np.mean(np.sum(miss**2, axis=1)))

    assert (
        rms(np.transpose([found[f"current_{a}"] - truth[f"true_current_{a}"] for a in "xy"])) < 0.04
    )
    wind_miss = rms((columns(found, "wind") - columns(truth, "true_wind")) / (1, 1, 2.5))
    assert wind_miss < 2 * LEAST_SQUARES
    deaf = tmp_path / "deaf.csv"
    deaf.write_text(log.read_text().replace("wind_speed,wind_angle", "a,b", 1))
    without = common.replay(deaf, "adaptive", learn=True)
    whole = rms((columns(found, "dist") - columns(truth, "true")) / (1, 1, 2.5))
    assert whole < 0.9 * learning.error(without)
    assert whole < 0.5 * learning.hindsight_error(without, FERRY)


def test_a_wrong_hull_is_learnt_and_stays_physical():
    records, (pipeline, estimates) = harbour()[1], learnt(False)
    best = run(records[-400:], replace(FERRY, hull=harbour()[0].hull), learn=False)[1]
    assert error(estimates, records) < 1.6 * error(best, records[-400:])
    miss = abs(np.subtract([e.force for e in estimates], [r.truth for r in records]))
    assert np.mean((miss < 1.96 * np.array([e.std for e in estimates]))[100:]) > 0.85
    hull, nu = pipeline.environment.vessel.hull, np.random.default_rng(0).normal(0, 1, (500, 3))
    assert np.linalg.eigvalsh(mass_matrix(hull) + mass_matrix(hull).T).min() > 0
    assert (nu * resistance(hull, nu)).sum(axis=1).min() > 0


@pytest.mark.parametrize("air", [False, True])
def test_the_current_is_found_and_never_given_wrong(air):
    currents = [e.current for e in learnt(air)[1] if e.current]
    assert learnt(air)[1][-1].current == pytest.approx(CURRENT, abs=0.03)
    assert np.hypot(*np.subtract(currents, CURRENT).T).max() < 0.1


def test_an_anemometer_gives_the_winds_share_and_a_better_whole():
    (simulator, records), heard, deaf = harbour(), learnt(True)[1], learnt(False)[1]
    wind = [simulator.wind.force(r.t, r.eta[2], r.nu) for r in records[-250:]]
    assert np.std(np.subtract([e.wind for e in heard[-250:]], wind)) < np.std(wind) / 4
    assert error(heard, records) < 0.9 * error(deaf, records)
    assert not any(e.wind for e in deaf)


def test_a_current_that_changes_is_withdrawn_within_two_minutes_and_found_again():
    simulator, records = Simulator(learning.scenario("harbour", rate=2, model_error=0), seed=7), []
    while simulator.t < 520:
        if simulator.t == 250:
            simulator.loads[-1] = Simulator(
                learning.scenario("harbour", model_error=0, current={"speed": 0.3})
            ).loads[-1]
        records.append(simulator.step(simulator.measure(), simulator.scripted_command()))
    given, samples = learning.conditioned(records, FERRY)
    environment, currents = Environment(FERRY, given, Health()), []
    for sample in samples:
        environment.add(sample)
        currents += [environment.current] if sample.t > 370 and environment.current else []
    assert len(currents) > 200
    assert np.hypot(*np.subtract(currents, (0.3, 0)).T).max() < 0.1


def test_on_a_straight_run_neither_part_is_given():
    simulator, records = Simulator(learning.scenario("harbour", rate=2, duration=120), seed=7), []
    while not simulator.finished:
        moment = -3000 * simulator.eta[2] - 8000 * simulator.nu[2]
        records.append(simulator.step(simulator.measure(), (300.0, 0.0, moment)))
    assert not any(e.wind or e.current for e in run(records)[1])


@pytest.mark.parametrize("name", sweep(["station", "squall", "swell"], "station"))
def test_holding_station_teaches_nothing_and_is_no_mismatch(name):
    records = list(
        Simulator(
            learning.scenario(name, rate=5, duration=80 if name == "station" else 150), seed=7
        ).run()
    )
    (pipeline, estimates), (plain, expected) = run(records), run(records, learn=False)
    assert pipeline.environment.vessel == FERRY
    assert error(estimates, records) < 1.2 * error(expected, records)
    assert not plain.health.warnings


@pytest.mark.parametrize("estimator", sweep(["cascade", "adaptive"], "cascade"))
def test_without_learning_a_wrong_hull_is_warned_of_with_the_remedy(estimator):
    simulator, records = harbour()
    wrong, right = (
        run(records, replace(FERRY, hull=hull), estimator=estimator, learn=False)[0]
        for hull in (replace(simulator.hull, m11=1.5 * simulator.hull.m11), simulator.hull)
    )
    assert "as if the mass" in wrong.health.warnings[KIND]
    assert "set learn" in wrong.health.warnings[KIND]
    assert KIND not in right.health.warnings


def test_marine_axes_give_the_same_parts_mirrored():
    observer, last = (
        DisturbanceObserver(
            FERRY, "adaptive", learn=True, velocity_axes="marine", thrust_axes="marine"
        ),
        None,
    )
    for r in harbour()[1][:400]:
        nu, tau = (np.multiply(each, (1, -1, -1)) for each in (r.measured, r.tau))
        wind = {"wind_speed": math.hypot(*r.air), "wind_angle": math.atan2(r.air[1], -r.air[0])}
        last = observer.update(r.t, nu, tau, math.pi / 2 - r.eta[2], **wind)
        observer = copy.deepcopy(observer) if r.t == 20 else observer
    expected = learnt(True)[1][399]
    assert last.current == pytest.approx(expected.current[::-1], abs=1e-4)
    assert last.wind == pytest.approx(np.multiply(expected.wind, (1, -1, -1)), abs=0.1)


def test_the_learnt_vessel_is_saved_and_the_smoother_uses_it(tmp_path):
    (simulator, records), out, saved = harbour(), tmp_path / "out.csv", tmp_path / "boat.yaml"
    records = records[:600]
    write_log(log := tmp_path / "log.mcap", records)
    options = ("--vessel", "milliampere", "--set", "wind_topic=wind", "--save-vessel", saved)
    assert dob("replay", log, *options, "--smooth", "-o", out) == 0
    vessel = Vessel.load(saved)
    assert vessel.thrusters == FERRY.thrusters
    for name in ("m11", "m22", "m33"):
        assert getattr(vessel.hull, name) == pytest.approx(getattr(simulator.hull, name), rel=0.03)
    assert np.isfinite(read_table(out)["wind_x"][-1] + read_table(out)["current_x"][-1])
    miss = columns(read_table(out), "dist") - [r.truth for r in records]
    online = np.subtract([e.force for e in learnt(True)[1][:600]], [r.truth for r in records])
    assert miss[-250:].std() < 0.8 * online[-250:].std()


def test_there_is_nothing_to_save_before_a_manoeuvre(tmp_path, capsys):
    write_log(log := tmp_path / "log.csv", harbour()[1][:50])
    assert dob("replay", log, "--vessel", "milliampere", "--save-vessel", tmp_path / "a.yaml") == 1
    assert "no manoeuvre" in capsys.readouterr().err
    assert not (tmp_path / "a.yaml").exists()


def test_the_cascade_cannot_learn():
    with pytest.raises(InputError, match="learn needs the adaptive"):
        DisturbanceObserver(FERRY, learn=True)


def test_a_pause_keeps_the_hull_and_a_reset_forgets_it():
    pipeline = copy.deepcopy(learnt(False)[0])
    for k in range(50):
        pipeline.add_thrust(5000 + k / 5, (0, 0, 0))
        estimate = pipeline.add_velocity(5000 + k / 5, (0.0, 0.0, 0.0))
    assert (estimate.valid, estimate.current) == (True, None)
    assert pipeline.environment.vessel.hull.m11 == pytest.approx(harbour()[0].hull.m11, rel=0.03)
    pipeline.reset()
    assert pipeline.environment.vessel == FERRY


def test_an_anemometer_that_spikes_sticks_or_stops_is_not_believed():
    vane, heard = Anemometer(1.0), []
    for k in range(300):
        if k < 200:
            vane.add(k / 10, (40.0, 0.0) if k == 20 else (-5.0, 1e-3 * min(k, 50)))
        heard.append(vane.at(k / 10, 0.1 * (k > 30)))
    assert [air[0] for air in heard[:95]] == pytest.approx([-5] * 95)
    assert not any(heard[105:])


@settings(max_examples=2)
@given(st.integers(0, 999), st.floats(0, 3), st.floats(0, 400), st.floats(0, 60))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_nonsense_gives_finite_estimates(seed, speed, push, wind):
    rng, observer = np.random.default_rng(seed), DisturbanceObserver(SKIFF, "adaptive", learn=True)
    for k, nu in enumerate(speed * np.cumsum(rng.normal(0, 0.02, (250, 3)), axis=0)):
        air = {"wind_speed": wind, "wind_angle": rng.normal()}
        if estimate := observer.update(k / 10, nu, push * np.sin(k / 9 + nu), nu[2], **air):
            assert np.isfinite([*estimate.force, *estimate.std]).all()
