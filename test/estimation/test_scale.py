"""By Froude's law, a vessel λ times as long has √λ times the speeds and λ³ times the forces."""

import math
from dataclasses import asdict
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import FERRY

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.hull import Hull

# Each speed in a coefficient's name takes this power of λ out of it.
SPEEDS = {"u": 0.5, "v": 0.5, "r": -0.5}


def resized(size):
    def power(name):
        if name[0] == "m":
            return 3 + name.count("3")
        return (4 if name[0] == "N" else 3) - sum(SPEEDS[speed] for speed in name[1:])

    hull = Hull(**{name: value * size ** power(name) for name, value in asdict(FERRY.hull).items()})
    return Vessel("resized", FERRY.length * size, hull)


@cache
def log():
    """Waves, gusts, manoeuvres, outliers and a gap."""
    sensor = {"noise": [0.01, 0.01, 0.003], "outliers_per_minute": 6, "outlier_size": 1}
    changes = {"duration": 70, "rate": 10, "sensor": sensor, "seaway": {"height": 0.3, "period": 3}}
    records = Simulator(load_yaml(locate("scenario", "rough")) | changes, seed=3).run()
    return [record for record in records if not 60 < record.t < 64]


@cache
def estimated(estimator, size):
    """Force, slow part, deviation and validity, scaled back to the ferry."""
    observer, root = DisturbanceObserver(resized(size), estimator), math.sqrt(size)
    speed, load = np.array([root, root, 1 / root]), np.array([size**3, size**3, size**4])
    rows = []
    for record in log():
        e = observer.update(record.t * root, record.measured * speed, record.tau * load)
        if e:
            rows.append([*(np.array([e.force, e.slow, e.std or e.force]) / load).flat, e.valid])
    return np.array(rows)


def assert_scales(estimator, length):
    expected = estimated(estimator, 1.0)
    assert 0.8 < expected[:, -1].mean() < 1
    np.testing.assert_allclose(estimated(estimator, length / 5), expected, rtol=1e-4, atol=0.01)


@pytest.mark.parametrize(("estimator", "length"), [("cascade", 1), ("adaptive", 300)])
def test_the_estimate_scales_with_the_vessel(estimator, length):
    assert_scales(estimator, length)


@pytest.mark.sweep
@pytest.mark.parametrize("estimator", ["cascade", "adaptive"])
@settings(max_examples=4, deadline=None)
@given(length=st.floats(1, 300))
@example(length=1)
@example(length=300)
def test_so_it_does_at_any_length(estimator, length):
    assert_scales(estimator, length)


def step_response(vessel, **parameters):
    """The estimate of a steady surge force on a vessel at rest, second by second."""
    observer = DisturbanceObserver(vessel, **parameters)
    push = [0.0] * 600 + [-1.0] * 100
    return [observer.update(k / 10, (0, 0, 0), (x, 0, 0)) for k, x in enumerate(push)][600::10]


@pytest.mark.parametrize("size", [0.2, 60])
def test_gains_that_a_user_sets_are_in_real_seconds(size):
    vessel = resized(size)
    estimates = step_response(vessel, gains=[0.5, 0.1], thresholds=[1.0])
    expected = -np.expm1(-0.5 * vessel.hull.sigma * np.arange(10))
    assert [estimate.force[0] for estimate in estimates] == pytest.approx(expected)


@pytest.mark.parametrize("size", [0.2, 60])
@pytest.mark.parametrize(("threshold", "stage"), [(0.7, 1), (1.6, 0)])
def test_thresholds_that_a_user_sets_are_in_real_units(size, threshold, stage):
    vessel, sigma, rate = resized(size), 0.002, 20
    observer = DisturbanceObserver(vessel, gains=[2, 1], thresholds=[threshold * sigma / rate**0.5])
    noise = np.random.default_rng(0).normal(0, sigma, (600, 3)) / (1, 1, vessel.arm)
    estimates = [observer.update(k / rate, nu, (0, 0, 0)) for k, nu in enumerate(noise)]
    assert estimates[-1].stage == stage


@pytest.mark.parametrize(("given", "first"), [({}, 8.0), ({"warmup": 2.0}, 2.0)])
def test_a_default_time_follows_the_vessel_and_a_users_does_not(given, first):
    observer = DisturbanceObserver(resized(16), "adaptive", **given)
    estimates = [observer.update(k / 20, (0, 0, 0), (0, 0, 0)) for k in range(200)]
    assert next(e.t for e in estimates if e.valid) == pytest.approx(max(first, 2.0), abs=0.06)


def test_a_small_boat_may_send_its_thrust_once_a_second():
    observer = DisturbanceObserver(resized(0.2))
    thrust = [(1, 0, 0), *[None] * 19] * 20
    estimates = [observer.update(k / 20, (0, 0, 0), tau) for k, tau in enumerate(thrust)]
    assert all(estimate.valid for estimate in estimates[100:])


def test_a_small_boat_soon_misses_a_thrust_that_came_often():
    observer = DisturbanceObserver(resized(0.2))
    thrust = [(1, 0, 0)] * 100 + [None] * 40
    estimates = [observer.update(k / 20, (0, 0, 0), tau) for k, tau in enumerate(thrust)]
    stale = next(e.t for e in estimates if e.cause == "thrust is stale")
    assert stale - 99 / 20 == pytest.approx(1.2 * 0.2**0.5, abs=0.05)
