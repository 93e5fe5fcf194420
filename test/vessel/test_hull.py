from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FERRY, SKIFF

from dob_framework.vectors import mirror
from dob_framework.vessel.hull import DAMPING

velocities = st.tuples(*[st.floats(-3, 3)] * 3)


def test_the_ferry_gives_the_reference_values():
    hull = FERRY.hull
    assert hull.resistance(1, 0.5, 0.1) == pytest.approx((24.34159, 344.693295, 87.09833))
    expected = (0.19904882, -0.09640042, -0.00678361)
    assert hull.acceleration(1, 0.5, 0.1, (500, 100, 50)) == pytest.approx(expected, abs=1e-8)
    assert hull.sigma == pytest.approx(0.999863315, abs=1e-9)


@given(velocities)
def test_the_model_is_the_same_in_marine_axes(nu):
    assert FERRY.hull.resistance(*mirror(nu)) == pytest.approx(mirror(FERRY.hull.resistance(*nu)))


@given(velocities)
def test_coriolis_forces_do_no_work(nu):
    undamped = replace(FERRY.hull, **dict.fromkeys(DAMPING, 0.0))
    assert np.dot(nu, undamped.resistance(*nu)) == pytest.approx(0, abs=1e-8)


@given(velocities)
@pytest.mark.parametrize("hull", [FERRY.hull, SKIFF.hull])
def test_stiffness_bounds_the_eigenvalues(hull, nu):
    def rate(point):
        return np.array(hull.acceleration(*point, (0, 0, 0)))

    jacobian = [(rate(nu + 1e-6 * axis) - rate(nu)) / 1e-6 for axis in np.eye(3)]
    assert abs(np.linalg.eigvals(jacobian)).max() <= 1.01 * hull.stiffness(nu)
