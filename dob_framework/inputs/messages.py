"""Reading numbers out of ROS messages. rclpy's and rosbags' classes have the same fields."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

from dob_framework.conditioning.frames import Position
from dob_framework.errors import InputError
from dob_framework.inputs.fields import numbers
from dob_framework.settings.observer import Settings
from dob_framework.vectors import HUGE, Vec

_TWIST = ("linear.x", "linear.y", "angular.z")
_WRENCH = ("force.x", "force.y", "torque.z")
VELOCITY_FIELDS = {
    "Odometry": [f"twist.twist.{name}" for name in _TWIST],
    "TwistWithCovarianceStamped": [f"twist.twist.{name}" for name in _TWIST],
    "TwistStamped": [f"twist.{name}" for name in _TWIST],
    "Twist": list(_TWIST),
    "Vector3Stamped": ["vector.x", "vector.y", "vector.z"],
    "Vector3": ["x", "y", "z"],
}
WRENCH_FIELDS = {"WrenchStamped": [f"wrench.{name}" for name in _WRENCH], "Wrench": list(_WRENCH)}
_DVL_MODE_WATER = 2
_dvl_numbers = numbers(
    ["velocity.x", "velocity.y", "velocity_mode", "num_good_beams"]
    + ["beam_ranges_valid", "beam_velocities_valid"]
)

Quaternion = tuple[float, float, float, float]  # x, y, z, w
Pose = tuple[float, Position | None]  # heading, position


class Ping(NamedTuple):
    """What a Dvl says of its velocity."""

    through_water: bool
    good_beams: float
    ranges_valid: bool
    velocities_valid: bool


class Velocity(NamedTuple):
    stamp: int | None  # ns; None without a header
    frame: str
    twist: Vec
    pose: Pose | None
    world_frame: str = ""
    turn: Quaternion | None = None
    rates: tuple[float, float] | None = None  # p and q
    ping: Ping | None = None


class Imu(NamedTuple):
    stamp: int | None  # ns
    frame: str
    turn: Quaternion | None
    rates: Vec  # NaN without a gyro
    force: Vec | None  # the specific force


def short_type(name: str) -> str:
    return name.rsplit("/", 1)[-1]


def is_scalar(type_name: str) -> bool:
    """Whether it is one of std_msgs' single numbers."""
    return bool(re.fullmatch(r"(Float|U?Int)\d+", short_type(type_name)))


def is_dvl(settings: Settings) -> bool:
    return short_type(settings.velocity_type) == "Dvl" and not settings.velocity_fields


def stamp_of(message: Any) -> int | None:
    stamp = getattr(getattr(message, "header", None), "stamp", None)
    return None if stamp is None else nanoseconds(stamp)


def nanoseconds(time: Any) -> int:
    return int(time.sec) * 10**9 + int(time.nanosec)


def frame_of(message: Any) -> str:
    return str(getattr(getattr(message, "header", None), "frame_id", ""))


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """NaN for a quaternion that was left at zero."""
    if not x * x + y * y + z * z + w * w > 1e-6:
        return math.nan
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def is_blank(heading: float) -> bool:
    """Whether it may come from an orientation that nobody filled in."""
    return not abs(heading) > 0.0


def quaternion(roll: float, heading: float) -> Quaternion:
    (a, b), (c, d) = ((math.sin(angle / 2), math.cos(angle / 2)) for angle in (roll, heading))
    return (a * d, a * c, b * c, b * d)


def roll_and_pitch(turn: Quaternion | None) -> tuple[float, float]:
    """NaN without a quaternion, or for one that was left at zero."""
    x, y, z, w = turn or (0.0, 0.0, 0.0, 0.0)
    square = x * x + y * y + z * z + w * w
    if not 1e-6 < square < HUGE:
        return math.nan, math.nan
    roll = math.atan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z)
    return roll, math.asin(min(max(2 * (w * y - x * z) / square, -1.0), 1.0))


def turn_of(message: Any) -> Quaternion | None:
    """None for a Pose2D, and for an Imu that says it has no orientation."""
    while hasattr(message, "pose"):
        message = message.pose
    if hasattr(message, "theta") or getattr(message, "orientation_covariance", [0])[0] == -1:
        return None
    q = message.quaternion if hasattr(message, "quaternion") else message.orientation
    return (q.x, q.y, q.z, q.w)


def frames_of(pose: Any) -> tuple[str, str, Quaternion | None]:
    """The body's frame, the world's, and the turn between them."""
    return str(getattr(pose, "child_frame_id", "")), frame_of(pose), turn_of(pose)


def gyro_of(message: Any) -> Vec:
    """NaN for anything but an Imu that has rates."""
    if getattr(message, "angular_velocity_covariance", [-1])[0] == -1:
        return (math.nan, math.nan, math.nan)
    rate = message.angular_velocity
    return (rate.x, rate.y, rate.z)


def imu_of(message: Any) -> Imu:
    """An export may lack the acceleration, or part of it."""
    given = getattr(message, "linear_acceleration_covariance", [0])[0] != -1
    a = getattr(message, "linear_acceleration", None) if given else None
    force = (
        None
        if a is None
        else (getattr(a, "x", math.nan), getattr(a, "y", math.nan), getattr(a, "z", math.nan))
    )
    return Imu(stamp_of(message), frame_of(message), turn_of(message), gyro_of(message), force)


def pose_of(message: Any) -> Pose:
    if hasattr(message, "theta"):
        return message.theta, (message.x, message.y)
    turn = turn_of(message)
    while hasattr(message, "pose"):
        message = message.pose
    place = getattr(message, "position", None)
    return yaw_of(*turn) if turn else math.nan, None if place is None else (place.x, place.y)


def field_reader(paths: Sequence[str]) -> Callable[[Any], Vec]:
    return cast(Callable[[Any], Vec], numbers(paths))


def _read_dvl(message: Any) -> Velocity:
    x, y, mode, beams, ranges, velocities = _dvl_numbers(message)
    ping = Ping(mode == _DVL_MODE_WATER, beams, ranges > 0, velocities > 0)
    return Velocity(stamp_of(message), frame_of(message), (x, y, math.nan), None, ping=ping)


def velocity_reader(type_name: str, fields: Sequence[str]) -> Callable[[Any], Velocity]:
    kind = short_type(type_name)
    if kind == "Dvl" and not fields:
        return _read_dvl
    if not fields and kind not in VELOCITY_FIELDS:
        raise InputError(f"set velocity_fields to say where {type_name} holds u, v and r")
    twist = field_reader(fields or VELOCITY_FIELDS[kind])

    # p and q lie beside r, where that is a twist's own.
    path = "" if fields else VELOCITY_FIELDS[kind][2]
    angular = field_reader([path[:-1] + axis for axis in "xyz"]) if "angular" in path else None

    def read(message: Any) -> Velocity:
        stamp, rates = stamp_of(message), angular(message)[:2] if angular else None
        if kind == "Odometry":
            frame, world, pose = message.child_frame_id, frame_of(message), pose_of(message)
            return Velocity(stamp, frame, twist(message), pose, world, turn_of(message), rates)
        return Velocity(stamp, frame_of(message), twist(message), None, rates=rates)

    return read
