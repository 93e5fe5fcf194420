"""A rounded fix that stops: frozen, or come to rest."""

import numpy as np
import pytest

from dob_framework.conditioning.fixes import Fixes
from dob_framework.conditioning.health import FROZEN


def frozen_at(speeds, step):
    """The times at which it is called so, at 5 Hz."""
    fixes, t = Fixes(5.0), np.arange(len(speeds)) / 5
    east = np.round(np.cumsum(speeds) / 5 / step) * step
    found = []
    for now, place, speed in zip(t, east, [0.0, *speeds], strict=False):
        fixes.add((place, 0.0))
        found.append(fixes.fault(now, speed, False) == FROZEN)
    return t[found]


@pytest.mark.parametrize(("speed", "step"), [(0.1, 0.018), (0.2, 0.185)])
def test_a_fix_that_freezes_at_a_crawl_is_found_within_three_steps(speed, step):
    found = frozen_at([speed] * 150 + [0.0] * 100, step)
    assert 30 <= found[0] <= 30 + 3 * step / speed
    assert found[-1] == pytest.approx(49.8)


@pytest.mark.parametrize("step", [0.018, 0.185])
@pytest.mark.parametrize("braking", [0.005, 0.03, 0.2])
def test_a_vessel_that_brakes_to_a_stop_is_not_frozen(braking, step):
    speeds = np.clip(0.5 - braking * (np.arange(700) / 5 - 20), 0.0, 0.5)
    assert not len(frozen_at(speeds.tolist(), step))
