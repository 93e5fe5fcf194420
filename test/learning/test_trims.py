"""The thrust's gains and lags, under way and from logs, and a right file that stays right."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, FERRY, OTTER, needs_data, sweep

from dob_framework import Vessel
from dob_framework.conditioning.sample import Sample
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.learning.fitting.windows import read_spells, sides
from dob_framework.learning.identification import summary
from dob_framework.learning.identification.identify import identify
from dob_framework.learning.saving import save_learnt
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.thrusters import Trim
from dob_framework.vessel.writing import write_vessel
from yardsticks import cases, common, learning

WAMV = Vessel.load("wamv")
WORN = (Trim(0.75, 0.5, 0.0), Trim(1.0, 0.7, 0.4))
trims = st.builds(Trim, st.floats(0.1, 3), st.floats(0.1, 3), st.floats(0, 2))


def manoeuvres(vessel, seed, duration, rate=5, **changes):
    """Each thruster is stepped on its own, over most of its range."""
    rng = np.random.default_rng(seed)
    thrust = {"commands": True}
    scenario = learning.scenario("harbour", model_error=0, anemometer=None, thrust=thrust)
    scenario |= {"rate": rate, "duration": duration} | changes
    simulator = Simulator({k: v for k, v in scenario.items() if v is not None}, vessel, seed)
    ends = [np.clip(t.force_limits(), -1000, 1000) for t in vessel.thrusters]
    pairs = list(zip(vessel.with_trims([Trim()] * 2).thrusters, ends, strict=True))
    steps = [[t.command_for(0.7 * rng.uniform(*end)) for t, end in pairs] for _ in range(99)]
    angles = [0.0] * (len(vessel.command_names) - 2)
    simulator.scripted_command = lambda: steps[int(simulator.t / 5.3 / vessel.time_scale)] + angles
    return simulator


@cache
def worn(seed):
    return learning.voyage(manoeuvres(OTTER.with_trims(WORN), seed, 120), OTTER)


def assert_worn(vessel):
    assert np.array([t.trim for t in vessel.thrusters]) == pytest.approx(np.array(WORN), abs=0.07)


@pytest.mark.parametrize("seed", sweep([0, 1, 2], 0))
def test_each_thruster_is_learnt_under_way_remembered_and_saved(seed, tmp_path):
    given, records, samples = worn(seed)
    given = replace(given, memory=str(tmp_path / "memory.json"))
    environment = learning.taught(OTTER, given, samples)
    save_learnt(environment, "otter", tmp_path / "boat.yaml")
    assert_worn(Vessel.load(tmp_path / "boat.yaml"))
    sound = OTTER.with_trims(WORN)
    best, same, known = learning.voyage(manoeuvres(sound, seed, 40))
    assert environment.as_learnt(samples[99]).parts[0] == pytest.approx(known[99].parts[0], rel=0.1)
    learnt = learning.misses(OTTER, given, samples[:200], records)[100:]
    plain = learning.misses(sound, replace(best, learn=False), known, same)[100:]
    assert np.linalg.norm(learnt) < 1.5 * np.linalg.norm(plain)


@pytest.mark.parametrize("seed", sweep([0, 1, 2], 0))
def test_a_wrench_that_acts_late_and_weakly_is_learnt_and_saved(seed, tmp_path):
    actual = replace(FERRY, calibration=Calibration((1.0, 0.7, 0.8), lag=0.8))
    trip = learning.scenario("harbour", model_error=0, anemometer=None, rate=2.5, duration=240)
    given, records, samples = learning.voyage(Simulator(trip, actual, seed), FERRY)
    given = replace(given, memory=str(tmp_path / "memory.json"))
    save_learnt(learning.taught(FERRY, given, samples), "milliampere", tmp_path / "boat.yaml")
    found = Vessel.load(tmp_path / "boat.yaml").calibration
    assert (*found.gain, found.lag + samples[-1].age) == pytest.approx((1, 0.7, 0.8, 0.8), abs=0.15)
    best, known = learning.conditioned(records[:200], actual)
    learnt = learning.misses(FERRY, given, samples[:200], records)[50:]
    plain = learning.misses(actual, replace(best, learn=False), known, records)[50:]
    assert np.linalg.norm(learnt) < 1.5 * np.linalg.norm(plain)


@needs_data
@pytest.mark.sweep
def test_slow_thrusters_are_nearly_as_good_as_the_thrust_that_acted():
    steps = common.replay(learning.TRIPS / "slow_thrusters.csv", "adaptive", learn=True)
    assert learning.error(steps) <= 1.5 * 9.0  # N with that thrust, which comes with the log


@pytest.mark.parametrize("seed", sweep([0, 1, 2], 0))
def test_each_thruster_is_identified(seed):
    result = identify(read_spells(worn(seed)[2], OTTER), OTTER)
    assert_worn(result.vessel)
    assert not result.good and "left: gain astern" in "".join(summary.report(result))


def test_an_azimuth_that_points_aft_still_runs_ahead():
    turned, backing = ThrusterSet(WAMV.thrusters, feedback=True), [100.0, -100.0, math.pi, 0.0]
    tau = turned.advance(backing, 0.1)
    sample = Sample(0.0, tau, tau, None, parts=tuple(turned.parts), pushes=turned.pushes)
    assert sides(sample, WAMV.thrusters)[::3] == pytest.approx([-100, 0, 0, -100])


@needs_data
@pytest.mark.sweep
def test_weak_astern_is_nearly_as_good_as_a_sound_boat_after_five_minutes():
    log, twin = DATA / "events/weak_astern.csv", Vessel.load(DATA / "stacks/twin_newtons.yaml")
    sound = common.replay(log, "adaptive", twin.with_trims([Trim(astern=0.6)] * 2))
    learnt = common.replay(log, "adaptive", twin, learn=True)
    assert learning.error(learnt, twin.arm) <= 1.5 * learning.error(sound, twin.arm)


@settings(max_examples=15)
@given(trims, st.floats(-90, 90).filter(bool), st.floats(0, 3), st.floats(-1, 1))
def test_a_trim_scales_the_force_in_any_flow_and_lags_it(trim, command, loss, u):
    plain = replace(OTTER.thrusters[0], loss=loss, lag=0.0)
    thruster, nu = replace(plain, trim=trim), (u, 0.0, 0.0)
    force = (trim.ahead if command > 0 else trim.astern) * plain.wrench(command, 0.0, nu)[0]
    assert thruster.wrench(command, 0.0, nu)[0] == pytest.approx(force)
    if force * command > 1:
        at_rest = thruster.at_rest(force, 0.0, nu)
        assert thruster.command_for(at_rest) == pytest.approx(plain.clip(command), abs=1e-4)
    actuator = ThrusterSet([thruster])
    actuator.nu = nu
    reached = 1 + trim.lag * math.expm1(-1 / max(trim.lag, 1e-9))  # on average over a second
    assert actuator.advance([command], 1.0)[0] == pytest.approx(reached * force, abs=1e-6)


def test_new_trims_replace_those_of_the_starting_file(tmp_path):
    original = load_yaml(locate("vessel", "otter"))
    original["thrusters"] = [each | {"Gain_Ahead": 0.9} for each in original["thrusters"]]
    vessel, notes = OTTER.with_trims(WORN), dict.fromkeys(vars(OTTER.hull), "")
    write_vessel(tmp_path / "boat.yaml", vessel, original, [], notes)
    assert Vessel.load(tmp_path / "boat.yaml").thrusters == vessel.thrusters


class Swinging:
    """A force that is as smooth as a manoeuvre, and that no weather explains."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self._waves = rng.uniform((0.07, 0), (0.6, math.tau), (3, 3, 2)).tolist()

    def force(self, t, heading, nu):
        return tuple(50 * sum(math.sin(w * t + p) for w, p in axis) for axis in self._waves)


@pytest.mark.parametrize("seed", sweep([0, 1, 2, 3], 0))
def test_learning_does_not_spoil_a_right_file(seed):
    simulator = manoeuvres(WAMV, seed, 70, wind=None, current=None)
    simulator.loads.append(Swinging(seed))
    given, records, samples = learning.voyage(simulator)
    learnt, plain = (
        np.sqrt(np.mean(learning.misses(WAMV, each, samples, records)[100:] ** 2))
        for each in (given, replace(given, learn=False))
    )
    assert learnt <= 1.2 * plain + 1


@needs_data
@pytest.mark.sweep
@pytest.mark.parametrize("trip", ["wrench", "limits"])
def test_learning_does_not_spoil_the_file_of_gazebos_boat(trip):
    both = (cases.Case(f"vrx/{trip}.mcap", WAMV, settings={"learn": on}) for on in (True, False))
    learnt, plain = (cases.score(case, case.replay("adaptive"))["error"] for case in both)
    assert learnt <= 1.2 * plain + 1


def test_a_hull_that_settles_within_a_window_is_fitted_without_bias_and_its_file_is_good():
    quiet = {"wind": None, "current": None, "sensor": {"noise": [0.002, 0.002, 0.001]}}
    samples = learning.voyage(manoeuvres(WAMV, 0, 90, rate=20, **quiet))[2]
    result = identify(read_spells(samples, WAMV), WAMV)
    scores = np.subtract(result.fit.hull.values, WAMV.hull.values) / result.fit.std
    assert np.mean(abs(scores) < 2) > 0.9
    assert result.fit.hull.Xu == pytest.approx(WAMV.hull.Xu, rel=0.03)
    assert result.vessel == WAMV and summary.GOOD in summary.report(result)
    assert summary.warnings(result) == []
