"""Broad, strong seas, in which the waves' force is many times the wind's."""

import copy
from functools import cache
from itertools import product

import numpy as np
import pytest
from support import DATA, FERRY, forces, needs_data, observed, simulated, sweep

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator
from yardsticks import seas
from yardsticks.common import Log

COASTER = Vessel.load("coaster")
GALE = load_yaml(locate("scenario", "gale"))
NEAREST = ["gunnerus_slight", "csad_chop"]  # to their targets
LEARNERS = ["cascade", "adaptive"]


@cache
def gale(duration):
    simulator = Simulator(GALE | {"duration": duration}, seed=7)
    records = list(simulator.run())
    waves = np.array([simulator.seaway.force(r.t, r.eta) for r in records])
    return records, waves


def watched(records, estimator, vessel=COASTER):
    observer = DisturbanceObserver(vessel, estimator)
    return observer, [observer.update(r.t, r.measured, r.tau) for r in records]


@pytest.mark.parametrize("duration", sweep([500, 1200], 500))
def test_the_targets_hold_on_a_ship_in_a_gale(duration):
    records, waves = gale(duration)
    t, nu, tau, _, _, truth = map(np.array, zip(*(r[:6] for r in records), strict=True))
    result = seas.measure(Log(t, nu, np.roll(tau, 1, axis=0), truth, truth - waves), COASTER)
    assert result["zero"] > 2
    assert not seas.misses(result)


@needs_data
@pytest.mark.parametrize("name", sweep(NEAREST))
def test_the_targets_hold_on_the_reference_seas(name):
    assert not seas.misses(seas.reference(DATA / "seas" / f"{name}.csv"))


@pytest.mark.parametrize(
    ("estimator", "duration"), sweep(product(LEARNERS, [500, 1200]), ("cascade", 500))
)
def test_the_sea_is_reported_with_its_period_and_force(estimator, duration):
    records, waves = gale(duration)
    sea = watched(records, estimator)[0].sea
    assert sea.period == pytest.approx(GALE["seaway"]["period"], rel=0.1)
    assert sea.force == pytest.approx(waves[-3000:].std(0), rel=0.2)


@pytest.mark.parametrize("estimator", sweep(LEARNERS, "cascade"))
def test_the_period_is_the_one_that_the_vessel_meets(estimator):
    speed, omega = 6.0, 2 * np.pi / 12
    records = simulated(
        COASTER,
        duration=200,
        rate=2,
        velocity=[speed, 0, 0],
        thrust={"steps": [[0, *COASTER.hull.resistance(speed, 0, 0)]]},
        seaway={"height": 2, "period": 12, "direction_deg": 180, "spread_deg": 0, "peakedness": 20},
        sensor={"noise": [0.02, 0.02, 0.0005]},
    )
    met = 2 * np.pi / (omega + omega**2 * speed / 9.81)
    assert watched(records, estimator)[0].sea.period == pytest.approx(met, rel=0.08)


@pytest.mark.parametrize(("estimator", "rate"), sweep(product(LEARNERS, [4, 20]), ("adaptive", 4)))
def test_gusts_and_a_wind_that_swings_round_in_turns_are_no_sea(estimator, rate):
    records = Simulator(load_yaml(locate("scenario", "crossing")) | {"rate": rate}, seed=7).run()
    assert watched(records, estimator, FERRY)[0].sea is None


def test_starting_in_a_gale_gives_honest_intervals_and_a_quiet_slow_part():
    records, waves = (each[2000:2500] for each in gale(500))
    estimates = observed(records, COASTER, "adaptive")
    valid = np.array([estimate.valid for estimate in estimates])
    miss = abs(forces(estimates) - [r.truth for r in records])
    assert valid[50:].all()
    assert (miss <= 1.96 * np.array([e.std for e in estimates]))[valid].mean() >= 0.88
    assert np.all(np.std([e.slow for e in estimates[100:]], axis=0) < 0.15 * waves.std(0))


def turning_from_head_seas(seed):
    """The true sway force, its estimate and its deviation, from halfway through a quarter turn."""
    t, rng = np.arange(0, 100, 0.1), np.random.default_rng(seed)
    waves = 80 * np.cos(np.outer(t, np.linspace(1.2, 1.8, 15)) + rng.uniform(0, 7, 15)).sum(1)
    rates = np.pi / 20 * (abs(t - 85) < 5)
    heading, nu, rows = 0.1 * rates.cumsum(), np.zeros(3), []
    truth = waves[:, None] * np.column_stack([np.cos(heading), -np.sin(heading), 0 * t])
    observer = DisturbanceObserver(FERRY, "adaptive")
    for now, rate, force in zip(t, rates, truth, strict=True):
        tau = np.array((0, 0, 2 * FERRY.hull.m33 * (rate - nu[2]) * (now > 80)))
        estimate = observer.update(now, nu + rng.normal(0, (0.02, 0.02, 0.005)), tau)
        rows += [(force[1], estimate.force[1], estimate.std[1])] * int(now > 85)
        nu = nu + 0.1 * np.array(FERRY.hull.acceleration(*nu, tau + force))
    return rows


def test_a_turn_from_head_seas_brings_the_waves_to_the_quiet_axis():
    truth, force, std = np.vstack([turning_from_head_seas(seed) for seed in range(3)]).T
    assert np.mean(abs(force - truth) < 1.96 * std) >= seas.LEAST_INSIDE
    assert (force - truth).std() < 0.6 * truth.std()


def test_adaptive_follows_a_sea_that_comes_and_goes():
    simulator, records = Simulator(GALE | {"duration": 1700}, seed=7), []
    seaway = simulator.seaway
    while not simulator.finished:
        simulator.seaway = seaway if 200 < simulator.t < 600 else None
        records.append(simulator.step(simulator.measure(), simulator.scripted_command()))
    observer, estimates = watched(records, "adaptive")
    truth = np.array([r.truth[1] for r in records])
    miss, band = forces(estimates)[:, 1] - truth, 1.96 * np.array([e.std[1] for e in estimates])
    assert np.mean(abs(miss[1000:1500]) < band[1000:1500]) >= 0.88
    assert miss[1500:3000].std() < 0.3 * truth[1500:3000].std()
    assert observer.sea is None
    assert miss[-1000:].std() < 0.2 * abs(truth[-1000:].mean())


@pytest.mark.parametrize("rate", sweep([25, 100], 25))
def test_the_cascade_allows_for_the_noise_of_a_fast_sensor(rate):
    simulator = Simulator(GALE | {"duration": 150, "rate": rate}, seed=7)
    records = list(simulator.run())
    truth = np.array([r.truth for r in records])
    miss = forces(observed(records, COASTER)) - truth
    assert np.all(miss[100 * rate :].std(0) < 0.3 * truth[100 * rate :].std(0))


def test_an_observer_can_be_copied_while_it_learns():
    observer = DisturbanceObserver(COASTER, "adaptive")
    for r in gale(500)[0][:120]:
        twin = copy.deepcopy(observer)
        assert twin.update(r.t, r.measured, r.tau) == observer.update(r.t, r.measured, r.tau)


def test_the_station_keeper_leaves_the_waves_alone():
    activities = []
    for feedforward in (False, True):
        loop = ClosedLoop(Simulator(GALE | {"duration": 300, "rate": 2}, seed=7), feedforward)
        for _ in loop.run():
            pass
        activities.append(loop.activity)
    assert activities[1] <= seas.MOST_ACTIVITY * activities[0]


@pytest.mark.parametrize("estimator", LEARNERS)
def test_a_rounded_velocity_is_not_taken_for_a_quiet_one(estimator):
    step = 0.05
    records = simulated(duration=60, thrust={"sines": [{"amplitude": [150, 0, 0], "period": 60}]})
    rounded = [r._replace(measured=(step * round(r.nu[0] / step), 0.0, 0.0)) for r in records]
    believed = FERRY.hull.m11 * step * 20  # one step, taken for a force
    assert abs(forces(observed(rounded, estimator=estimator))[400:]).max() < believed / 20


def test_the_even_steps_of_a_rounded_velocity_are_no_waves():
    sensor = {"noise": [0.002] * 3, "resolution": [0.05, 0.05, 0.01]}
    records = simulated(thrust={"steps": [[0, 300, 0, 0]]}, sensor=sensor)
    assert abs(forces(observed(records, estimator="adaptive"))[120:]).max() < 100


@pytest.mark.parametrize("seed", sweep([3, 8, 9], 3))
def test_a_squall_is_not_taken_for_a_rising_sea(seed):
    squall = {"duration": 105, "rate": 10, "forces": [{"force": [0, -300, 0], "start": 80}]}
    records = list(Simulator(load_yaml(locate("scenario", "swell")) | squall, seed=seed).run())
    estimates = observed(records, estimator="adaptive")
    before, after = (
        np.array([e.slow[1] for e in estimates[a:b]]) for a, b in ((600, 800), (860, None))
    )
    assert abs(after - before.mean() + 300).max() < 100
