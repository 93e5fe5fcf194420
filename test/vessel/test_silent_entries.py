"""A command whose entries come on topics of their own, of which some may say nothing."""

import math

import pytest

from dob_framework import Vessel
from dob_framework.conditioning.health import NO_THRUST, STALE_THRUST, Health
from dob_framework.conditioning.thrust import ThrustHistory
from dob_framework.settings.observer import Settings

WAMV = Vessel.load("wamv")
EVERY = {0: 100.0, 1: 100.0, 2: 0.0, 3: 0.0}
THRUSTS = {0: 100.0, 1: 100.0}


def start(**parameters):
    health = Health()
    settings = Settings().with_values({"thrust_type": "Float64"} | parameters)
    history = ThrustHistory(WAMV, settings, health)
    history.skip_to(0.0)
    return history, health.warnings


def send(history, entries, seconds):
    for _ in range(round(10 * seconds)):
        for slot, value in entries.items():
            history.add(history.now, [value], (slot,))
        result = history.advance(history.now + 0.1)
    return result


@pytest.mark.parametrize("parameters", [{}, {"thrust_timeout": 0}])
def test_an_entry_that_never_comes_is_named_with_the_remedy(parameters):
    history, warnings = start(**parameters)
    history.sources[2] = "thrusters/left/pos"
    assert send(history, THRUSTS, 10)[1] == NO_THRUST
    (text,) = warnings.values()
    assert "for thrusters/left/pos, right_angle; publish it" in text


def test_an_entry_that_stops_is_named():
    history, warnings = start()
    send(history, EVERY, 2)
    assert send(history, THRUSTS | {3: 0.0}, 10)[1] == STALE_THRUST
    (text,) = warnings.values()
    assert "for left_angle; " in text


def test_no_entry_is_blamed_when_all_start_late_or_all_stop():
    history, warnings = start()
    send(history, {}, 10)
    send(history, THRUSTS, 0.5)
    send(history, EVERY, 2)
    send(history, THRUSTS, 0.1)
    assert send(history, {}, 10)[1] == STALE_THRUST
    assert not warnings


def test_an_assumed_entry_holds_until_a_message_sets_it_and_never_goes_stale():
    history, warnings = start()
    history.assume(2, 0.0)
    history.assume(3, 0.0)
    assert send(history, THRUSTS, 10) == (pytest.approx((200, 0, 0)), "")
    send(history, THRUSTS | {2: math.pi, 3: math.pi}, 0.1)
    assert send(history, THRUSTS, 20) == (pytest.approx((-200, 0, 0), abs=1e-6), "")
    assert not warnings
    send(history, THRUSTS | {2: 0.0}, 0.1)  # its long interval must not stretch the time-out
    assert send(history, {}, 3)[1] == STALE_THRUST
    history.clear()
    history.skip_to(0.0)
    assert send(history, THRUSTS, 1) == (pytest.approx((200, 0, 0)), "")
