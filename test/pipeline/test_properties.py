import math

import pytest
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st
from support import ESTIMATORS, FERRY, SKIFF

from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings

wild = st.one_of(st.floats(), st.floats(-3, 3), st.floats(-1e4, 1e4))
steps = st.one_of(st.floats(0, 0.2), st.floats(-15, 15), wild)
events = st.tuples(
    st.sampled_from(["velocity", "both", "both", "thrust", "pose"]),
    steps,
    st.tuples(wild, wild, wild) | st.tuples(*[st.floats(-2, 2)] * 3),
    st.integers(1, 15),
)


def numbers(estimate):
    parts = (estimate.force, estimate.slow, estimate.noise, estimate.std, estimate.world)
    return [estimate.t, *(number for part in parts if part for number in part)]


@seed(0)
@settings(max_examples=8, phases=[Phase.generate])  # shrinking a failure takes minutes
@given(st.lists(events, max_size=25), st.floats(0, 300))
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_any_input_gives_finite_output_and_good_input_recovers(estimator, sequence, start):
    assert_recovers(SKIFF, estimator, sequence, start)


@pytest.mark.sweep
@given(st.lists(events, max_size=25), st.floats(0, 300))
@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("vessel", [FERRY, SKIFF], ids=["ferry", "skiff"])
def test_so_it_does_in_many_more_cases(vessel, estimator, sequence, start):
    assert_recovers(vessel, estimator, sequence, start)


NONSENSE = {
    "a first yaw rate that is no number": [
        ("pose", 0.0, (1.2, 0.0, 0.0), 1),
        ("velocity", 0.0, (1.0, 0.02, math.nan), 1),
    ],
    "a jump of the velocity as the thrust steps": [("both", 0.1214, (1.666, 0.148, 0.121), 10)],
}


@pytest.mark.parametrize("name", NONSENSE)
def test_one_piece_of_nonsense_is_not_held_against_good_input(name):
    assert_recovers(SKIFF, "cascade", NONSENSE[name], 0.1214)


def assert_recovers(vessel, estimator, sequence, start):
    pipeline, t = Pipeline(vessel, Settings(estimator=estimator)), 0.0
    for kind, step, values, repeats in sequence:
        for _ in range(repeats):
            stamp = t + step
            t = stamp if abs(stamp) < 1e6 else t
            if kind in ("thrust", "both"):
                pipeline.add_thrust(stamp, values[::-1])
            if kind == "pose":
                pipeline.add_pose(stamp, values[0], values[1:])
            elif kind != "thrust" and (estimate := pipeline.add_velocity(stamp, values)):
                assert all(map(math.isfinite, numbers(estimate)))
                assert estimate.valid or not any(estimate.force)

    drag = vessel.hull.resistance(1, 0, 0)[0]
    for k in range(300):
        pipeline.add_thrust(start + k / 5, (drag / 2, 0, 0))
        estimate = pipeline.add_velocity(start + k / 5, (1.0, 0.0, 0.0))
    assert estimate.valid
    assert estimate.force == pytest.approx((drag / 2, 0, 0), abs=0.05 * drag)
