"""A CSV log or a bag as a stream of conditioned samples."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Conditioner, Sample
from dob_framework.conditioning.health import Health
from dob_framework.errors import InputError
from dob_framework.inputs import messages
from dob_framework.inputs.feed import Feed
from dob_framework.inputs.routes import Handler, all_routes
from dob_framework.inputs.topics import Topics
from dob_framework.logs.csv.log import MOTION, OPTIONAL, CsvLog, locate_columns
from dob_framework.logs.formats import open_recording
from dob_framework.logs.recording import Recording
from dob_framework.settings.observer import Settings
from dob_framework.vectors import Vec, mirror
from dob_framework.vessel.vessel import Vessel


class Source(ABC):
    """Between samples, the attributes below describe the latest one."""

    conditioner: Conditioner
    notes: list[str]  # about the file; complete once `samples` has ended
    has_anemometer: bool
    truth: Vec | None = None
    stamp: int | None = None  # ns, from a bag
    frame, world_frame = "base_link", "odom"

    @property
    @abstractmethod
    def progress(self) -> float:
        """From 0 to 1."""

    @abstractmethod
    def samples(self) -> Iterator[Sample]:
        """Read the log once."""


def column_mapping(settings: Settings) -> dict[str, str]:
    pairs = (entry.split("=", 1) for entry in settings.columns)
    return {name.strip(): header.strip() for name, header in pairs}


def for_csv(path: Path, vessel: Vessel, settings: Settings) -> Settings:
    """A log with a column for each thruster, and no wrench, is read as commands."""
    names = vessel.command_names
    if not names or settings.reads_thrusters:
        return settings
    wanted = ("tau_x", "tau_y", "tau_n", *names)
    found = locate_columns(path, (*MOTION, *wanted, *OPTIONAL), column_mapping(settings))[1]
    commands = "tau_x" not in found and all(name in found for name in names)
    return replace(settings, thrust_type="Float64MultiArray") if commands else settings


class CsvSource(Source):
    def __init__(self, path: Path, vessel: Vessel, settings: Settings) -> None:
        settings, columns = for_csv(path, vessel, settings), column_mapping(settings)
        self.conditioner = Conditioner(vessel, settings, Health())
        names = vessel.command_names if settings.reads_thrusters else ("tau_x", "tau_y", "tau_n")
        attitude = self.conditioner.intake.wants_attitude
        self._log = CsvLog(path, columns, names, attitude=attitude, wind=settings.learn)
        self.notes = self._log.notes
        found = [name for name in ("wind_speed", "wind_angle") if name in self._log.found]
        self.has_anemometer = len(found) == 2
        if len(found) == 1:
            self.notes.append(f"{found[0]} is not used: the wind needs wind_speed and wind_angle")

    @property
    def progress(self) -> float:
        return self._log.progress

    def samples(self) -> Iterator[Sample]:
        conditioner, intake = self.conditioner, self.conditioner.intake
        marine = intake.settings.velocity_axes == "marine"
        for t, nu, thrust, psi, position, truth, attitude, wind in self._log.rows():
            intake.add_thrust(t, thrust)
            if psi is not None:
                intake.add_pose(t, psi, position)
            if attitude:
                intake.add_attitude(t, Attitude(*attitude), marine)
            if self.has_anemometer and not math.isnan(sum(wind)):
                intake.add_wind(t, from_bearing(*wind))
            if sample := conditioner.add_velocity(t, nu):
                self.truth = mirror(truth) if marine and truth else truth
                yield sample

    def close(self) -> None:
        self._log.close()


class TopicSource(Source):
    def __init__(self, bag: Recording, vessel: Vessel, settings: Settings) -> None:
        topics, settings = Topics(bag.topics), settings.with_defaults(bag.parameters)
        settings = topics.with_thrust(topics.with_velocity(settings), vessel)
        self.conditioner = Conditioner(vessel, settings, Health())
        self.notes, self.has_anemometer = bag.notes, settings.learn and bool(settings.wind_topic)
        self._bag, self._truth_topic = bag, topics.truth()
        self._truth: tuple[int | None, Vec] | None = None
        self._arrival, self._done, self._total = 0, 0, 1
        self._feed = Feed(self.conditioner, lambda: self._arrival)

    @property
    def progress(self) -> float:
        return self._done / self._total

    def samples(self) -> Iterator[Sample]:
        feed, bag, handlers = self._feed, self._bag, self._handlers()
        velocity_topic = self.conditioner.intake.settings.velocity_topic
        decode, first = bag.decoder(velocity_topic), islice(bag.messages([velocity_topic]), 2)
        stamps = [messages.stamp_of(decode(data)) for *_, data in first]
        feed.zero_stamps["velocity"] = int(stamps == [0, 0])
        self._total = sum(bag.topics[name].count for name in handlers)

        for self._done, (topic, self._arrival, data) in enumerate(bag.messages(set(handlers)), 1):
            for handle in handlers[topic]:
                if sample := handle(data):
                    stamp, truth = self._truth or (None, None)
                    self.truth = truth if stamp and abs(stamp - feed.stamp) < 10**9 else None
                    self.stamp = feed.stamp
                    self.frame, self.world_frame = feed.frame, feed.world_frame
                    yield sample

    def _handlers(self) -> dict[str, list[Handler]]:
        bag, intake = self._bag, self.conditioner.intake
        handlers: dict[str, list[Handler]] = {}
        for route in all_routes(intake.vessel, intake.settings, self._feed):
            cdr_type = bag.topics[route.topic].type if bag.cdr else ""
            handler = route.handler(bag.decoder(route.topic), cdr_type)
            handlers.setdefault(route.topic, []).append(handler)
        if self._truth_topic:
            handlers.setdefault(self._truth_topic, [self._truth_keeper(self._truth_topic)])
        return handlers

    def _truth_keeper(self, topic: str) -> Handler:
        decode = self._bag.decoder(topic)

        def keep(data: bytes) -> None:
            message = decode(data)
            force, torque = message.wrench.force, message.wrench.torque
            self._truth = (messages.stamp_of(message), (force.x, force.y, torque.z))

        return keep


@contextmanager
def open_source(path: Path, vessel: Vessel, settings: Settings) -> Iterator[Source]:
    if (bag := open_recording(path)) is None:
        with closing(CsvSource(path, vessel, settings)) as log:
            yield log
        return
    with bag:
        try:
            source = TopicSource(bag, vessel, settings)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        yield source
