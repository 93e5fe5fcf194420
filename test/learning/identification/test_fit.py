"""The fit, against simulated hulls whose coefficients are known."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import OTTER, sweep

from dob_framework import DisturbanceObserver, InputError, Vessel
from dob_framework.conditioning.conditioner import Sample
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.learning.fitting.balance import (
    TABLE,
    mass_matrix,
    motion,
    needed_force,
    regressors,
    resistance,
)
from dob_framework.learning.fitting.fit import fit_hull
from dob_framework.learning.fitting.physical import Limits
from dob_framework.learning.fitting.prior import hull_spread, rough_hull
from dob_framework.learning.fitting.values import to_hull, to_values
from dob_framework.learning.fitting.windows import products, read_spells
from dob_framework.learning.identification import summary
from dob_framework.learning.identification.identify import identify
from dob_framework.learning.identification.manoeuvres import missing_manoeuvres
from dob_framework.learning.identification.prediction import check
from dob_framework.learning.identification.swing import judge
from dob_framework.simulation.scoring import Score
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.hull import COEFFICIENTS

FERRY = Vessel.load("milliampere")
SENSOR = {"rate": 10, "sensor": {"noise": [0.02, 0.02, 0.005]}}
SURGES = {"unit": "capacity", "steps": [[0, 0.4, 0, 0], [30, 0.1, 0, 0], [60, -0.3, 0, 0]]}
SINES = {
    "unit": "capacity",
    "sines": [
        {"amplitude": [0.45, 0, 0], "period": 83},
        {"amplitude": [0, 0.25, 0], "period": 53},
        {"amplitude": [0, 0, 0.1], "period": 37},
    ],
}
TRIALS = {
    "rehearsal": {"rate": 5, "duration": 420},
    "long": {},
    "current": {"current": {"speed": 0.3, "direction_deg": 40}},
    "sines": {"thrust": SINES, "wind": None, "forces": [{"force": [0, 40, 0], "frame": "world"}]},
    "otter": {"vessel": "otter"},
    "straight": {"duration": 180, "rate": 5, "wind": None, "thrust": SURGES | {"repeat": 90}},
    "drifting": {"duration": 50, "thrust": None},
    "steady": {"duration": 100, "rate": 5, "thrust": {"steps": [[0, 200, 0, 0]]}},
    "holding": {"duration": 100, "rate": 5, "thrust": {"hold": True}},
}


@cache
def trial(name, seed=11):
    """The simulator, which knows the true hull, and its samples."""
    scenario = load_yaml(locate("scenario", "sea_trial")) | SENSOR | TRIALS[name]
    simulator = Simulator({k: v for k, v in scenario.items() if v is not None}, seed=seed)
    rows = list(simulator.run())
    pairs = zip(rows, rows[1:], strict=False)
    return simulator, [Sample(b.t, b.measured, a.tau, b.eta[2]) for a, b in pairs]


@cache
def identified(name, seed=11):
    simulator, samples = trial(name, seed)
    return identify(read_spells(samples, simulator.vessel), simulator.vessel)


@cache
def crossing(vessel):
    changes = {"vessel": vessel, "model_error": 0.3, "duration": 100, "rate": 5}
    return list(Simulator(load_yaml(locate("scenario", "crossing")) | changes, seed=11).run())


@cache
def observer_error(vessel, hull):
    vessel = replace(Vessel.load(vessel), hull=hull)
    observer, score = DisturbanceObserver(vessel), Score(vessel.arm)
    for row in crossing(vessel.name):
        score.add(row.t, observer.update(row.t, row.measured, row.tau).force, row.truth)
    return score.error


def assert_like_the_true_hull(simulator, hull):
    name = simulator.vessel.name
    best = observer_error(name, simulator.hull)
    assert observer_error(name, hull) < 1.25 * best
    assert observer_error(name, simulator.vessel.hull) > 2 * best


@pytest.mark.parametrize("name", sweep(["rehearsal", "current", "sines", "otter"], "rehearsal"))
def test_the_fitted_hull_observes_another_trip_like_the_true_one(name):
    assert_like_the_true_hull(trial(name)[0], identified(name).vessel.hull)
    assert identified(name).held_out.ratio < 0.7
    assert summary.warnings(identified(name)) == []


@pytest.mark.sweep
def test_mass_length_and_beam_are_start_enough():
    simulator, samples = trial("rehearsal")
    start = Vessel("ferry", 5.0, rough_hull(1800, 5.0, 2.8))
    result = identify(read_spells(samples, FERRY), start, rough=True)
    assert_like_the_true_hull(simulator, result.fit.hull)


def test_logs_with_gaps_no_heading_and_different_weather_fit_together():
    simulator, first = trial("rehearsal")
    gappy = [s._replace(heading=None, tau=None if s.t % 50 < 2 else s.tau) for s in first]
    spells = read_spells(gappy, FERRY) + read_spells(trial("straight")[1], FERRY)
    assert_like_the_true_hull(simulator, fit_hull(spells, FERRY, hull_spread(FERRY, False)).hull)


RUNS = [("long", 11), ("long", 12), ("current", 11), ("sines", 11)]


@pytest.mark.parametrize("runs", [[("rehearsal", 11)], pytest.param(RUNS, marks=pytest.mark.sweep)])
def test_uncertainties_match_the_errors(runs):
    scores = np.array(
        [
            np.subtract(identified(*run).fit.hull.values, trial(*run)[0].hull.values)
            / identified(*run).fit.std
            for run in runs
        ]
    )
    assert np.mean(abs(scores) < 2) > 0.9
    assert 0.5 < np.sqrt(np.mean(scores**2)) < 1.3


def test_a_straight_run_fits_surge_and_holds_sway_and_yaw():
    result = identified("straight")
    assert result.fit.hull.m11 == pytest.approx(trial("straight")[0].hull.m11, rel=0.04)
    for name, held in zip(COEFFICIENTS, result.fit.held, strict=True):
        if name != "m11" and not name.startswith("X"):
            assert held
            assert getattr(result.fit.hull, name) == pytest.approx(
                getattr(FERRY.hull, name), abs=0.01
            )
    assert {"turns to port", "turns to starboard", "moving sideways"} <= set(result.missing)
    assert "running astern" not in result.missing
    spells = read_spells(trial("straight")[1], FERRY)
    assert "moving sideways" not in missing_manoeuvres(
        spells, replace(FERRY, thrusters=OTTER.thrusters)
    )


@pytest.mark.parametrize("name", sweep(["rehearsal", "otter"], "rehearsal"))
def test_the_rehearsal_lacks_no_manoeuvre_that_the_vessel_can_make(name):
    assert identified(name).missing == []


@pytest.mark.parametrize("name", ["drifting", "steady", "holding"])
def test_a_log_with_no_excitation_is_refused(name):
    with pytest.raises(InputError, match="no excitation"):
        identified(name)


def test_reversed_yaw_thrust_is_named():
    samples = [s._replace(tau=(s.tau[0], s.tau[1], -s.tau[2])) for s in trial("rehearsal")[1]]
    result = identify(read_spells(samples[:1000], FERRY), FERRY)
    assert any("AGAINST ITS THRUST in yaw," in text for text in summary.warnings(result))


def test_a_fit_that_predicts_worse_than_the_start_says_so():
    simulator, samples = trial("rehearsal")
    spells, true_start = read_spells(samples, FERRY), replace(FERRY, hull=simulator.hull)
    assert check(spells, true_start, FERRY).ratio > 2
    verdict = judge(spells, true_start, lambda parts: to_values(FERRY))
    assert (verdict.share, verdict.ratio) == (0, 1)
    result = replace(identified("rehearsal"), verdict=verdict, share=0)
    assert "WORSE THAN THE START" in summary.warnings(result)[0]
    assert "WORSE THAN THE START" in summary.warnings(identified("rehearsal"), verdict.whole)[0]


def ramp(times):
    """A surge of 0.01 m/s², which needs 0.01·m11 and the drag."""
    return [Sample(t, (0.01 * t, 0.0, 0.0), (7.0, 0.0, 0.0), None) for t in times]


def test_windows_give_the_exact_acceleration_at_uneven_steps():
    times = np.cumsum(np.random.default_rng(1).uniform(0.02, 0.4, 400)).tolist()
    (spell,) = read_spells(ramp(times), FERRY)
    assert motion(spell)[:, 0] == pytest.approx(0.01)
    assert spell.tau[:, 0] == pytest.approx(7.0)


def test_a_long_log_a_blind_gap_and_a_long_refusal_each_start_a_new_weather():
    assert len(read_spells(ramp(range(4000)), FERRY)) == 3
    assert len(read_spells(ramp([*range(100), *range(110, 200)]), FERRY)) == 2
    moored = [s.refused("held") if 50 < s.t < 200 else s for s in ramp(range(250))]
    assert len(read_spells(moored, FERRY)) == 2


def test_the_regressors_reproduce_the_published_check_values():
    samples = [Sample(t, (1.0, 0.5, 0.1), (0.0, 0.0, 0.0), None) for t in range(40)]
    (spell,) = read_spells(samples, FERRY)
    expected = pytest.approx((24.34159, 344.693295, 87.09833))
    assert regressors(motion(spell))[0] @ FERRY.hull.values == expected
    assert needed_force(FERRY.hull, spell)[0] == expected


def test_the_table_gives_the_hulls_own_equation_at_any_size_of_motion():
    rng = np.random.default_rng(1)
    hull = to_hull(np.array(FERRY.hull.values) + rng.uniform(1, 20, len(FERRY.hull.values)))
    for rate, nu in rng.standard_normal((200, 2, 3)) * np.exp(rng.uniform(-5, 3, (200, 2, 3))):
        expected = np.add(hull.times_mass(rate), hull.resistance(*nu))
        assert (*rate, *products(*nu)) @ (TABLE @ hull.values) == pytest.approx(expected)


def test_a_physical_hull_is_left_as_it_is():
    book = to_values(FERRY)
    assert (Limits(FERRY).nearest(book, np.eye(len(book))) == book).all()


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 2**32 - 1), st.floats(0.1, 30))
def test_any_coefficients_are_brought_to_positive_inertia_and_dissipative_damping(seed, wildness):
    rng, spread = np.random.default_rng(seed), hull_spread(FERRY, rough=True)
    spread = np.pad(spread, (0, len(to_values(FERRY)) - len(spread)), constant_values=0.3)
    wild = to_values(FERRY) + wildness * spread * rng.standard_normal(len(spread))
    hull = to_hull(Limits(FERRY).nearest(wild, np.diag(spread)))
    mass = mass_matrix(hull)
    assert np.linalg.eigvalsh(mass + mass.T).min() > 0
    nu = rng.standard_normal((500, 3)) * np.exp(rng.uniform(-math.pi, 1, (500, 3)))
    # The Coriolis terms do no work, so this is the power that damping takes.
    assert (nu * resistance(hull, nu)).sum(axis=1).min() > -1e-6
