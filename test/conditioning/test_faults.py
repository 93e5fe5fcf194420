"""Faults from the field, on a ferry that makes 1 m/s with 100 N of thrust."""

import math

import numpy as np
import pytest
from support import FERRY, OTTER, forces, sweep

from dob_framework import DisturbanceObserver, InputError
from dob_framework.conditioning import health
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings

NU, TAU = (1.0, 0.0, 0.0), (100.0, 0.0, 0.0)
FORCE = (27.632 + 110.064 + 13.965 - 100, 0, 0)
RIGHT = pytest.approx(FORCE, abs=3)


def cruise(pipeline, start, seconds, nu=NU, tau=TAU):
    estimates = []
    for k in range(round(seconds * 10)):
        if tau:
            pipeline.add_thrust(start + k / 10, tau)
        estimates.append(pipeline.add_velocity(start + k / 10, nu))
    return estimates


def never_wrong(estimates):
    return all(e.force == (RIGHT if e.valid else (0, 0, 0)) for e in estimates if e)


@pytest.fixture(params=["cascade", "adaptive"])
def fresh(request):
    return Pipeline(FERRY, Settings(estimator=request.param))


@pytest.fixture
def pipeline(fresh):
    """Valid and right, with its last sample at 199.9 s."""
    estimates = cruise(fresh, 190, 10)
    assert estimates[-1].valid
    assert never_wrong(estimates)
    return fresh


def carries_on(pipeline, start=200.1):
    estimates = cruise(pipeline, start, 3)
    return all(e and e.valid for e in estimates) and never_wrong(estimates)


@pytest.mark.parametrize("bad", sweep([math.nan, math.inf, -math.inf, 1e308], math.nan, 1e308))
def test_a_value_that_is_not_finite_is_dropped_and_counted(pipeline, bad):
    pipeline.add_thrust(200, (bad, 0, 0))
    pipeline.add_thrust(bad, TAU)
    assert pipeline.add_velocity(200, (1, bad, 0)) is None
    assert pipeline.add_velocity(bad, NU) is None
    assert pipeline.health.dropped == {
        f"{name}: missing or not finite": 2 for name in ("thrust", "velocity")
    }
    assert carries_on(pipeline)


def test_a_gross_outlier_is_gated_out(pipeline):
    assert pipeline.add_velocity(200, (50, 0, 0)) is None
    assert pipeline.health.dropped == {"velocity: outlier": 1}
    assert carries_on(pipeline)


def test_a_modest_outlier_leaves_no_trace(pipeline):
    assert pipeline.add_velocity(200, (1.4, 0, 0)).force == RIGHT
    assert carries_on(pipeline)


def test_an_outlier_as_the_first_sample_is_got_over(fresh):
    fresh.add_velocity(0, (9, 0, 0))
    estimates = cruise(fresh, 0.1, 15)
    assert estimates[-1].valid
    assert never_wrong(estimates)


@pytest.mark.parametrize("speed", [1.5, 3.0])
def test_a_lasting_change_is_accepted_and_is_not_taken_for_a_force(pipeline, speed):
    drag = FERRY.hull.resistance(speed, 0, 0)[0]
    estimates = cruise(pipeline, 200, 15, (speed, 0, 0))
    assert all(estimates[3:])
    assert estimates[3].cause == health.VELOCITY_JUMP
    assert estimates[-1].force[0] == pytest.approx(drag - 100, rel=0.05)
    assert forces(estimates[3:]).max() < 1.5 * drag


def test_an_impossible_speed_is_never_valid(pipeline):
    estimates = cruise(pipeline, 200, 20, (50, 0, 0))
    assert {e.cause for e in estimates[3:]} == {health.IMPLAUSIBLE_VELOCITY}


def test_a_long_pause_restarts_cleanly(pipeline):
    estimates = cruise(pipeline, 260, 10)
    assert estimates[1].cause == health.WARMING_UP
    assert estimates[-1].valid
    assert never_wrong(estimates)
    assert pipeline.health.events["restart"] == 1


def test_a_short_gap_is_bridged_without_learning_from_it(pipeline):
    estimates = cruise(pipeline, 206, 10)
    assert estimates[0].cause == health.GAP
    assert estimates[-1].valid
    assert never_wrong(estimates)


def test_a_repeated_or_late_stamp_is_dropped_with_no_reset(pipeline):
    results = [pipeline.add_velocity(t, NU) for t in (200.0, 200.0, 200.1, 200.05, 200.2)]
    assert [bool(e and e.valid) for e in results] == [True, False, True, False, True]
    assert pipeline.health.dropped == {
        "velocity: repeated stamp": 1,
        "velocity: stamp out of order": 1,
    }


def test_a_looping_bag_resets_everything_and_the_thrust_too(pipeline):
    without_thrust = cruise(pipeline, 162, 5, tau=None)
    assert without_thrust[-1].cause == health.NO_THRUST
    assert cruise(pipeline, 167, 10)[-1].force == RIGHT


def test_thrust_from_before_a_loop_does_not_come_back(pipeline):
    pipeline.add_thrust(200.5, (900, 0, 0))
    assert never_wrong(cruise(pipeline, 162, 45))


@pytest.mark.parametrize("offset", sweep([3600, -3600, 11], -3600, 11))
def test_one_wild_stamp_changes_nothing(pipeline, offset):
    pipeline.add_thrust(200 + offset, (900, 0, 0))
    assert pipeline.add_velocity(200 + offset, NU) is None
    assert carries_on(pipeline)
    assert never_wrong(cruise(pipeline, 203.1, 15))


@pytest.mark.parametrize("offset", sweep([0.9, 2, 8], 0.9, 8))
def test_one_stamp_a_little_ahead_is_got_over(pipeline, offset):
    pipeline.add_velocity(200 + offset, NU)
    estimates = cruise(pipeline, 200.1, 10)
    assert all(estimates[2:])
    assert estimates[-1].valid
    assert never_wrong(estimates)


def test_thrust_that_never_arrives_is_not_taken_as_zero(fresh):
    estimates = cruise(fresh, 0, 30, tau=None)
    assert {estimate.cause for estimate in estimates[1:]} == {health.NO_THRUST}
    assert not forces(estimates).any()


def test_thrust_that_stops_is_stale(pipeline):
    estimates = cruise(pipeline, 200, 5, tau=None)
    assert {estimate.cause for estimate in estimates[12:]} == {health.STALE_THRUST}
    later = cruise(pipeline, 205, 10)
    assert later[-1].valid
    assert never_wrong(estimates + later)


def test_thrust_may_hold_for_ever():
    pipeline = Pipeline(FERRY, Settings(thrust_timeout=0))
    pipeline.add_thrust(0, TAU)
    assert cruise(pipeline, 3600, 30, tau=None)[-1].force == RIGHT


def test_each_step_uses_the_thrust_in_force_during_it(pipeline):
    pipeline.add_thrust(199.925, (200, 0, 0))
    pipeline.add_thrust(200.05, (900, 0, 0))  # arrives before the velocity, but is later
    pipeline.add_velocity(200.0, NU)
    assert pipeline.sample.tau == pytest.approx((175, 0, 0))
    pipeline.add_velocity(200.1, NU)
    assert pipeline.sample.tau == pytest.approx((550, 0, 0))


def test_the_impulse_of_late_thrust_is_made_up(pipeline):
    pipeline.add_velocity(200.0, NU)
    pipeline.add_thrust(199.95, (200, 0, 0))
    pipeline.add_velocity(200.1, NU)
    assert pipeline.sample.tau == pytest.approx((200 + 100 / 2, 0, 0))


@pytest.mark.parametrize("offset", [1.78e9, -1.78e9])
def test_two_clocks_are_named(fresh, offset):
    for k in range(50):
        fresh.add_thrust(1.78e9 + offset + k / 10, TAU)
        estimate = fresh.add_velocity(1.78e9 + k / 10, NU)
    assert estimate.cause == health.CLOCKS_DIFFER
    assert "1.78e+09 s" in fresh.health.warnings[health.CLOCKS_DIFFER]


def test_rpm_for_newtons_is_warned_of_and_not_valid(pipeline):
    estimates = cruise(pipeline, 199.95, 3, tau=(1500, 0, 0))
    assert {estimate.cause for estimate in estimates[1:]} == {health.EXCESS_THRUST}
    assert "rpm" in pipeline.health.warnings[health.EXCESS_THRUST]


def test_one_silent_thruster_makes_the_thrust_stale():
    pipeline = Pipeline(OTTER, Settings(thrust_type="Float64"))
    pipeline.add_thrust(0, [50], (1,))
    for k in range(50):
        pipeline.add_thrust(k / 10, [50], (0,))
        estimate = pipeline.add_velocity(k / 10, NU)
    assert estimate.cause == health.STALE_THRUST


def test_a_slow_uneven_velocity_with_gaps_is_mostly_valid_and_never_wrong(fresh):
    steps = 1 / np.random.default_rng(0).uniform(0.9, 8, 600)
    steps[100::100] = 6
    times, estimates = np.cumsum(steps), []
    for before, t in zip([0, *times], times, strict=False):
        for stamp in np.arange(before, t, 0.1):
            fresh.add_thrust(stamp, TAU)
        estimates.append(fresh.add_velocity(t, NU))
    assert all(estimates)
    assert np.mean([estimate.valid for estimate in estimates]) > 0.85
    assert never_wrong(estimates)


def test_gains_change_while_running_with_no_jump():
    pipeline = Pipeline(FERRY, Settings())
    cruise(pipeline, 190, 10)
    pipeline.retune(Settings(gains=(1, 1, 1, 1), thresholds=(9, 9, 9)))
    assert carries_on(pipeline, 200)
    share = 1 - math.exp(-FERRY.hull.sigma * 0.1)
    pipeline.add_thrust(202.95, (300, 0, 0))
    assert pipeline.add_velocity(203, NU).force[0] == pytest.approx(FORCE[0] - 100 * share)


def test_the_library_says_how_to_load_a_vessel_that_is_only_named():
    with pytest.raises(InputError, match=r"Vessel\.load\('otter'\)"):
        DisturbanceObserver("otter")


def test_the_library_refuses_vectors_of_the_wrong_size():
    with pytest.raises(InputError, match="3 thrust values"):
        DisturbanceObserver(FERRY).update(0, NU, (1, 2))
    with pytest.raises(InputError, match="nu must be"):
        DisturbanceObserver(FERRY).update(0, (1, 2), TAU)
