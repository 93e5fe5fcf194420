import math

import numpy as np
import pytest
from support import FERRY, sweep

from dob_framework.control.station_keeping import StationKeeper
from yardsticks.control import hold

STILL = (0.0, 0.0, 0.0)


@pytest.mark.parametrize("scenario", sweep(["station", "squall"]))
def test_feeding_forward_cuts_the_position_error_to_a_third(scenario):
    assert hold(scenario, 7, True)[0] <= hold(scenario, 7, False)[0] / 3


@pytest.mark.sweep  # test_seas has the quick case, on a ship
def test_the_slow_part_does_not_work_the_thrusters_in_swell():
    assert hold("swell", 7, True)[1] <= 1.2 * hold("swell", 7, False)[1]


@pytest.mark.parametrize("seed", sweep(range(4), 1))
def test_the_loop_is_stable_with_a_hull_30_percent_off(seed):
    offset, activity = hold("station", seed, True, model_error=0.3)
    pid_offset, pid_activity = hold("station", seed, False, model_error=0.3)
    assert offset <= pid_offset / 3
    assert activity <= 2 * pid_activity


def test_the_gains_come_from_the_mass_and_act_in_the_body_frame():
    keeper = StationKeeper(FERRY, (0.0, 1.0, math.pi / 2))
    thrust = keeper.step(0.1, (0, 0, math.pi / 2 - math.tau), (0.05, 0, 0))
    assert thrust == pytest.approx((FERRY.hull.m11 * (0.2**2 - 2 * 0.2 * 0.05), 0, 0), abs=1e-6)


def test_thrust_is_limited_and_the_integral_does_not_wind_up():
    keeper = StationKeeper(FERRY, (12.0, 0.0, 0.0))
    for _ in range(5000):
        assert keeper.step(0.1, STILL, STILL) == pytest.approx((1000, 0, 0), abs=1e-6)
    assert abs(keeper.step(0.1, (12.0, 0, 0), STILL)[0]) < 100


def test_the_thrust_does_not_jump_when_the_estimate_comes_or_goes():
    keeper = StationKeeper(FERRY, STILL)
    estimates = [None] * 5 + [(200, 0, 0)] * 200 + [None] * 50 + [(100, 0, 0)] * 200
    surge = np.array([keeper.step(0.1, STILL, STILL, estimate)[0] for estimate in estimates])
    assert abs(np.diff(surge)).max() < 11
    assert surge[[204, 254, -1]] == pytest.approx((-200, -200, -100), abs=0.1)
