"""What the estimators do on any vessel, at any rate, with their defaults."""

from itertools import islice, product

import numpy as np
import pytest
from scipy.signal import butter, lfilter
from support import ESTIMATORS, FERRY, OTTER, SKIFF, forces, observed, simulated, sweep

from dob_framework import Vessel
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.hull import Hull

SHIP = Vessel("ship", 80, Hull(m11=5e6, m22=8e6, m33=3e9, Xu=-5e4, Yv=-2e5, Nr=-4e8))
NOISE = {"noise": [0.01, 0.01, 0.003]}
LEARNERS = ["cascade", "adaptive"]
# The ship's force is a few hundredths of a gale's, which only adaptive slows down for.
PAIRS = [*product([FERRY, OTTER, SKIFF], LEARNERS), (SHIP, "adaptive")]


@pytest.mark.parametrize(
    ("vessel", "estimator", "rate"),
    sweep(
        [(*pair, rate) for pair in PAIRS for rate in (1, 10, 200)],
        *((FERRY, "adaptive", 1), (OTTER, "adaptive", 10), (SHIP, "adaptive", 10)),
        *((SKIFF, "cascade", 1), (FERRY, "cascade", 10)),
    ),
    ids=lambda value: getattr(value, "name", value),
)
def test_a_steady_force_is_found_in_a_manoeuvre(vessel, rate, estimator):
    scale = 0.5 * vessel.hull.m11 / max(vessel.length, 5) * (1 + 2 * (vessel.length < 5))
    force = np.array([1, -0.6, 0.1 * vessel.arm]) * scale
    records = simulated(
        vessel,
        duration=120 if rate == 1 else 35,
        rate=rate,
        forces=[{"force": force.tolist()}],
        thrust={"unit": "capacity", "sines": [{"amplitude": [0.3, 0, 0.05], "period": 20}]},
        sensor={"noise": [0.005, 0.005, 0.005 / vessel.arm]},
    )
    estimates = observed(records, vessel, estimator)[20 * rate :]
    assert all(estimate.valid for estimate in estimates)
    miss = (forces(estimates) - force) / (1, 1, vessel.arm)
    assert np.sqrt(np.mean(miss**2)) < 0.2 * scale


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_there_is_no_spike_on_starting_under_way(estimator):
    thrust = {"steps": [[0, *FERRY.hull.resistance(2, 0, 0)]]}
    records = simulated(
        duration=25, velocity=[2, 0, 0], thrust=thrust, sensor={"noise": [0.002] * 3}
    )
    estimates = observed(records, estimator=estimator)
    assert abs(forces(estimates)).max() < 100  # as printed, it starts at 72 kN
    assert not estimates[0].valid
    assert estimates[-1].valid


@pytest.mark.parametrize("units", sweep([0, 1, 4], 0, 4))
def test_the_cascade_takes_any_number_of_units(units):
    gains = [5, 4] + [1.0 / (k + 1) for k in range(units)]
    records = simulated(duration=60, rate=10, forces=[{"force": [100, 0, 0]}], sensor=NOISE)
    estimates = observed(records, gains=gains, thresholds=[1e-5] * (units + 1))
    assert estimates[-1].stage == units + 1
    assert forces(estimates[-100:]).mean(0) == pytest.approx((100, 0, 0), abs=5)


@pytest.mark.parametrize("rate", sweep([10, 100], 10))
def test_the_cascade_steps_through_its_stages_as_the_noise_rises(rate):
    scenario = load_yaml(locate("scenario", "paper")) | {"rate": rate}
    for row in scenario["sensor"]["noise_schedule"]:  # the same density at any rate
        row[1:] = [sigma * (rate / 100) ** 0.5 for sigma in row[1:]]
    stages = np.array([e.stage for e in observed(Simulator(scenario).run())])
    assert stages[rate * np.array([15, 35, 75, 95])].tolist() == [0, 1, 2, 3]
    assert np.count_nonzero(np.diff(stages)) <= 6


@pytest.mark.parametrize("duration", sweep([12, 30], 12))
def test_a_fast_sensor_on_a_ship_is_averaged(duration):
    records = simulated(SHIP, duration=duration, rate=200, sensor={"noise": [0.005, 0.005, 1e-4]})
    raw = 5 / SHIP.time_scale * SHIP.hull.m22 * 0.005  # Γ m σ of the first stage
    assert forces(observed(records, SHIP)[-400:])[:, 1].std() < raw / 10


@pytest.mark.parametrize("count", sweep([2300, 5000], 2300))
def test_as_printed_the_cascade_sits_in_its_slowest_stage(count):
    estimates = observed(islice(Simulator.load("paper").run(), count), estimator="paper")
    assert {estimate.stage for estimate in estimates[2100:]} == {3}


@pytest.mark.parametrize("estimator", ["cascade", "adaptive"])
@pytest.mark.parametrize("seed", sweep(range(4), 0))
def test_there_is_no_spike_when_the_noise_steps_up(estimator, seed):
    rise = 15 if seed else 6
    sensor = {"noise": [0.005] * 3, "noise_schedule": [[rise, 0.1, 0.1, 0.1]]}
    records = simulated(seed=seed, duration=rise + 5, rate=100, sensor=sensor)
    estimates = observed(records, estimator=estimator)
    assert all(estimates)
    assert abs(forces(estimates[-600:]) / (1, 1, FERRY.arm)).max() < 150


@pytest.mark.parametrize(
    ("estimator", "order"),
    sweep(product(LEARNERS, [1, 2]), ("cascade", 1), ("cascade", 2), ("adaptive", 2)),
)
def test_a_smoothed_velocity_is_not_taken_for_noise_free(estimator, order):
    records = simulated(duration=50)
    white = np.random.default_rng(0).normal(0, (0.03, 0.03, 0.005), (len(records), 3))
    noise = lfilter(*butter(order, 0.5, fs=20), white, axis=0)
    records = [r._replace(measured=tuple(n)) for r, n in zip(records, noise, strict=True)]
    believed = np.std(FERRY.hull.m11 * np.diff(noise[:, 0]) * 20)
    assert forces(observed(records, estimator=estimator)[400:])[:, 0].std() < believed / 2


@pytest.mark.parametrize("estimator", ["cascade", "adaptive"])
def test_a_hull_that_rings_after_a_step_of_thrust_is_no_weather(estimator):
    times, size, share, omega = range(5, 50, 9), 1500, 0.1, 7.0
    steps = [[0, 0, 0, 0]] + [[t, size * (1 - k % 2), 0, 0] for k, t in enumerate(times)]
    records = simulated(duration=50, thrust={"steps": steps}, sensor={"noise": [0, 0, 0]})
    since = np.subtract.outer([r.t for r in records], times).clip(0)
    swing = (np.exp(-since) * np.sin(omega * since)) @ (-1.0) ** np.arange(len(times))
    swing *= share * size / FERRY.hull.m11 / omega
    records = [
        r._replace(measured=(r.nu[0] + u, 0.0, 0.0))
        for r, u in zip(records, swing.tolist(), strict=True)
    ]
    believed = np.std(FERRY.hull.m11 * np.diff(swing[400:]) * 20)
    assert forces(observed(records, estimator=estimator))[400:, 0].std() < believed / 5


def test_adaptive_follows_a_swell_without_lag_and_keeps_it_out_of_the_slow_part():
    records = list(islice(Simulator.load("swell", seed=5).run(), 2000))
    estimates = observed(records, estimator="adaptive")[1000:]
    truth, sway = np.array([r.truth[1] for r in records[1000:]]), forces(estimates)[:, 1]
    misses = [np.std(np.roll(sway, -shift) - truth) for shift in range(-10, 11)]
    assert abs(np.argmin(misses) - 10) <= 1  # within 0.05 s
    slow = np.array([estimate.slow[1] for estimate in estimates])
    assert slow.std() < truth.std() / 4
    assert slow.mean() == pytest.approx(truth.mean(), abs=10)


def test_adaptive_learns_the_noise_of_each_axis():
    records = simulated(sensor={"noise": [0.03, 0.005, 0.001]})
    noise = np.median([e.noise for e in observed(records, estimator="adaptive")], axis=0)
    assert noise == pytest.approx((0.03, 0.005, 0.001), rel=0.15)
