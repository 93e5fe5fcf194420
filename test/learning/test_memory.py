"""`memory`: what is learnt outlives the trip, and no file or disk can harm the estimate."""

import copy
import json
import shutil
import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FERRY, OTTER, needs_data

from dob_framework import DisturbanceObserver, InputError
from dob_framework.conditioning.health import Health
from dob_framework.learning.environment import Environment
from dob_framework.learning.fitting.fit import Knowledge
from dob_framework.learning.model import keeper, memory
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.thrusters import Trim
from yardsticks import common, learning

# Written in format 1 after `harbour` with seed 7, and never to be written again.
STORED = Path(__file__).with_name("memory_format_1.json")
BLANK = Knowledge.none(FERRY)


@cache
def trip(seed=7, duration=160, **changes):
    """Always on the hull of seed 7, whatever the weather's."""
    scenario = learning.scenario("harbour", rate=2, duration=duration)
    scenario |= {key: dict(value) for key, value in changes.items()}
    simulator = Simulator(scenario, seed=seed)
    simulator.hull = Simulator(scenario, seed=7).hull
    return simulator.hull, *learning.voyage(simulator)


def using(path, **more):
    return Settings(estimator="adaptive", learn=True, memory=str(path), **more)


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copy(STORED, tmp_path / "memory.json"))


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_the_next_trip_in_other_weather_starts_with_less_than_half_the_error(tmp_path):
    path = tmp_path / "memory.json"
    learning.taught(FERRY, using(path), trip()[3])
    other = {"wind": (("speed", 5), ("direction_deg", 40)), "current": (("speed", 0.0),)}
    _, fresh, records, samples = trip(8, 120, **other)
    before, after = (learning.misses(FERRY, s, samples, records)[40:] for s in (fresh, using(path)))
    assert rms(after) < 0.5 * rms(before)


@needs_data
@pytest.mark.sweep
def test_the_second_half_of_the_wrong_hull_gains_as_much_from_the_first(tmp_path):
    header, *rows = (learning.TRIPS / "wrong_hull.csv").read_text().splitlines()
    first, second, path = (tmp_path / name for name in ("a.csv", "b.csv", "memory.json"))
    first.write_text("\n".join([header, *rows[:4500]]))
    second.write_text("\n".join([header, *rows[4500:5700]]))
    common.replay(first, "adaptive", learn=True, memory=str(path))
    before, after = (
        common.error_of(common.replay(second, "adaptive", learn=True, memory=name))
        for name in ("", str(path))
    )
    assert after < 0.5 * before


def test_a_file_of_format_1_gives_hull_and_wind_at_once_but_no_current(stored):
    health, (hull, _, _, samples) = Health(), trip()
    environment = Environment(FERRY, using(stored), health)
    assert environment.add(samples[0]) and not environment.add(samples[1])
    assert environment.vessel.hull.values[:3] == pytest.approx(hull.values[:3], rel=0.03)
    simulator = Simulator(learning.scenario("harbour"), seed=7)
    wind = simulator.wind.force(0.5, 0.0, samples[1].nu)
    assert environment.wind[:2] == pytest.approx(wind[:2], abs=0.15 * np.hypot(*wind[:2]))
    assert environment.current is None and not health.warnings
    environment.add(samples[2]._replace(air=None))
    assert environment.wind is None


def test_a_boat_that_has_been_loaded_since_overrules_its_memory(stored):
    simulator = Simulator(learning.scenario("harbour", rate=2, duration=100), seed=7)
    simulator.hull = replace(simulator.hull, m11=1.3 * simulator.hull.m11)
    environment = learning.taught(FERRY, using(stored), learning.voyage(simulator)[2])
    assert environment.vessel.hull.m11 == pytest.approx(simulator.hull.m11, rel=0.04)


def test_a_trip_that_teaches_nothing_does_not_wear_the_memory_down(stored):
    learning.taught(FERRY, using(stored), trip()[3][:40])
    assert stored.read_bytes() == STORED.read_bytes()


def test_a_reset_returns_to_the_file_and_forgets_all_once_that_is_removed(stored):
    pipeline = Pipeline(FERRY, using(stored))
    remembered = pipeline.environment.vessel
    pipeline.reset()
    assert pipeline.environment.vessel == remembered != FERRY
    stored.unlink()
    pipeline.reset()
    assert pipeline.environment.vessel == FERRY


@pytest.mark.parametrize(
    ("spoil", "vessel", "more", "words"),
    [
        (lambda text: "", FERRY, {}, "is damaged"),
        (lambda text: text[:5000], FERRY, {}, "is damaged"),
        (lambda text: text.replace('"pull": [', '"pull": [1'), FERRY, {}, "is damaged"),
        (lambda text: "name: boat\nlength: 5\n", FERRY, {}, "no memory file"),
        (lambda text: "[" * 100_000, FERRY, {}, "no memory file"),
        (lambda text: text.replace('"format": 1', '"format": 2'), FERRY, {}, "needs a newer"),
        (str, OTTER, {}, "another vessel, 'milliampere'"),
        (str, replace(FERRY, hull=replace(FERRY.hull, m11=3000)), {}, "differs in its hull"),
        (str, FERRY.with_trims([Trim(astern=0.5)] * 2), {}, "differs in its thrusters"),
        (str, FERRY, {"thrust_type": "JointState"}, "differs in its commands"),
        (str, FERRY, {"thrust_scale": (2.0, 2.0, 2.0)}, "differs in its thrust_scale"),
    ],
)
def test_a_damaged_or_foreign_file_is_named_and_left_as_it_is(stored, spoil, vessel, more, words):
    stored.write_text(text := spoil(stored.read_text()))
    subject = keeper.Keeper(vessel, using(stored, **more), health := Health())
    subject.offer(0.0, Knowledge.none(vessel))
    subject.close(Knowledge.none(vessel))
    (warning,) = health.warnings.values()
    assert words in warning and str(stored) in warning
    assert subject.recalled is None and stored.read_text() == text


@settings(max_examples=25)
@given(st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_a_changed_byte_is_noticed_or_changes_nothing(tmp_path_factory, place, byte):
    data, path = bytearray(STORED.read_bytes()), tmp_path_factory.getbasetemp() / "changed.json"
    data[int(place * len(data))] = byte
    path.write_bytes(data)
    owner = memory.identity(FERRY, Settings())
    try:
        found = memory.read_memory(path, owner, BLANK)
    except InputError:
        return
    assert (found.pull == memory.read_memory(STORED, owner, BLANK).pull).all()


def test_a_file_that_an_editor_has_laid_out_anew_still_opens(stored):
    text = json.dumps(json.loads(stored.read_text()), indent=2, sort_keys=True)
    stored.write_text(text.replace("\n", "\r\n").replace(" 0.0,", " 0,"), "utf-16")
    assert keeper.Keeper(FERRY, using(stored), Health()).recalled.excited.any()


@pytest.mark.parametrize("name", ["~no_such_user/x", "loop", "missing/x", ".", "x" * 300])
def test_a_bad_path_is_named_once_and_stops_nothing(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path("loop").symlink_to("loop")
    said = []
    subject = keeper.Keeper(FERRY, using(name), Health(said.append))
    subject.offer(0.0, BLANK)
    subject.close(BLANK)
    assert len(said) == 1 and name[:9] in said[0]


def test_it_is_saved_each_minute_and_on_exit(tmp_path, monkeypatch):
    written = []
    monkeypatch.setattr(keeper, "write_memory", lambda *given: written.append(given[2].pull[0]))
    subject = keeper.Keeper(FERRY, using(tmp_path / "memory.json"), Health())
    for t in range(0, 150, 10):
        subject.offer(t, BLANK._replace(pull=BLANK.pull + t))
        for writer in [each for each in threading.enumerate() if each.name == "memory"]:
            writer.join()
    subject.close(BLANK._replace(pull=BLANK.pull + 150))
    assert written == [0, 60, 120, 150]


def test_a_disk_that_stalls_and_then_fails_holds_nothing_up_and_spoils_nothing(stored, monkeypatch):
    reached, released = threading.Event(), threading.Event()

    def stall(descriptor):
        reached.set()
        released.wait(30)
        raise OSError(28, "No space left on device")

    environment = Environment(FERRY, using(stored), health := Health())
    monkeypatch.setattr("os.fsync", stall)
    for sample in trip()[3][:80]:
        environment.add(sample)
    assert reached.wait(30) and not health.warnings
    assert stored.read_bytes() == STORED.read_bytes()  # which is what a kill would leave
    assert copy.deepcopy(environment).vessel == environment.vessel
    released.set()
    environment.close()
    assert "No space left" in health.warnings[keeper.UNSAVED]
    assert stored.read_bytes() == STORED.read_bytes()
    monkeypatch.undo()
    environment.close()
    assert not health.warnings and stored.read_bytes() != STORED.read_bytes()


def test_memory_without_learn_is_warned_of(stored):
    with pytest.warns(UserWarning, match="without learn"):
        DisturbanceObserver(FERRY, "adaptive", memory=str(stored))
