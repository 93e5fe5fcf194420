"""Usage, the best heading and the warning, against statics and the simulator's truth."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rosbags.highlevel import AnyReader
from support import FERRY, OTTER, columns, dob, read_table, simulated

from dob_framework import DisturbanceObserver, InputError, Vessel
from dob_framework.conditioning.sample import Sample
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.pipeline.slow_doubt import slow_std
from dob_framework.products.margin import Margin
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from dob_framework.vectors import ZERO, rotate, wrap
from dob_framework.vessel.capacity import Capacity, usage_of
from dob_framework.vessel.thrusters import Thruster
from yardsticks import learning

AHEAD = 2 * 0.01108 * 103.9**2  # newtons from the Otter's two thrusters
QUIET = {"noise": [0.002, 0.002, 0.001]}


def meets(margin, load, heading=0.0, t=0.0, std=None):
    return margin.add(Sample(t, ZERO, ZERO, heading), load, std, None)


def test_the_worst_thruster_to_lose_is_named():
    thrusters = (Thruster("small", min=-100, max=100), Thruster("large", min=-150, max=300))
    margin = Margin(replace(FERRY, thrusters=thrusters))
    assert meets(margin, (-80, 0, 0))[:3] == pytest.approx((80 / 400, 80 / 100, "large"))
    assert meets(margin, (80, 0, 0))[:3] == pytest.approx((80 / 250, 80 / 100, "large"))
    margin.allow_for(replace(FERRY, thrusters=thrusters), [1.0, 0.2])
    assert meets(margin, (-80, 0, 0))[:3] == pytest.approx((80 / 160, 80 / 60, "small"))


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(-3.1, 3.1), st.floats(-3.1, 3.1), st.floats(20, 400))
def test_twin_screws_are_told_to_put_the_force_on_the_bow(heading, source, size):
    usage = meets(Margin(OTTER), rotate((-size, 0, 0), source - heading), heading)
    assert wrap(usage.best_heading - source) == pytest.approx(0, abs=1e-6)
    assert usage.at_best == pytest.approx(size / AHEAD)
    assert usage.share > 1 or size * abs(math.sin(source - heading)) < 6


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 2**32))
def test_no_heading_takes_less_than_the_best(seed):
    random = np.random.default_rng(seed)
    thrusters = tuple(
        Thruster(str(i), *random.uniform(-2, 2, 2), random.uniform(0, 6), not i, min=-300, max=500)
        for i in range(4)
    )
    vessel, load = replace(FERRY, thrusters=thrusters), tuple(random.normal(0, 200, 3))
    usage, capacity = meets(Margin(vessel), load), Capacity(vessel)
    every = [np.negative(rotate(load, -h)) for h in np.radians(range(360))]
    assert usage.at_best <= 1.015 * capacity.share(np.array(every)).min()
    there = np.negative(rotate(load, -usage.best_heading))
    assert usage.at_best == pytest.approx(usage_of(*capacity.weigh(there)))


def test_a_gust_and_the_uncertainty_raise_the_warning_and_it_ends_a_minute_later():
    margin, warned = Margin(FERRY), []
    for t in np.arange(0, 100, 0.5):
        usage = meets(margin, (-750 if 10 <= t < 12 else -500, 0, 0), t=t, std=(30, 0, 0))
        warned += [t] * bool(text := margin.warning(usage, 0.8))
        assert text in ("", "the weather takes up to 81% of the thrust")
    assert (warned[0], warned[-1]) == pytest.approx((10, 72), abs=1)


def test_a_side_force_on_twin_screws_is_warned_of_with_the_remedy():
    margin = Margin(OTTER)
    assert margin.warning(meets(margin, (0, AHEAD / 4, 0)), 0.8) == (
        "the thrusters cannot meet the load on this heading; on the best heading it takes 25%"
    )


@pytest.mark.parametrize(
    ("thrusters", "cause"),
    [((), "lists no thrusters"), ((Thruster("screw"),), "gives screw no `max`")],
)
def test_a_vessel_without_limited_thrusters_is_refused(thrusters, cause):
    with pytest.raises(InputError, match=f"margin needs .* milliampere {cause}"):
        DisturbanceObserver(replace(FERRY, thrusters=thrusters), margin=True)


@pytest.fixture(scope="module")
def held():
    """The ferry on a heading of 30°, under 500 N that point at 120°."""
    load = [{"force": [-250, 250 * 3**0.5, 0], "frame": "world"}]
    thrust = {"steps": [[0, 0, -500, 0]]}
    return simulated(duration=20, rate=5, heading_deg=30, forces=load, thrust=thrust, sensor=QUIET)


@pytest.mark.parametrize(
    ("estimator", "axes", "best"), [("cascade", "ros", -60), ("adaptive", "marine", 150)]
)
def test_a_replay_writes_the_margin_in_the_output_axes(tmp_path, held, estimator, axes, best):
    write_log(log := tmp_path / "log.csv", held)
    options = ["--vessel", "milliampere", "--estimator", estimator, "--set", "margin=true"]
    for out in ("out.csv", "bag"):
        assert dob("replay", log, *options, f"--set=output_axes={axes}", "-o", tmp_path / out) == 0
    table = read_table(tmp_path / "out.csv")
    assert table.dtype.names[-3:] == ("usage", "usage_one_lost", "best_heading")
    valid, last = table["valid"] == 1, table[-1]
    assert (np.isfinite(table["usage"]) == valid).all()
    assert last["usage"] == pytest.approx(0.5, abs=0.02) and last["usage_one_lost"] > 1
    assert math.degrees(last["best_heading"]) == pytest.approx(best, abs=1.5)
    if estimator == "adaptive":
        slow = columns(table, "slow")[valid]
        assert table["usage"][valid] == pytest.approx(Capacity(FERRY).share(slow), rel=1e-5)
    with AnyReader([tmp_path / "bag"]) as bag:
        sent = {c.topic: bag.deserialize(data, c.msgtype) for c, _, data in bag.messages()}
    turn = sent["/best_heading"].quaternion
    found = sent["/usage"].data, sent["/usage/one_lost"].data, 2 * math.atan2(turn.z, turn.w)
    assert found == pytest.approx(list(last)[-3:], rel=1e-5)


def test_without_a_heading_there_is_no_best_one_and_a_weak_thruster_counts(held):
    pipeline = Pipeline(FERRY, Settings(margin=True))
    pipeline.shares = [0.5, 1.0]  # in place of those that the detector keeps
    for r in held:
        pipeline.add_thrust(r.t, r.tau)
        pipeline.add_velocity(r.t, r.measured)
    usage = pipeline.products.usage
    assert (usage.share, usage.best_heading) == (pytest.approx(1.0, abs=0.04), None)
    assert "takes up to" in pipeline.products.warning
    assert pipeline.products.values["best heading assumes"].startswith("that the load keeps")


def test_learnt_wind_and_current_give_the_heading_that_the_truth_does():
    """The side catches far more current than the bow, so the force does not point the way."""
    screws = tuple(Thruster(n, -2, y, min=-300, max=500) for n, y in (("a", 1), ("b", -1)))
    hull = replace(FERRY.hull, Yv=-400.0)
    twin = Vessel("twin", 5, hull, screws)
    scenario = learning.scenario("harbour", rate=2, duration=300, model_error=0)
    scenario["wind"]["direction_deg"] = 140  # against the current, a range of headings would do
    simulator = Simulator(scenario, replace(FERRY, hull=hull), 7)
    pipeline = Pipeline(twin, Settings(estimator="adaptive", learn=True, margin=True))
    misses = []
    for r in simulator.run():
        pipeline.add_thrust(r.t, r.tau)
        pipeline.add_pose(r.t, r.eta[2])
        pipeline.conditioner.intake.add_wind(r.t, r.air)
        pipeline.add_velocity(r.t, r.measured)
        if r.t > 240:  # under way, on any heading
            best = pipeline.products.usage.best_heading
            side = [
                sum(each.force(r.t, h, ZERO)[1] for each in simulator.loads)
                for h in (best, best + 0.01)
            ]
            misses.append(0.01 * side[0] / (side[1] - side[0]))
    assert "learnt wind and current" in pipeline.products.values["best heading assumes"]
    assert math.degrees(np.sqrt(np.mean(np.square(misses)))) < 6


def test_the_doubt_about_the_waves_is_no_doubt_about_the_slow_force():
    pipeline = Pipeline(FERRY, Settings(estimator="adaptive", margin=True))
    simulator = Simulator(load_yaml(locate("scenario", "swell")) | {"duration": 120, "rate": 5})
    misses = []
    for r in simulator.run():
        pipeline.add_thrust(r.t, r.tau)
        estimate = pipeline.add_velocity(r.t, r.measured)
        misses.append(estimate.slow[1] - simulator.wind.force(r.t, r.eta[2], r.nu)[1])
    assert np.sqrt(np.mean(np.square(misses[-250:]))) < slow_std(pipeline)[1] < estimate.std[1] / 2
