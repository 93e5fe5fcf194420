"""The keeper against a quay, in a wind that turns, and when the calm motion comes and goes."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FERRY, dob, sweep

from dob_framework.control.station_keeping import StationKeeper
from dob_framework.control.steadying import Motion
from dob_framework.vectors import ZERO, scaled
from yardsticks.control import press, turn_with_the_wind

BOATS = ["blueboat", "otter", "wamv"]


@pytest.mark.parametrize("estimator", sweep(["cascade", "adaptive"], "cascade"))
def test_against_a_quay_it_pushes_at_most_three_times_as_hard_as_its_pd_part(estimator):
    peak, settled, left = press(estimator, seed=5, seconds=70)
    assert 1 < peak < 3 and 1 < settled < 3
    assert left < 0.3


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(0.05, 2), st.floats(-3.1, 3.1), st.floats(-0.3, 0.3), st.integers(1, 200))
def test_a_vessel_that_cannot_move_is_not_driven_by_its_own_thrust(miss, way, turn, lost_every):
    """The observer is perfect and instant, which is the worst case, and it drops out at times."""
    target = (miss * math.cos(way), miss * math.sin(way), turn)
    keeper, thrust = StationKeeper(FERRY, target), ZERO
    alone = np.linalg.norm(np.divide(FERRY.hull.times_mass(scaled(target, 0.2**2)), (1, 1, 2.5)))
    for step in range(600):
        estimate = None if step % lost_every == 1 else scaled(thrust, -1.0)
        thrust = keeper.step(0.5, ZERO, ZERO, estimate)
        assert np.linalg.norm(np.divide(thrust, (1, 1, 2.5))) < 1.71 * alone


def test_weather_that_was_proven_fades_while_the_vessel_is_stuck():
    keeper = StationKeeper(FERRY, (0.5, 0.0, 0.0))
    for x in np.linspace(0.4, 0, 100):  # 300 N drive it back, and are cancelled in full
        thrust = keeper.step(0.2, (x, 0, 0), ZERO, (-300, 0, 0))
    alone = FERRY.hull.m11 * 0.2**2 * 0.5
    assert thrust[0] == pytest.approx(300 + alone, rel=0.05)
    for _ in range(1000):
        thrust = keeper.step(0.2, ZERO, ZERO, scaled(thrust, -1.0))
    assert thrust[0] == pytest.approx(1.7 * alone, rel=0.05)


@pytest.mark.parametrize("name", sweep(BOATS))
def test_a_boat_stays_within_its_length_in_a_veering_wind(name):
    assert turn_with_the_wind(name, seed=5, rate=4) < 1


@pytest.mark.parametrize("seed", sweep([3, 5], 5))
def test_a_slow_turn_on_the_spot_is_not_taken_for_a_wrong_thrust(seed):
    assert turn_with_the_wind("wamv", seed) < 0.5


@pytest.mark.sweep
@pytest.mark.parametrize("name", BOATS)
@pytest.mark.parametrize(
    "changes", [{"heading_deg": 215}, {"current": {"speed": 0.4, "direction_deg": 130}}]
)
def test_it_turns_round_from_stern_on_and_holds_in_a_current(name, changes):
    assert turn_with_the_wind(name, seed=6, duration=100, **changes) < 1


def test_the_command_turns_twin_screws_into_the_wind_without_an_estimate(tmp_path, capsys):
    (scenario := tmp_path / "beam.yaml").write_text(
        "{vessel: otter, duration: 100, rate: 5, wind: {speed: 6, direction_deg: 90}}"
    )
    furthest = []
    for flags in ([], ["--weathervane"]):
        assert dob("simulate", scenario, "--controller=pid", *flags, "-o", tmp_path / "a.csv") == 0
        furthest.append(float(capsys.readouterr().out.split()[-2]))
    assert furthest[0] > 5 and furthest[1] < 2
    assert dob("simulate", scenario, "--weathervane", "-o", tmp_path / "a.csv") != 0
    assert "needs --controller" in capsys.readouterr().err


def test_the_thrust_does_not_jump_when_the_calm_motion_comes_or_goes():
    keeper, surge = StationKeeper(FERRY, ZERO), []
    for t in np.arange(0, 60, 0.02):
        measured = (0.2 * math.sin(t), 0, 0), (0.2 * math.cos(t), 0, 0)
        calm = Motion(ZERO, ZERO) if 12.6 < t < 44 else None  # both at the waves' full speed
        surge.append(keeper.step(0.02, *measured, calm=calm)[0])
    swing = FERRY.hull.m11 * 0.2 * math.hypot(0.2**2, 2 * 0.2)
    assert abs(np.diff(surge)).max() < 1.5 * swing * 0.02
    assert np.ptp(surge[1500:2200]) < 0.01 * swing
    assert np.ptp(surge[-320:]) == pytest.approx(2 * swing, rel=0.05)
