"""The delay meter, on a ferry whose thrust acts late."""

import numpy as np
import pytest
from support import FERRY

from dob_framework.conditioning.delay import DelayMeter
from dob_framework.vectors import ZERO, add


@pytest.mark.parametrize(("explained", "expected"), [(False, 0.4), (True, 0.0)])
def test_thrust_that_is_known_to_act_late_is_no_delay_of_the_sensor(explained, expected):
    meter, rng, nu, delays = DelayMeter(FERRY), np.random.default_rng(0), ZERO, [0.0]
    for k in range(200):
        ordered, acting = ((500.0 * (k > step), 0.0, 0.0) for step in (100, 108))
        nu = add(nu, FERRY.hull.acceleration(*nu, acting), 0.05)
        delays.append(meter.add(0.05 * k, add(nu, rng.normal(0, 0.002, 3)), ordered))
        if explained:
            meter.amend(0.05 * k, add(acting, ordered, -1.0))
    assert max(delays) == pytest.approx(expected, abs=0.05)
