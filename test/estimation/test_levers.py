"""The moment of the weather, as it follows the force in a turn."""

from cmath import rect
from math import sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dob_framework.estimation.models.lever import Levers

LEVER = st.floats(-1, 1)


@given(LEVER, LEVER, st.floats(1e-3, 1e3), st.floats(-3, 3), st.sampled_from([-0.05, 0.05]))
def test_one_circle_teaches_over_half_of_how_the_moment_will_change(p, q, size, angle, turn):
    def moment(a):
        return size * (p * sin(a) + q * sin(2 * a))

    levers = Levers()
    for a in angle - turn * np.arange(126, 0, -1):
        levers = levers.learnt(rect(size, a), moment(a), turn)
    change = levers.change(rect(size, angle), rect(size, angle + turn))
    most = size * (abs(p) + 2 * abs(q)) * abs(turn)
    assert change == pytest.approx(moment(angle + turn) - moment(angle), abs=most / 2 + 1e-12)


def test_without_a_force_the_moment_stays():
    assert Levers().learnt(0j, 1.0, 0.1).change(0j, 0j) == 0.0


def test_a_moment_that_ignores_the_heading_teaches_no_lever():
    levers = Levers()
    for a in 1.0 + 0.3 * np.sin(np.arange(200) / 10):
        levers = levers.learnt(rect(2.0, a), 1.0, 0.02)
    assert levers.change(rect(2.0, 1.0), rect(2.0, 1.1)) == pytest.approx(0.0, abs=1e-9)
