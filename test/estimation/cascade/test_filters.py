from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FERRY, simulated, sweep

from dob_framework.estimation.cascade.noise_level import NoiseLevel
from dob_framework.estimation.cascade.switching import StageSwitch
from dob_framework.estimation.cascade.ukf import VelocityUKF
from dob_framework.estimation.cascade.wma import WeightedMovingAverage


@given(st.integers(1, 40), st.integers(0, 99))
def test_the_wma_has_weights_one_to_w(w, seed):
    values = np.random.default_rng(seed).normal(size=(120 * w, 3))
    wma = WeightedMovingAverage(1.0)
    for value in values.tolist():
        mean = wma.step(1 / w, value)
    assert mean == pytest.approx(np.average(values[-w:], 0, np.arange(1, w + 1)), abs=1e-8)


def model(acceleration, stiffness):
    def advanced(velocities, force, dt):
        return [nu + dt * acceleration(nu, force) for nu in np.array(velocities)]

    return SimpleNamespace(advanced=advanced, stiffness=lambda nu: stiffness)


@given(st.tuples(*[st.floats(-3, 3)] * 3))
def test_the_ukfs_quick_step_is_the_hulls_own(nu):
    force = (100.0, -200.0, 50.0)
    expected = nu + 0.1 * np.array(FERRY.hull.acceleration(*nu, force))
    assert FERRY.hull.advanced([nu], force, 0.1)[0] == pytest.approx(expected)


@pytest.mark.parametrize("alpha", [1e-3, 1.0])
def test_the_ukf_equals_a_kalman_filter_on_a_linear_model(alpha):
    a = np.array([[-0.5, 0.2, 0.1], [0.3, -1.0, 0.4], [-0.2, 0.6, -0.8]])
    linear = model(lambda nu, force: a @ nu + force, stiffness=1.0)
    q, r, force = (0.01, 0.02, 0.03), (0.04, 0.01, 0.09), np.array([1.0, -2.0, 0.5])
    ukf, x, p = VelocityUKF(linear, (0, 0, 0), q, alpha), np.zeros(3), 0.1 * np.eye(3)
    rng = np.random.default_rng(0)
    for dt, y in zip(rng.uniform(0.01, 0.5, 50), rng.normal(size=(50, 3)), strict=True):
        f = np.eye(3) + dt * a
        x, p = f @ x + dt * force, f @ p @ f.T + dt * np.diag(q)
        gain = p @ np.linalg.inv(p + np.diag(r))
        x, p = x + gain @ (y - x), p - gain @ p
        ukf.predict(dt, force)
        assert ukf.correct(y, r) == pytest.approx(x, abs=1e-7)
        assert ukf.covariance == pytest.approx(p[np.triu_indices(3)], abs=1e-9)


def test_the_ukf_gives_the_mean_of_a_square():
    square = model(lambda nu, _: np.array([0, nu[0] ** 2, 0]), stiffness=0)
    ukf = VelocityUKF(square, (2.0, 0.0, 0.0), (0, 0, 0), 1e-3)
    ukf.predict(1.0, (0, 0, 0))
    assert ukf.mean[1] == pytest.approx(2.0**2 + 0.1)


@pytest.mark.parametrize("rate", sweep([1, 10, 200], 200))
@pytest.mark.parametrize("steps", [[], [[0, 800, 0, 300], [3, -800, 300, -300]]])
def test_the_noise_measure_reads_the_same_at_rest_and_in_a_manoeuvre(rate, steps):
    sigma = [0.02, 0.01, 0.004]
    thrust, sensor = {"steps": steps, "repeat": 6}, {"noise": sigma}
    records = simulated(duration=1500 / rate, rate=rate, thrust=thrust, sensor=sensor)
    level = NoiseLevel(FERRY, records[0].measured)
    pairs = zip(records, records[1:], strict=False)
    variances = [level.step(1 / rate, b.measured, a.tau, (0, 0, 0)) for a, b in pairs]
    assert np.sqrt(np.median(variances[100:], axis=0)) == pytest.approx(sigma, rel=0.15)


def test_noise_at_a_threshold_makes_the_stage_change_once_and_the_force_glide():
    switch, rng, stages, outputs = (
        StageSwitch((1.0,), smooth=True),
        np.random.default_rng(0),
        [],
        [],
    )
    for noise in [0.5] * 10 + rng.uniform(0.85, 1.15, 3000).tolist():
        outputs.append(switch.step(0.01, noise, [(0, 0, 0), (100, 0, 0)])[0])
        stages.append(switch.stage)
    assert np.count_nonzero(np.diff(stages)) == 1
    assert abs(np.diff(outputs)).max() < 4
    assert outputs[-1] == pytest.approx(100)


@pytest.mark.parametrize(("noise", "stage"), [(0.001, 0), (0.002, 1), (0.007, 2), (0.3, 3)])
def test_as_printed_the_highest_threshold_passed_decides(noise, stage):
    switch = StageSwitch((0.001, 0.005, 0.01), smooth=False)
    assert switch.step(0.01, noise, [(i, 0, 0) for i in range(4)]) == (stage, 0, 0)
