"""Which topic feeds which input. The node, the replay and `dob info` all take their wiring here."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dob_framework.conditioning.conditioner import Sample
from dob_framework.inputs import cdr, messages
from dob_framework.inputs.commands import thruster_topics
from dob_framework.inputs.feed import Feed
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

Handler = Callable[[bytes], Sample | None]


class Route(NamedTuple):
    role: str
    topic: str
    kind: str  # the type of message that the settings name
    read: Callable[[Any], Any]  # from a message to a reading
    take: Callable[[Any], Sample | None]
    # Straight from plain CDR to a reading, or None for bytes in another form; and for which type.
    quick: tuple[str, Callable[[bytes], Any]] | None = None

    def handler(self, decode: Callable[[bytes], Any], cdr_type: str) -> Handler:
        """`cdr_type` is the full name of the topic's type, or empty if its bytes are not CDR."""
        read, take = self.read, self.take
        if self.quick is None or self.quick[0] != cdr_type:
            return lambda data: take(read(decode(data)))
        quickly = self.quick[1]
        return lambda data: take(quickly(data) or read(decode(data)))


def thrust_routes(vessel: Vessel, settings: Settings, feed: Feed) -> list[Route]:
    if topics := thruster_topics(vessel, settings):
        return [
            Route("thrust", topic, "Float64", _whole, partial(feed.thruster, slot))
            for slot, topic in enumerate(topics)
        ]
    route = Route("thrust", settings.thrust_topic, settings.thrust_type, _whole, feed.thrust)
    if settings.thrust_type != "WrenchStamped" or settings.thrust_fields:
        return [route]
    wrench = messages.field_reader(messages.WRENCH_FIELDS["WrenchStamped"])
    return [
        route._replace(
            read=lambda message: (messages.stamp_of(message), wrench(message)),
            take=lambda reading: feed.command(reading[0], reading[1], None),
            quick=("geometry_msgs/msg/WrenchStamped", cdr.read_wrench),
        )
    ]


def motion_routes(settings: Settings, feed: Feed) -> list[Route]:
    """The velocity comes last, so that a topic which serves twice gives its pose first."""
    routes = []
    if settings.pose_topic:
        routes.append(Route("pose", settings.pose_topic, settings.pose_type, _whole, feed.pose))
    others = (settings.pose_topic, settings.velocity_topic, settings.thrust_topic)
    if settings.imu_topic and settings.imu_topic.strip("/") not in (t.strip("/") for t in others):
        routes.append(Route("imu", settings.imu_topic, "Imu", _whole, feed.imu))
    if settings.learn and settings.wind_topic:
        air = messages.velocity_reader(settings.wind_type, ())
        routes.append(Route("wind", settings.wind_topic, settings.wind_type, air, feed.wind))
    read = messages.velocity_reader(settings.velocity_type, settings.velocity_fields)
    quick = None if settings.velocity_fields else ("nav_msgs/msg/Odometry", cdr.read_odometry)
    topic, kind = settings.velocity_topic, settings.velocity_type
    return [*routes, Route("velocity", topic, kind, read, feed.velocity, quick)]


def all_routes(vessel: Vessel, settings: Settings, feed: Feed) -> list[Route]:
    return [*thrust_routes(vessel, settings, feed), *motion_routes(settings, feed)]


def _whole(message: Any) -> Any:
    return message
