"""A reading that comes faster than it is used is filtered."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FERRY

from dob_framework.conditioning.conditioner import Conditioner
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.series import Series
from dob_framework.settings.observer import Settings


@settings(max_examples=15)
@given(st.floats(11, 36), st.sampled_from([0.0, 0.002]))
def test_any_tone_is_cancelled_and_a_turn_does_not_lag(hertz, uneven):
    """Gazebo's 100 Hz are steps of 8 and 12 ms in turn."""
    series, misses = Series(1.0, 2.0, True), []
    for k in range(400):
        t = k / 100 + k % 2 * uneven
        heading = t * t / 20 + 0.01 * math.sin(math.tau * hertz * t + 1)
        series.add(t, heading, heading)
        if k % 5 == 0:
            misses.append(series.value(t, 0.05) - t * t / 20)
    assert np.abs(misses[55:]).max() < 0.01 / 20


def test_a_quick_heading_beside_a_body_velocity_is_not_aliased():
    conditioner, rng, headings = (
        Conditioner(FERRY, Settings(), Health()),
        np.random.default_rng(0),
        [],
    )
    for k in range(300):
        conditioner.intake.add_pose(k / 100, 1 + 0.01 * math.sin(math.tau * 20.3 * k / 100))
        if k % 5 == 0:
            twist = tuple(rng.normal((1, 0, 0), 0.003).tolist())
            headings.append(conditioner.add_velocity(k / 100, twist).heading)
    assert headings[20:] == pytest.approx([1] * 40, abs=0.001)
