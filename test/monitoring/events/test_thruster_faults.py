import numpy as np
import pytest
from support import sweep

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.simulation.simulator import Simulator
from yardsticks import events

CASES = [
    ("velocity", "otter", False),
    ("position", "wamv", False),
    ("velocity", "milliampere", False),
    ("velocity", "milliampere", True),
]


@pytest.mark.parametrize(("source", "name", "stuck"), sweep(CASES, CASES[0], CASES[-1]))
def test_a_failed_thruster_is_named_and_allowed_for_until_it_recovers(source, name, stuck):
    trip = events.loss(0, source, name, stuck)
    (records, estimates, (event,)), (fault,) = (
        events.observe(trip),
        trip.scenario["thruster_faults"],
    )
    start, end = fault["start"], fault["start"] + fault["duration"]
    assert (event.kind, event.thruster) == ("thruster", fault["thruster"])
    assert start < event.t < start + 20 and end < event.end < end + 20
    assert stuck or event.size == pytest.approx(fault["share"], abs=0.15)
    pairs = [
        (row, e) for row, e in zip(records, estimates, strict=True) if event.t + 3 < row.t < end
    ]
    assert all(e.valid for _, e in pairs)
    miss, thrust = np.array([(np.subtract(e.force, r.truth), r.tau) for r, e in pairs]).swapaxes(
        0, 1
    )
    assert np.linalg.norm(miss[:, :2]) < 0.15 * np.linalg.norm(thrust[:, :2])


def test_a_loss_under_a_steady_command_is_a_thruster_or_the_weather():
    fault = {"thruster": "left", "start": 25, "share": 0.3}
    scenario = {"duration": 30, "rate": 10, "thruster_faults": [fault], "sensor": events.NOISE}
    otter = Vessel.load("otter")
    observer = DisturbanceObserver(otter, "adaptive", thrust_type="Float64MultiArray")
    for row in Simulator(scenario | {"thrust": {"steps": [[0, 120, 0, 0]]}}, otter).run():
        observer.update(row.t, row.measured, row.commands.values, row.eta[2])
    assert observer.events == []
    assert "a thruster or the weather" in observer._pipeline.health.warnings["thruster or weather"]


STATIONS = [(1027, 75), (1077, 55), (1007, 130), (1067, 130), (1072, 290)]


@pytest.mark.parametrize(("seed", "seconds"), sweep(STATIONS, STATIONS[1]))
def test_thrust_that_answers_squalls_on_station_is_neither_failed_nor_reversed(seed, seconds):
    trip = events.quiet(seed)
    outcome = events.observe(trip._replace(scenario=trip.scenario | {"duration": seconds}))
    assert outcome.events == []
    assert not [each.cause for each in outcome.estimates if each and "disagree" in each.cause]


NO_CONTACTS = [(5026, 55), (7026, 8), (5048, 115), (5025, 225), (6009, 320)]


@pytest.mark.parametrize(("seed", "seconds"), sweep(NO_CONTACTS, *NO_CONTACTS[:2]))
def test_a_fix_that_pulls_hard_a_sudden_lull_or_a_wrong_drag_is_no_contact(seed, seconds):
    trip = events.quiet(seed)
    assert events.observe(trip, [r for r in events.records(trip) if r.t < seconds]).events == []


@pytest.mark.parametrize("seed", sweep(range(15), 6))
def test_weather_manoeuvres_and_wrong_models_raise_nothing(seed):
    assert events.observe(events.quiet(seed, 160)).events == []
