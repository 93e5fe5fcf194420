import csv
import math

import numpy as np
import pytest
from support import DATA, FERRY, columns, dob, needs_data, read_table, simulated, sweep

from dob_framework.conditioning.sample import Sample
from dob_framework.estimation.filter.blows import Blow
from dob_framework.monitoring.events import detector
from dob_framework.simulation.writers import write_log
from dob_framework.vectors import ZERO
from yardsticks import events


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("option", ["--smooth", "--set=learn=true"])
def test_a_replay_lists_the_events_and_keeps_them_out_of_the_slow_force(tmp_path, capsys, option):
    trip = events.docking(0)
    records = events.records(trip._replace(scenario=trip.scenario | {"duration": 70}))
    write_log(log := tmp_path / "log.csv", records)
    listed, output = tmp_path / "events.csv", tmp_path / "out.csv"
    assert dob("replay", log, "--vessel=milliampere", "-o", output, "--events", listed, option) == 0
    assert listed.read_text().startswith("t,end,kind,thruster,size,bearing\n")
    held, last = rows_of(listed)[-1], records[-1]
    assert (held["kind"], held["end"], held["size"]) == ("held", "", "")
    assert float(held["bearing"]) == pytest.approx(math.atan2(*last.contact[1::-1]), abs=0.4)
    assert "the vessel is held" in capsys.readouterr().out
    table, size = read_table(output), np.linalg.norm(last.contact[:2])
    assert math.dist(columns(table, "dist")[-1, :2], last.truth[:2]) < 0.25 * size
    weather = np.subtract(last.truth, last.contact)[:2]
    assert math.dist(columns(table, "slow")[-1, :2], weather) < 0.4 * size


def test_events_need_adaptive_and_a_file_of_their_own(tmp_path, capsys):
    write_log(log := tmp_path / "log.csv", simulated(duration=3))
    before, replay = log.read_text(), ("replay", log, "--vessel=milliampere", "--events")
    assert dob(*replay, tmp_path / "events.csv", "--estimator=cascade") != 0
    assert "needs the adaptive estimator" in capsys.readouterr().err
    assert dob(*replay, log) != 0 and log.read_text() == before
    assert dob(*replay, tmp_path / "events.csv") == 0 and rows_of(tmp_path / "events.csv") == []


def test_only_the_latest_events_are_kept(monkeypatch):
    monkeypatch.setattr(detector, "MOST_KEPT", 3)
    found = detector.Detector(FERRY, False, 1e-3)
    for t in range(0, 100, 5):
        found.add(Sample(t, ZERO, None, None), ZERO, None if t % 10 else Blow((1, 0, 0), True))
    assert [(each.t, each.end) for each in found.events] == [(70, 75), (80, 85), (90, 95)]


REFERENCE = [  # each event's kind, and when it truly began
    ("vrx/quay.mcap", "wamv", "impact 17.4 held 17.4 impact 85.2 held 85.2"),
    ("events/bump.csv", "milliampere", "impact 113.59"),
    ("events/thruster_loss.csv", str(DATA / "stacks/twin_newtons.yaml"), "thruster 130"),
]


@needs_data
@pytest.mark.parametrize(("log", "vessel", "expected"), sweep(REFERENCE, REFERENCE[0]))
def test_the_reference_logs_raise_their_events_and_blame_no_input(tmp_path, log, vessel, expected):
    listed, output = tmp_path / "events.csv", tmp_path / "out.csv"
    assert dob("replay", DATA / log, "--vessel", vessel, "-o", output, "--events", listed) == 0
    rows, words = rows_of(listed), expected.split()
    assert [row["kind"] for row in rows] == words[::2]
    for row, began in zip(rows, words[1::2], strict=True):
        assert 0 < float(row["t"]) - float(began) < (1 if row["kind"] == "impact" else 20)
    table = read_table(output)
    assert table["valid"][table["t"] > 10].all()
