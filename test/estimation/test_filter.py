"""The one filter: its matrices, its innovations, and what it does whatever the sensor."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from support import FERRY, forces, observed, simulated, sweep

from dob_framework.estimation.aiding.channel import Observation
from dob_framework.estimation.aiding.sensors import SENSORS
from dob_framework.estimation.filter.kalman import GATE
from dob_framework.estimation.filter.smoother import Entry, smooth
from dob_framework.estimation.models.stack import (
    DELTA,
    TICK,
    WAVE_FORCES,
    Findings,
    Layout,
    Model,
)
from dob_framework.estimation.tuning.fit import usual
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator

NOISE = np.array([0.01, 0.01, 0.003])


def model_of(*kinds):
    layout = Layout(FERRY, [SENSORS[kind] for kind in kinds])
    strengths = usual(layout)
    strengths.intensity[:, WAVE_FORCES] = 1e-4
    return Model(layout, strengths, Findings())


def error(records, estimates, since=20):
    rows = np.array([record.t >= since for record in records])
    miss = (forces(estimates) - [record.truth for record in records]) / (1, 1, FERRY.arm)
    return np.sqrt(np.mean(np.sum(miss[rows] ** 2, axis=1)))


@pytest.mark.parametrize("ticks", [1, 13, 100])
def test_the_model_is_discretised_as_by_van_loan(ticks):
    model = model_of(*SENSORS)
    (transition, _, noise), n = model.over(ticks), model.layout.size
    for axis, a in enumerate(model.dynamics):
        q = np.diag(model.strengths.intensity[axis])
        whole = expm(np.block([[-a, q], [0 * a, a.T]]) * ticks * TICK)
        assert transition[axis] == pytest.approx(whole[n:, n:].T, abs=1e-5)
        expected = whole[n:, n:].T @ whole[:n, n:]
        assert noise[axis] == pytest.approx(expected, abs=1e-4 * expected.max())


def test_each_blocks_spectrum_is_that_of_its_dynamics():
    omega = np.array([0.3, 2.0, 11.0])
    for block, _ in model_of(*SENSORS).layout.blocks:
        eye = np.eye(len(block.output))
        responses = [block.output @ np.linalg.inv(1j * w * eye - block.dynamics) for w in omega]
        driven = [not any(block.usual) or each > 0 for each in block.usual]
        assert block.spectra(omega)[driven] == pytest.approx(
            abs(np.array(responses).T[driven]) ** 2
        )


def test_the_smoother_gives_the_conditional_mean_and_variance():
    model, count, noise = model_of("velocity"), 30, 1e-4
    layout, (transition, _, process) = model.layout, model.over(20)
    values = np.random.default_rng(0).normal(0, 0.01, count)
    values[0] = 0.0
    entries = [
        Entry(Observation(0, 0.1 * k, (value, 0, 0), (noise,) * 3, 0.0, not k), model, ())
        for k, value in enumerate(values.tolist())
    ]
    start = np.diag(layout.doubt[0])
    start[DELTA, DELTA] = 2.0
    for first in (WAVE_FORCES.start, 2 * WAVE_FORCES.start - WAVE_FORCES.stop):
        bands = np.arange(first, first + len(model.wave_variance[0]))
        start[bands, bands] = model.wave_variance[0]
    own = [start]
    for _ in range(count):
        own.append(transition[0] @ own[-1] @ transition[0].T + process[0])

    def between(left, right):
        def one(i, j):
            power = np.linalg.matrix_power(transition[0], abs(i - j))
            return left @ (power @ own[j] if i > j else own[i] @ power.T) @ right

        return np.array([[one(i, j) for j in range(count)] for i in range(count)])

    row, force = layout.rows[0], layout.force
    gain = between(force, row) @ np.linalg.inv(between(row, row) + noise * np.eye(count))
    smoothed = smooth(entries)
    assert smoothed.force[:, 0] == pytest.approx(gain @ values, abs=1e-5)
    variance = np.diag(between(force, force) - gain @ between(force, row).T)
    assert smoothed.variance[:, 0] == pytest.approx(variance, rel=0.01)


def test_innovations_are_as_large_as_expected_and_a_jump_passes_their_limit():
    records = simulated(duration=70, forces=[{"force": [80, 0, 0]}], sensor={"noise": list(NOISE)})
    pipeline, seen = Pipeline(FERRY, Settings(estimator="adaptive")), []
    for record in records:
        jump = (0, 0.07 * (record is records[-1]), 0)
        pipeline.add_thrust(record.t, record.tau)
        pipeline.add_velocity(record.t, tuple(np.add(record.measured, jump)))
        seen.append(pipeline.innovations.get("velocity"))
    miss, variance, ratio = np.array(seen[400:-1]).transpose(1, 0, 2)
    assert np.mean(miss**2 / variance, axis=0) == pytest.approx([1, 1, 1], rel=0.15)
    assert ratio == pytest.approx(miss**2 / variance / GATE)
    assert seen[-1].error[1] == pytest.approx(0.07, abs=0.03)
    assert seen[-1].ratio[1] > 1 > max(seen[-1].ratio[::2])


def assert_cleaner_is_no_worse(name, seed, levels, **changes):
    scenario, errors = load_yaml(locate("scenario", name)) | {"duration": 60} | changes, []
    for level in levels:
        sensor = {"noise": (level * NOISE).tolist()}
        records = list(Simulator(scenario | {"sensor": sensor}, seed=seed).run())
        errors.append(error(records, observed(records, estimator="adaptive")))
    assert all(errors[k] <= 1.1 * min(errors[:k]) for k in range(1, len(levels)))


def test_a_cleaner_sensor_is_no_worse():
    assert_cleaner_is_no_worse("swell", 0, (1.0, 0.1, 0.0), rate=10)


@pytest.mark.sweep
@settings(max_examples=3, deadline=None)
@given(
    name=st.sampled_from(["crossing", "swell", "station"]),
    seed=st.integers(0, 99),
    share=st.floats(0, 0.5),
)
@example(name="swell", seed=0, share=0.0)
def test_a_cleaner_sensor_is_never_worse(name, seed, share):
    assert_cleaner_is_no_worse(name, seed, (1.0, 0.1 + share, 0.1 * share, 0.0))


@pytest.mark.parametrize("seed", sweep(range(3), 0))
@pytest.mark.parametrize("level", [1.0, 0.01])
def test_a_step_of_force_is_followed_without_a_peak(seed, level):
    step = [{"force": [40, 0, 0]}, {"force": [300, 150, 0], "start": 30}]
    records = simulated(seed=seed, forces=step, sensor={"noise": (level * NOISE).tolist()})
    estimates, true = observed(records, estimator="adaptive"), np.hypot(340, 150)
    sizes = np.hypot(*forces(estimates)[:, :2].T)
    assert sizes[400:].max() <= 1.15 * true
    assert sizes[640:].min() >= 0.85 * true


@pytest.mark.parametrize("rate", sweep([10, 20], 10))
def test_a_turn_from_head_seas_to_beam_seas_is_followed(rate):
    steps = [[0, 0, 0, 0], [100, 0, 0, 500], [112, 0, 0, 0]]
    seaway = {"height": 0.3, "period": 3, "direction_deg": 180, "spread_deg": 0}
    scenario = {"duration": 175, "thrust": {"steps": steps}, "sensor": {"noise": list(NOISE)}}
    records = simulated(seed=3, rate=rate, seaway=seaway, **scenario)
    assert abs(np.sin(records[120 * rate].eta[2])) > 0.7
    truth = np.array([record.truth[1] for record in records[115 * rate :]])
    adaptive, cascade = (
        observed(records, estimator=e)[115 * rate :] for e in ("adaptive", "cascade")
    )
    miss = forces(adaptive)[:, 1] - truth
    assert np.linalg.norm(miss) <= np.linalg.norm(forces(cascade)[:, 1] - truth)
    assert np.mean(abs(miss) <= 1.96 * np.array([e.std[1] for e in adaptive])) >= 0.8
