"""The verdict on the model, on logs whose true hull is known."""

from dataclasses import replace

import pytest
from support import DATA, FERRY, dob, needs_data, sweep

from dob_framework import Vessel
from dob_framework.monitoring.monitor import Monitor
from dob_framework.replay.sources import open_source
from dob_framework.settings.observer import Settings
from dob_framework.vessel.hull import DAMPING
from yardsticks import common

pytestmark = needs_data

TWIN = DATA / "stacks" / "twin_newtons.yaml"


def verdict(log, vessel, damping=1.0):
    vessel = Vessel.load(vessel)
    hull = replace(vessel.hull, **{name: damping * getattr(vessel.hull, name) for name in DAMPING})
    with open_source(DATA / log, replace(vessel, hull=hull), Settings()) as source:
        monitor = Monitor(source.conditioner)
        for sample in source.samples():
            monitor.add(sample, None)
    monitor.finish()
    assert not monitor.latest
    return monitor.verdict


RIGHT = [
    ("stacks/clean.csv", TWIN),
    ("stacks/positions.csv", TWIN),
    ("sensors/clean.csv", FERRY.name),
    ("trips/wind_and_current.csv", FERRY.name),
    ("vrx/wind.mcap", "wamv"),
    ("vrx/wrench.mcap", "wamv"),
]


@pytest.mark.parametrize(("log", "vessel"), sweep(RIGHT, RIGHT[0]))
def test_a_right_model_is_good(log, vessel):
    assert str(verdict(log, vessel)).startswith("model: good (the estimate does not follow")


@pytest.mark.parametrize(("damping", "truth"), [(0.7, "stronger"), (1.5, "weaker")])
@pytest.mark.parametrize(("log", "vessel"), sweep(RIGHT[:5], RIGHT[0]))
def test_wrong_damping_alone_is_named(log, vessel, damping, truth):
    found = verdict(log, vessel, damping)
    assert found.grade != "good"
    assert f"the damping were {truth}" in found.reason


WRONG = [
    ("events/weak_astern.csv", TWIN, "weaker than stated"),
    ("trips/wrong_hull.csv", FERRY.name, "mass"),
    ("trips/slow_thrusters.csv", FERRY.name, "yaw forces"),
]


@pytest.mark.parametrize(("log", "vessel", "sign"), sweep(WRONG, WRONG[0]))
def test_a_wrong_model_is_not_good(log, vessel, sign):
    found = verdict(log, vessel)
    assert found.grade != "good"
    assert sign in found.reason
    assert "dob identify" in found.remedy


def test_holding_station_tries_nothing():
    assert "too few manoeuvres" in verdict("simulated/station.csv", FERRY.name).reason


def test_a_replay_and_its_report_end_with_the_verdict(tmp_path, capsys):
    log, page = DATA / "stacks" / "clean.csv", tmp_path / "trip.html"
    assert dob("replay", log, "--vessel", TWIN, "--report", page) == 0
    assert "\nmodel: good (" in capsys.readouterr().out
    assert "model: good" in page.read_text()


@needs_data
@pytest.mark.parametrize("estimator", sweep(["cascade", "adaptive"], "cascade"))
def test_a_poor_hull_that_has_agreed_is_left_to_the_verdict(estimator):
    steps = common.replay(DATA / "trips/wrong_hull.csv", estimator)
    assert all(step.estimate.valid for step in steps[300:])
