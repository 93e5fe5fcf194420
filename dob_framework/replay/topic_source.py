"""A recording of topics as a source. Its messages take the same routes as the node's."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.locating import conditioner_for
from dob_framework.errors import InputError
from dob_framework.inputs import choice, messages
from dob_framework.inputs.feed import Feed
from dob_framework.inputs.routes import Handler, all_routes
from dob_framework.inputs.topics import Topics
from dob_framework.logs.recording import Recording
from dob_framework.replay.arrival import Arrival
from dob_framework.replay.source import Source
from dob_framework.settings.observer import Settings
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

TRUTH = ("disturbance/true", "WrenchStamped")


def first_stamps(recording: Recording, topic: str) -> list[int | None]:
    decode = recording.decoder(topic)
    return [messages.stamp_of(decode(data)) for *_, data in islice(recording.messages([topic]), 2)]


def check_offered(recording: Recording, settings: Settings, *parameters: str) -> None:
    """Refuse a log that has nothing for one of these, unless the user has named a topic for it."""
    for name in parameters:
        if name in recording.lacks and not settings.is_own(name):
            raise InputError(recording.lacks[name])


class TopicSource(Source):
    def __init__(self, recording: Recording, vessel: Vessel, settings: Settings) -> None:
        recording.suit(vessel)
        check_offered(recording, settings, *recording.lacks)
        topics = Topics(recording.topics)
        settings = choice.with_stack(topics, settings, recording.parameters)
        settings = choice.with_thrust(topics, choice.with_motion(topics, settings), vessel)
        self.conditioner = conditioner_for(vessel, settings, Health())
        self.choice = choice.describe(settings, recording.kind)
        self.notes = recording.notes
        self.has_anemometer = settings.learn and bool(settings.wind_topic)
        self._recording, self._done = recording, 0
        self._truth: tuple[int | None, Vec] | None = None
        stamps = first_stamps(recording, settings.velocity_topic)
        self._arrival = Arrival(recording, stamps)
        self._feed = Feed(self.conditioner, lambda: self._arrival.now)
        self._feed.zero_stamps["velocity"] = int(stamps == [0, 0])
        self._handlers = self._wire(topics)
        self._total = sum(recording.topics[name].count for name in self._handlers)

    @property
    def progress(self) -> float:
        return self._done / self._total

    def samples(self) -> Iterator[Sample]:
        feed, handlers = self._feed, self._handlers
        jumps = self._recording.jumps
        for topic, time, data in self._arrival.messages(handlers):
            self._done += 1
            if jumps and (topic, time) in jumps:
                self.conditioner.restart_clock()
            for handle in handlers[topic]:
                if sample := handle(data):
                    stamp, truth = self._truth or (None, None)
                    self.truth = truth if stamp and abs(stamp - feed.stamp) < 10**9 else None
                    self.stamp = feed.stamp
                    self.frame, self.world_frame = feed.frame, feed.world_frame
                    yield sample

    def _wire(self, topics: Topics) -> dict[str, list[Handler]]:
        """In the order in which messages of one instant should be taken."""
        recording, intake = self._recording, self.conditioner.intake
        handlers: dict[str, list[Handler]] = {}
        routes = all_routes(intake.vessel, intake.settings, self._feed)
        if (truth := topics.only(*TRUTH)) and truth not in (route.topic for route in routes):
            handlers[truth] = [self._truth_keeper(truth)]
        for route in routes:
            if route.topic in topics.types:  # an angle that is assumed may have no topic
                decode = recording.decoder(route.topic)
                route.try_fields(decode(next(recording.messages([route.topic]))[2]))
                handler = route.handler(decode, topics.types[route.topic] if recording.cdr else "")
                handlers.setdefault(route.topic, []).append(handler)
        return handlers

    def _truth_keeper(self, topic: str) -> Handler:
        decode = self._recording.decoder(topic)

        def keep(data: Any) -> None:
            message = decode(data)
            force, torque = message.wrench.force, message.wrench.torque
            self._truth = (messages.stamp_of(message), (force.x, force.y, torque.z))

        return keep
