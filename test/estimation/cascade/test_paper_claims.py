import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, FERRY, SKIFF, needs_data, simulated, sweep

from dob_framework import Vessel
from dob_framework.estimation.cascade.observer import Observer
from dob_framework.report.paper import GAINS, MODEL_ERRORS, gain_run, observe
from dob_framework.simulation.simulator import Simulator


def run(hull, gains, records):
    observer = Observer(hull, gains, records[0].nu)
    pairs = zip(records, records[1:], strict=False)
    return np.array([observer.step(b.t - a.t, b.nu, a.tau) for a, b in pairs])


@pytest.mark.parametrize(
    "name",
    ["skiff", *sweep(["ferry"]), pytest.param("vtec", marks=[needs_data, pytest.mark.sweep])],
)
@pytest.mark.parametrize("axis", range(3))
def test_the_error_is_three_uncoupled_lags_of_rate_sigma_gamma(name, axis):
    vessel = {"ferry": FERRY, "skiff": SKIFF}.get(name) or Vessel.load(DATA / "vtec/vessel.yaml")
    h, gains, force = vessel.hull, np.array([0.5, 1.0, 2.0]), np.eye(3)[axis]
    kappa = np.linalg.inv([[h.m11, 0, 0], [0, h.m22, h.m23], [0, h.m32, h.m33]])
    sigma = 1 - kappa[1, 2] * kappa[2, 1] / (kappa[1, 1] * kappa[2, 2])
    loads = [{"force": force.tolist()}]
    records = simulated(vessel, duration=3, rate=200, forces=loads, velocity=[0.5, 0.05, 0.05])
    t = np.array([record.t for record in records[1:]])[:, None]
    assert run(h, gains, records) == pytest.approx(force * -np.expm1(-sigma * gains * t), abs=2e-3)


def test_it_matches_the_printed_equations_at_small_steps():
    h, gains = SKIFF.hull, np.array([1.0, 2.0, 3.0])
    kappa = np.linalg.inv([[h.m11, 0, 0], [0, h.m22, h.m23], [0, h.m32, h.m33]])
    both = kappa[1, 1] * kappa[2, 2]
    gain = gains[:, None] * np.array(
        [
            [h.sigma / kappa[0, 0], 0, 0],
            [0, 1 / kappa[1, 1], -kappa[1, 2] / both],
            [0, -kappa[2, 1] / both, 1 / kappa[2, 2]],
        ]
    )
    thrust = {"steps": [[0, 10, 0, 1]]}
    records = simulated(
        SKIFF, duration=0.8, rate=2000, forces=[{"force": [3, 2, 1]}], thrust=thrust
    )
    zeta, printed = np.zeros(3), []
    for record in records:
        printed.append(zeta + gain @ record.nu)
        zeta = zeta - gain @ kappa @ (record.tau + printed[-1] - h.resistance(*record.nu)) / 2000
    assert run(h, gains, records) == pytest.approx(np.array(printed[1:]), abs=0.01)


@pytest.mark.parametrize("gain", sweep([0.6, 2.0, 15.0], 2.0))
def test_the_error_ends_inside_the_ball(gain):
    records = list(islice(Simulator.load("paper").run(), 4000))
    truth = np.array([record.truth for record in records])
    theta = np.linalg.norm(np.diff(truth, axis=0), axis=1).max() / 0.01
    miss = np.linalg.norm(run(FERRY.hull, (gain,) * 3, records) - truth[1:], axis=1)
    assert miss[2000:].max() < theta / math.sqrt(2 * FERRY.hull.sigma * gain - 1)


def test_higher_gains_are_faster_and_18_is_stable_at_10_hz():
    records = gain_run()
    misses = [abs(observe(records, gain) - [r.truth for r in records]) for gain in GAINS]
    assert np.all(np.diff([miss.mean() for miss in misses]) < 0)
    assert misses[-1].max() < 1.0
    assert np.ptp(misses[1], axis=1).max() < 0.1  # the axes converge together


@pytest.mark.parametrize("seeds", sweep([1, 6], 1))
def test_the_error_grows_with_the_model_error(seeds):
    def miss(rho, seed):
        records = gain_run(rho, seed)
        return np.sqrt(np.mean((observe(records, 10.0) - [r.truth for r in records]) ** 2))

    mean = [np.mean([miss(rho, seed) for seed in range(seeds)]) for rho in MODEL_ERRORS]
    assert np.all(np.diff(mean) > 0)
    assert mean[0] < 3  # of 100 N
    assert mean[-1] > 10 * mean[0]


@given(st.floats(1e-4, 1e3), st.floats(1e-3, 1e3))
def test_any_step_and_gain_approach_the_force_without_overshoot(dt, gain):
    nu = (1.0, 0.5, 0.1)
    observer, needed = Observer(FERRY.hull, (gain,) * 3, nu), FERRY.hull.resistance(*nu)
    shares = np.array([observer.step(dt, nu, (0, 0, 0)) for _ in range(5)]) / needed
    assert np.all(np.diff(shares, axis=0) >= -1e-12)
    assert shares.min() > 0
    assert shares.max() <= 1 + 1e-12
