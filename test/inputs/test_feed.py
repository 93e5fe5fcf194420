from types import SimpleNamespace as Fields

import pytest
from support import FERRY, OTTER

from dob_framework import InputError
from dob_framework.conditioning import health
from dob_framework.conditioning.conditioner import Conditioner
from dob_framework.inputs.commands import command_reader
from dob_framework.inputs.feed import Feed
from dob_framework.inputs.messages import Velocity, field_reader
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings

STEP = 10**8
DRAG = FERRY.hull.resistance(1, 0, 0)[0]


def feed(velocity_stamp, thrust_stamp, arrival):
    said, now = [], [0]
    pipeline = Pipeline(
        FERRY, Settings(), Conditioner(FERRY, Settings(), health.Health(said.append))
    )
    inputs, estimates = Feed(pipeline.conditioner, lambda: now[0]), []
    for k in range(100):
        now[0] = arrival(k)
        sample = inputs.velocity(Velocity(velocity_stamp(k), "hull", (1, 0, 0), None))
        estimates.append(sample and pipeline.estimate(sample))
        inputs.command(thrust_stamp(k), (100, 0, 0), None)
    assert all(estimates)
    assert estimates[-1].force == pytest.approx((DRAG - 100, 0, 0))
    return estimates, said


def wall(k):
    return 1_780_000_000 * 10**9 + k * STEP


def test_zero_stamps_are_said_once_and_arrival_is_used():
    estimates, said = feed(lambda k: 0, lambda k: 0, wall)
    assert [text.split()[0] for text in said] == ["velocity", "thrust"]
    assert estimates[-1].t == pytest.approx(wall(99) / 1e9, abs=1e-6)


def test_a_simulation_may_start_at_zero():
    estimates, said = feed(lambda k: k * STEP, lambda k: k * STEP, wall)
    assert not said
    assert estimates[0].t == 0


def test_time_comes_from_the_stamps_whatever_the_clock_does():
    runs = [feed(wall, wall, clock)[0] for clock in (wall, lambda k: k * STEP // 5, lambda k: 0)]
    assert runs[0] == runs[1] == runs[2]


@pytest.mark.parametrize("clock", [wall, lambda k: 0])
def test_unstamped_thrust_follows_the_velocitys_clock(clock):
    _, said = feed(lambda k: (500 + k) * STEP, lambda k: None, clock)
    assert "clock differs" in said[0]


def test_joints_are_matched_by_name():
    read = command_reader(FERRY, Settings(thrust_type="JointState"))
    message = Fields(name=["mast", "aft"], effort=[1.0, 20.0], position=[2.0, 0.5])
    assert read(message) == ([20.0, 0.5], (1, 3))


def test_an_array_of_the_wrong_length_is_dropped_with_a_warning():
    pipeline = Pipeline(OTTER, Settings(thrust_type="Float64MultiArray"))
    read = command_reader(OTTER, pipeline.settings)
    Feed(pipeline.conditioner, lambda: 1).thrust(read, Fields(data=[1.0, 2.0, 3.0]))
    assert "3 values came, for left, right" in pipeline.health.warnings["thrust layout"]
    assert pipeline.health.dropped.total() == 1


def test_fields_are_found_by_path():
    message = Fields(data=[1, 2], rate=Fields(z=3))
    assert field_reader(["data[1]", "data[0]", "rate.z"])(message) == (2, 1, 3)
    with pytest.raises(InputError, match="rate.y"):
        field_reader(["data[1]", "data[0]", "rate.y"])(message)
