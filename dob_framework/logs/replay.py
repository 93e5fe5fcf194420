"""A CSV log or a bag, streamed through the same pipeline as the node's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from dob_framework.errors import InputError
from dob_framework.logs.bag import Bag, is_bag
from dob_framework.logs.csv_log import CsvLog
from dob_framework.logs.topics import Topics
from dob_framework.pipeline import cdr, messages
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.frames import Position
from dob_framework.pipeline.health import Health
from dob_framework.pipeline.inputs import Inputs
from dob_framework.pipeline.pipeline import Pipeline, Sample
from dob_framework.pipeline.settings import Settings
from dob_framework.vectors import Vec, mirror
from dob_framework.vessel.vessel import Vessel


class Step(NamedTuple):
    """One accepted velocity and its estimate, all in ROS axes."""

    estimate: Estimate
    sample: Sample
    position: Position | None
    truth: Vec | None
    stamp: int | None = None  # ns, from a bag
    frame: str = "base_link"
    world_frame: str = "odom"


class Replay(ABC):
    pipeline: Pipeline
    notes: list[str]  # about the file; complete once `steps` has ended

    @property
    @abstractmethod
    def progress(self) -> float:
        """From 0 to 1."""

    @abstractmethod
    def steps(self) -> Iterator[Step]:
        """Read the log once."""


def column_mapping(settings: Settings) -> dict[str, str]:
    pairs = (entry.split("=", 1) for entry in settings.columns)
    return {name.strip(): header.strip() for name, header in pairs}


class CsvReplay(Replay):
    def __init__(self, path: Path, vessel: Vessel, settings: Settings, health: Health) -> None:
        columns, names = column_mapping(settings), vessel.command_names
        if names and not settings.reads_thrusters and _has_commands(path, columns, names):
            settings = replace(settings, thrust_type="Float64MultiArray")
        self.pipeline = Pipeline(vessel, settings, health)
        self._log = (
            CsvLog(path, columns, names) if settings.reads_thrusters else CsvLog(path, columns)
        )
        self.notes = self._log.notes

    @property
    def progress(self) -> float:
        return self._log.progress

    def steps(self) -> Iterator[Step]:
        pipeline = self.pipeline
        marine = pipeline.settings.velocity_axes == "marine"
        for t, nu, thrust, psi, position, truth in self._log.rows():
            pipeline.add_thrust(t, thrust)
            if psi is not None:
                pipeline.add_pose(t, psi, position)
            estimate = pipeline.add_velocity(t, nu)
            if estimate and pipeline.sample:
                truth = mirror(truth) if marine and truth else truth
                yield Step(estimate, pipeline.sample, pipeline.frames.position(), truth)
        self.notes = self._log.notes


def _has_commands(path: Path, columns: dict[str, str], names: list[str]) -> bool:
    """Whether the log has a column for each thruster, and no wrench."""
    found = CsvLog(path, columns, ("tau_x", "tau_y", "tau_n", *names), strict=False).found
    return "tau_x" not in found and all(name in found for name in names)


class BagReplay(Replay):
    def __init__(self, bag: Bag, vessel: Vessel, settings: Settings, health: Health) -> None:
        topics = Topics(bag.topics)
        settings = topics.with_thrust(topics.with_velocity(settings), vessel)
        self.pipeline = Pipeline(vessel, settings, health)
        self.notes = bag.notes
        self._bag, self._truth_topic = bag, topics.truth()
        self._truth: tuple[int | None, Vec] | None = None
        self._arrival, self._done, self._total = 0, 0, 1
        self._inputs = Inputs(self.pipeline, lambda: self._arrival)

    @property
    def progress(self) -> float:
        return self._done / self._total

    def steps(self) -> Iterator[Step]:
        pipeline, inputs, bag = self.pipeline, self._inputs, self._bag
        velocity_topic, handlers = pipeline.settings.velocity_topic, self._handlers()
        decode = bag.decoder(velocity_topic)
        read = messages.velocity_reader(
            pipeline.settings.velocity_type, pipeline.settings.velocity_fields
        )
        quick = self._is_plain(velocity_topic, "nav_msgs/msg/Odometry")
        quick = quick and not pipeline.settings.velocity_fields
        first = [read(decode(data)).stamp for *_, data in islice(bag.messages([velocity_topic]), 2)]
        inputs.zero_stamps["velocity"] = int(first == [0, 0])
        wanted = {velocity_topic, *handlers}
        self._total = sum(bag.topics[name].count for name in wanted)

        for self._done, (topic, self._arrival, data) in enumerate(bag.messages(wanted), 1):
            if topic in handlers:
                handlers[topic](data)
            if topic == velocity_topic:
                estimate = inputs.velocity(quick and cdr.read_odometry(data) or read(decode(data)))
                if estimate and pipeline.sample:
                    stamp, truth = self._truth or (None, None)
                    truth = truth if stamp and abs(stamp - inputs.stamp) < 10**9 else None
                    position = pipeline.frames.position()
                    yield Step(
                        estimate,
                        pipeline.sample,
                        position,
                        truth,
                        inputs.stamp,
                        inputs.frame,
                        inputs.world_frame,
                    )

    def _is_plain(self, topic: str, type_name: str) -> bool:
        return not self._bag.ros1 and self._bag.topics[topic].type == type_name

    def _handlers(self) -> dict[str, Callable[[bytes], None]]:
        settings, inputs = self.pipeline.settings, self._inputs

        def decoded(topic: str, use: Callable[[Any], None]) -> Callable[[bytes], None]:
            decode = self._bag.decoder(topic)
            return lambda data: use(decode(data))

        separate = enumerate(settings.thruster_topics)
        handlers = {topic: decoded(topic, partial(inputs.thruster, i)) for i, topic in separate}
        if not handlers:
            in_full = handlers[settings.thrust_topic] = decoded(
                settings.thrust_topic, inputs.thrust
            )

            def quickly(data: bytes) -> None:
                wrench = cdr.read_wrench(data)
                inputs.command(*wrench, None) if wrench else in_full(data)

            plain = self._is_plain(settings.thrust_topic, "geometry_msgs/msg/WrenchStamped")
            if plain and not settings.thrust_fields:
                handlers[settings.thrust_topic] = quickly
        if settings.pose_topic:
            handlers[settings.pose_topic] = decoded(settings.pose_topic, inputs.pose)
        if self._truth_topic:
            handlers.setdefault(self._truth_topic, decoded(self._truth_topic, self._keep_truth))
        return handlers

    def _keep_truth(self, message: Any) -> None:
        force, torque = message.wrench.force, message.wrench.torque
        self._truth = (messages.stamp_of(message), (force.x, force.y, torque.z))


@contextmanager
def open_replay(
    path: Path, vessel: Vessel, settings: Settings, health: Health | None = None
) -> Iterator[Replay]:
    if not path.exists():
        raise InputError(f"cannot read {path}: no such file or folder")
    if not is_bag(path):
        yield CsvReplay(path, vessel, settings, health or Health())
        return
    with Bag(path) as bag:
        try:
            replay = BagReplay(bag, vessel, settings, health or Health())
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        yield replay
