import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2
from support import FERRY, simulated, sweep

from dob_framework import DisturbanceObserver
from dob_framework.estimation.significance import threshold
from dob_framework.vectors import mirror, wrap
from yardsticks import events

BUMPS = [
    ("velocity", "milliampere"),
    ("accelerometer", "milliampere"),
    ("position", "milliampere"),
    ("velocity", "coaster"),
    ("velocity", "otter"),
]


@given(st.floats(-9, 0), st.floats(0.1, 60), st.sampled_from([1, 3]))
def test_a_threshold_is_passed_at_the_stated_rate(power, every, freedom):
    limit = threshold(10**power, every, freedom)
    assert chi2.sf(limit, freedom) * 3600 / every == pytest.approx(10**power, rel=0.2)


@pytest.mark.parametrize(("source", "name"), sweep(BUMPS, *BUMPS[:2]))
def test_a_bump_is_raised_with_its_impulse_and_leaves_the_slow_force_alone(source, name):
    trip = events.bump(0, source, name)
    outcome, blow = events.observe(trip), trip.scenario["forces"][0]
    (event,), (x, y, _) = outcome.events, blow["force"]
    allowed = {"velocity": 1.0, "accelerometer": 0.2, "position": 1.5}[source]
    assert event.kind == "impact"
    assert 0 < event.t - blow["start"] <= allowed * blow["duration"] / 0.3
    assert event.size == pytest.approx(math.hypot(x, y) * blow["duration"], rel=0.25)
    assert abs(wrap(event.bearing - math.atan2(y, x))) < 0.3
    after = [each for each in outcome.estimates if each and each.t >= blow["start"]]
    assert all(each.valid for each in after)
    moved = np.subtract([each.slow[:2] for each in after], after[0].slow[:2])
    assert abs(moved).max() < 0.1 * math.hypot(x, y)


@pytest.mark.parametrize("axes", ["ros", "marine"])
def test_a_hard_blow_is_an_impact_in_the_inputs_axes_and_no_jump_of_the_sensor(axes):
    blow = {"force": [0, 20_000, 0], "start": 15, "duration": 0.1}
    records = simulated(duration=20, forces=[blow], sensor={"noise": [0.01, 0.01, 0.003]})
    observer, seen = DisturbanceObserver(FERRY, "adaptive", axes=axes), []
    for row in records:
        nu = mirror(row.measured) if axes == "marine" else row.measured
        assert observer.update(row.t, nu, row.tau).valid or row.t < 5
        seen += observer.events
    assert {each.kind for each in seen} == {"impact"} and not observer.events
    assert seen[-1].size == pytest.approx(2000, rel=0.25)
    assert seen[-1].bearing == pytest.approx(-math.pi / 2 if axes == "marine" else math.pi / 2, 0.1)


@pytest.mark.parametrize(("force", "lasts", "raised"), [(3000, 0.4, False), (24_000, 0.05, True)])
def test_in_a_heavy_sea_a_blow_must_push_harder_than_a_high_wave(force, lasts, raised):
    blow = {"force": [0, force, 0], "start": 50, "duration": lasts}
    sea = {"height": 0.6, "period": 3.0, "direction_deg": 90}
    scenario = {"vessel": "milliampere", "duration": 53, "rate": 20, "seaway": sea}
    trip = events.Trip(scenario | {"forces": [blow], "sensor": {"noise": [0.003, 0.003, 0.001]}}, 0)
    assert [each.kind for each in events.observe(trip).events] == ["impact"] * raised


def test_a_jump_of_the_fix_and_a_sudden_squall_are_no_impact():
    trip = events.bump(1, "position")
    trip.scenario["forces"] = [{"force": [0, 500, 0], "start": 33}]
    rows = [
        row._replace(eta=(row.eta[0] + 0.4 * (row.t > 22), *row.eta[1:]))
        for row in events.records(trip)
    ]
    assert events.observe(trip, rows).events == []
