"""Whether a stream is live, and what rounding and bursts do to an input."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from support import FERRY, OTTER, sweep, zigzag

from dob_framework import DisturbanceObserver
from dob_framework.conditioning import health
from dob_framework.conditioning.bursts import Bursts
from dob_framework.conditioning.fixes import Fixes
from dob_framework.conditioning.liveness import FROZEN, HELD, NEWS, Stream

quick = settings(max_examples=25, deadline=None, derandomize=True)
seeds = st.integers(0, 9999)


def lives(values, **options):
    stream = Stream(**options)
    return [stream.add(value) for value in np.asarray(values).tolist()]


def rounded(values, step):
    return np.round(np.asarray(values) / step) * step


def healthy(seed, count, noise, smoothing, swing):
    rng = np.random.default_rng(seed)
    error = lfilter([1 - smoothing], [1, -smoothing], rng.normal(0, noise, count))
    return error + swing * np.sin(np.arange(count) / rng.uniform(5, 500)) + rng.uniform(-2, 2)


@quick
@given(seeds, st.floats(-5, -1), st.sampled_from([0, 0.5, 0.95]), st.sampled_from([0, 0.01, 1]))
def test_a_healthy_stream_is_not_frozen_at_any_rounding(seed, digits, smoothing, swing):
    assert FROZEN not in lives(rounded(healthy(seed, 1500, 0.01, smoothing, swing), 10**digits))


@pytest.mark.sweep
@pytest.mark.parametrize("step", [1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.02, 0.0514])
@pytest.mark.parametrize("smoothing", [0, 0.9])
def test_nor_in_four_hours(step, smoothing):
    assert FROZEN not in lives(rounded(healthy(1, 288_000, 0.01, smoothing, 1), step))


@quick
@given(seeds, st.sampled_from([1e-9, 1e-4, 1e-3, 3e-3]))
def test_a_noisy_stream_that_freezes_is_found_and_recovers(seed, step):
    values = rounded(healthy(seed, 300, 0.01, 0, 0), step)
    values[100:250] = values[99]
    assert set(lives(values)[200:250]) == {FROZEN}
    assert FROZEN not in lives(values)[255:]


@pytest.mark.parametrize("hold", [2, 5, 20])
def test_a_driver_that_repeats_each_reading_is_held_and_not_frozen(hold):
    found = lives(np.repeat(healthy(0, 60, 0.01, 0, 0), hold))
    assert found[10 * hold :] == [NEWS, *[HELD] * (hold - 1)] * 50


def test_a_noise_free_fix_that_comes_to_rest_is_not_frozen():
    rng, fixes = np.random.default_rng(0), Fixes(5.0)
    shudder = rng.normal(0, 1, (200, 2)) * 0.02 * 0.9 ** np.arange(200)[:, None]
    for east, north in [*rounded(shudder, 1e-9).tolist(), *[(0.0, 0.0)] * 100]:
        assert fixes.add((east, north)) is NEWS


def test_a_rounded_fix_that_stops_dead_under_way_is_frozen():
    fixes, found = Fixes(5.0), []
    for t in np.arange(0, 8, 0.05):
        fixes.add((round(1.5 * min(t, 5), 1), 0.0))
        found.append(fixes.fault(t, 1.5, False))
    assert set(found[:100]) == {""}
    assert set(found[105:]) == {health.FROZEN}


@quick
@given(seeds, st.integers(2, 4), st.integers(0, 3), st.sampled_from([0, 1e-4, 1e-3]))
def test_bursts_are_spread_out_to_when_they_were_measured(seed, least, more, apart):
    sizes = np.random.default_rng(seed).integers(least, least + more + 1, 150)
    measured = 0.05 * np.arange(sizes.sum())
    places = np.concatenate([np.arange(size) for size in sizes])
    stamps = np.repeat(measured[sizes.cumsum() - 1], sizes) + apart * places
    bursts = Bursts()
    found = [bursts.measured(stamp) for stamp in stamps.tolist()]
    assert abs(found - measured)[100:].max() < 0.01


@quick
@given(seeds, st.floats(0, 0.4))
def test_stamps_that_merely_jitter_or_pause_are_believed(seed, jitter):
    rng, bursts = np.random.default_rng(seed), Bursts()
    steps = np.where(rng.random(300) < 0.02, 5.0, 0.1)
    stamps = (steps.cumsum() + 0.1 * rng.uniform(-jitter, jitter, 300)).tolist()
    assert [bursts.measured(stamp) for stamp in stamps] == stamps


@cache
def trip():
    return zigzag("clean", seed=5, duration=60, rate=10)


@cache
def sailed(source, name="", step=1e-9):
    """The RMS miss of the valid estimates from 25 s on, and the causes of the others."""
    posed = {"velocity_source": "position"} if source == "position" else {}
    observer, rng = DisturbanceObserver(FERRY, "adaptive", **posed), np.random.default_rng(0)
    misses, causes = [0.0], set()
    for r in trip():
        read = {"uv": r.measured[:2], "r": r.measured[2] * (source != "heading")}
        read |= {"xy": r.eta[:2] + rng.normal(0, 0.01, 2), "psi": r.eta[2]}
        read |= {name: rounded(read[name], step)} if name else {}
        nu = None if posed else (*read["uv"], read["r"])
        e = observer.update(r.t, nu, r.tau, read["psi"], position=read["xy"])
        if e and r.t > 25:
            causes.add(e.cause)
            misses += [math.dist(e.force[:2], r.truth[:2])] * e.valid
    return np.sqrt(np.mean(np.square(misses))), causes


USABLE = [
    ("position", "xy", 0.11),
    ("heading", "psi", math.radians(1)),
    ("position", "psi", math.radians(1)),
    ("velocity", "uv", 0.1),
    ("velocity", "r", math.radians(1)),
]


@pytest.mark.parametrize(("source", "name", "step"), sweep(USABLE, USABLE[0]))
def test_a_rounded_input_leaves_the_estimate_valid_and_far_better_than_zero(source, name, step):
    error, causes = sailed(source, name, step)
    assert causes == {""}
    assert error < 0.4 * np.sqrt(np.mean([r.truth[0] ** 2 + r.truth[1] ** 2 for r in trip()]))


@pytest.mark.parametrize(
    ("source", "name", "step"),
    [("position", "xy", 1.1), ("position", "psi", 0.1), ("heading", "psi", 0.1)],
)
def test_an_input_that_is_rounded_too_coarsely_is_not_valid(source, name, step):
    assert sailed(source, name, step)[1] == {health.COARSE}


@pytest.mark.parametrize("vessel", [FERRY, OTTER], ids=["ferry", "otter"])
def test_a_velocity_in_whole_knots_is_not_valid(vessel):
    observer = DisturbanceObserver(vessel)
    for k, u in enumerate(rounded(healthy(0, 200, 0.15, 0, 0), 0.514).tolist()):
        estimate = observer.update(k / 10, (u, 0, 0), (0, 0, 0))
    assert estimate.cause == health.COARSE
