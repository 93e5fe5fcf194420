"""Which topic feeds which input. The node, the replay and `dob info` all take their wiring here."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dob_framework.conditioning.conditioner import Sample
from dob_framework.errors import InputError
from dob_framework.inputs import cdr, messages
from dob_framework.inputs.commands import (
    angle_reader,
    command_reader,
    thruster_reader,
    thruster_topics,
)
from dob_framework.inputs.feed import Feed
from dob_framework.inputs.fields import NoSuchField
from dob_framework.inputs.transforms import TRANSFORMS
from dob_framework.settings.observer import POSITION_TYPES, Settings
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

Handler = Callable[[bytes], Sample | None]

# Of types outside the standard packages.
_FULL_NAMES = {"RCOut": "mavros_msgs/msg/RCOut", "Dvl": "marine_acoustic_msgs/msg/Dvl"}


class Route(NamedTuple):
    role: str
    topic: str
    kind: str  # the type of message that the settings name
    read: Callable[[Any], Any]  # from a message to a reading
    take: Callable[[Any], Sample | None]
    # Straight from plain CDR to a reading, or None for bytes in another form; and for which type.
    quick: tuple[str, Callable[[bytes], Any]] | None = None
    check: Callable[[Any], Any] | None = None  # reads the user's fields, and the frames

    def try_fields(self, message: Any) -> None:
        """Raise InputError for a wrong field name now, and not at sea. Any message will do."""
        try:
            if self.check:
                self.check(message)
        except NoSuchField:
            raise
        except InputError:  # its arrays may just be empty
            pass

    def handler(self, decode: Callable[[bytes], Any], cdr_type: str) -> Handler:
        """`cdr_type` is the full name of the topic's type, or empty if its bytes are not CDR."""
        read, take = self.read, self.take
        if self.quick is None or self.quick[0] != cdr_type:
            return lambda data: take(read(decode(data)))
        quickly = self.quick[1]
        return lambda data: take(quickly(data) or read(decode(data)))


def full_name(kind: str) -> str:
    return _FULL_NAMES.get(kind, kind)


def thrust_routes(vessel: Vessel, settings: Settings, feed: Feed) -> list[Route]:
    return [*_command_routes(vessel, settings, feed), *_angle_routes(vessel, settings, feed)]


def _angle_routes(vessel: Vessel, settings: Settings, feed: Feed) -> list[Route]:
    topic, turning = settings.thruster_angle_topic, any(t.azimuth for t in vessel.thrusters)
    if not (topic and turning and settings.reads_thrusters):
        return []
    angles = angle_reader(vessel, settings)
    read = lambda message: (messages.stamp_of(message), *angles(message))  # noqa: E731
    return [Route("angles", topic, "JointState", read, feed.angles)]


def _command_routes(vessel: Vessel, settings: Settings, feed: Feed) -> list[Route]:
    kind = full_name(settings.thrust_type)
    if topics := thruster_topics(vessel, settings):
        feed.name_thrust(topics)
        typed = "/" in kind or (settings.thruster_fields and kind not in messages.WRENCH_FIELDS)
        kind = kind if typed else "Float64"
        readers = [thruster_reader(settings, slot, len(topics)) for slot in range(len(topics))]
        return [
            Route("thrust", topic, kind, _whole, partial(feed.thrust, read), check=read)
            for topic, read in zip(topics, readers, strict=True)
        ]
    read = command_reader(vessel, settings)
    take = partial(feed.thrust, read)
    route = Route("thrust", settings.thrust_topic, kind, _whole, take, check=read)
    if kind != "WrenchStamped" or settings.thrust_fields:
        return [route]
    wrench = messages.field_reader(messages.WRENCH_FIELDS["WrenchStamped"])
    return [
        route._replace(
            read=lambda m: (messages.stamp_of(m), wrench(m), messages.frame_of(m)),
            take=feed.wrench,
            quick=("geometry_msgs/msg/WrenchStamped", _framed_wrench),
        )
    ]


def _framed_wrench(data: bytes) -> tuple[int, Vec, str] | None:
    reading = cdr.read_wrench(data)
    return reading and (*reading, cdr.frame_of(data))


def motion_routes(settings: Settings, feed: Feed) -> list[Route]:
    """The velocity comes last, so that a topic which serves twice gives its pose first."""
    routes = []
    if settings.tf_topic and feed.wants_mountings:
        routes.append(Route("mountings", settings.tf_topic, TRANSFORMS, _whole, feed.transforms))
    if settings.fix_topic and settings.lacks_position:
        routes.append(Route("fix", settings.fix_topic, "NavSatFix", _whole, feed.track))
    if settings.pose_topic:
        routes.append(Route("pose", settings.pose_topic, settings.pose_type, _whole, feed.pose))
    others = (settings.pose_topic, settings.velocity_topic, settings.thrust_topic)
    if settings.accelerometer and not settings.imu_topic:
        raise InputError("accelerometer needs an Imu: set imu_topic")
    spare = settings.imu_topic.strip("/") not in ("", *(topic.strip("/") for topic in others))
    if spare or settings.accelerometer:
        quick = ("sensor_msgs/msg/Imu", cdr.read_imu)
        routes.append(Route("imu", settings.imu_topic, "Imu", messages.imu_of, feed.imu, quick))
    if settings.learn and settings.wind_topic:
        air = messages.velocity_reader(settings.wind_type, ())
        routes.append(Route("wind", settings.wind_topic, settings.wind_type, air, feed.wind))
    return [*routes, _velocity_route(settings, feed)]


def _velocity_route(settings: Settings, feed: Feed) -> Route:
    topic, kind = settings.velocity_topic, settings.velocity_type
    if settings.from_position:
        if messages.short_type(kind) not in (*POSITION_TYPES, "Odometry"):
            raise InputError(f"velocity_source is position, but {kind} holds none")
        if settings.heading_from_imu and not settings.imu_topic:
            raise InputError("a NavSatFix needs a heading: set imu_topic or pose_topic")
        if settings.from_fix:
            return Route("velocity", topic, kind, _whole, feed.fix)
        route = Route("velocity", topic, kind, _whole, feed.position)
        return route._replace(check=lambda message: feed.meet(*messages.frames_of(message)))
    if messages.is_dvl(settings) and not (settings.imu_topic or settings.pose_topic):
        raise InputError("a DVL has no yaw rate: set imu_topic or pose_topic")
    read = messages.velocity_reader(kind, settings.velocity_fields)
    quick = None if settings.velocity_fields else ("nav_msgs/msg/Odometry", cdr.read_odometry)

    def check(message: Any) -> None:
        velocity = read(message)
        feed.meet(velocity.frame, velocity.world_frame, velocity.turn)

    return Route("velocity", topic, kind, read, feed.velocity, quick, check)


def all_routes(vessel: Vessel, settings: Settings, feed: Feed) -> list[Route]:
    return [*thrust_routes(vessel, settings, feed), *motion_routes(settings, feed)]


def _whole(message: Any) -> Any:
    return message
