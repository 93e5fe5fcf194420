"""The trips that were sailed in Gazebo, as they are or with a topic added or disturbed."""

import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dob_framework import Vessel
from dob_framework.inputs.messages import nanoseconds
from dob_framework.inputs.transforms import product
from dob_framework.logs.formats import open_recording
from dob_framework.replay.source import Source
from dob_framework.replay.sources import open_source
from dob_framework.settings.observer import Settings
from yardsticks import recordings as rec
from yardsticks.cases import Case, score
from yardsticks.common import DATA, replay
from yardsticks.recordings import Message

WAMV = Vessel.load("wamv")
JOINTS = [
    f"wamv/{side}_{joint}_joint"
    for side in ("left", "right")
    for joint in ("chassis_engine", "engine_propeller")
]


def messages(trip: str, seconds: float = math.inf) -> Iterator[Message]:
    """Up to that simulated time."""
    bag = open_recording(DATA / "vrx" / f"{trip}.mcap")
    assert bag
    with bag:
        decoders = {topic: bag.decoder(topic) for topic in bag.topics}
        for topic, time, data in bag.messages(list(bag.topics)):
            content = decoders[topic](data)
            if topic == "/clock" and content.clock.sec >= seconds:
                return
            yield Message(topic, time, content)


def joint_states(stamp: int, left: float, right: float) -> Any:
    values = {"name": JOINTS, "position": [left, 40.0, right, -7.0]}
    return rec.new("sensor_msgs/msg/JointState", header=rec.header(stamp), **values)


def with_joint_states(trip: str, recorded: Iterable[Message]) -> Iterator[Message]:
    """The engines' true angles, at the ten instants a second for which they are known."""
    truth = np.genfromtxt(DATA / "vrx" / f"{trip}_truth.csv", delimiter=",", names=True)
    angles = {
        round(row["t"] * 10) * 10**8: (row["left_angle"], row["right_angle"]) for row in truth
    }
    for message in recorded:
        yield message
        if message.topic == "/clock" and (stamp := nanoseconds(message.content.clock)) in angles:
            yield Message("/wamv/joint_states", message.time, joint_states(stamp, *angles[stamp]))


def rattling(recorded: Iterable[Message], hertz: float, size: float = 0.01) -> Iterator[Message]:
    """The Imu shakes about its upright axis by `size` radians."""
    for topic, time, content in recorded:
        if topic.endswith("imu/data"):
            phase = math.tau * hertz * nanoseconds(content.header.stamp) / 1e9
            half, turn, rates = (
                size * math.sin(phase) / 2,
                content.orientation,
                content.angular_velocity,
            )
            x, y, z, w = product(
                (turn.x, turn.y, turn.z, turn.w), (0, 0, math.sin(half), math.cos(half))
            )
            rates = replace(rates, z=rates.z + size * math.tau * hertz * math.cos(phase))
            turn = replace(turn, x=x, y=y, z=z, w=w)
            content = replace(content, orientation=turn, angular_velocity=rates)
        yield Message(topic, time, content)


def opened(bag: Path) -> AbstractContextManager[Source]:
    return open_source(bag, WAMV, Settings(vessel="wamv"))


def scores(trip: str, bag: Path, estimator: str, **settings: Any) -> dict[str, float]:
    """Of a `bag` that was made from that trip."""
    return score(Case(f"vrx/{trip}.mcap", WAMV), replay(bag, estimator, WAMV, **settings))
