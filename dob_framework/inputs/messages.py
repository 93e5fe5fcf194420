"""Reading numbers out of ROS messages. rclpy's and rosbags' classes have the same fields."""

import math
import re
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from dob_framework.conditioning.frames import Position
from dob_framework.errors import InputError
from dob_framework.vectors import Vec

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

Pose = tuple[float, Position | None]  # heading, position


class Velocity(NamedTuple):
    stamp: int | None  # ns; None without a header
    frame: str
    twist: Vec
    pose: Pose | None
    world_frame: str = ""


def short_type(name: str) -> str:
    return name.rsplit("/", 1)[-1]


def stamp_of(message: Any) -> int | None:
    header = getattr(message, "header", None)
    return None if header is None else int(header.stamp.sec * 10**9 + header.stamp.nanosec)


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """NaN for a quaternion that was left at zero."""
    if not x * x + y * y + z * z + w * w > 1e-6:
        return math.nan
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def pose_of(message: Any) -> Pose:
    if hasattr(message, "theta"):
        return message.theta, (message.x, message.y)
    while hasattr(message, "pose"):
        message = message.pose
    q, place = message.orientation, getattr(message, "position", None)
    return yaw_of(q.x, q.y, q.z, q.w), None if place is None else (place.x, place.y)


def field_reader(paths: Sequence[str]) -> Callable[[Any], Vec]:
    """Read three fields, each named like `twist.linear.x` or `data[2]`."""
    routes = [[int(p) if p.isdecimal() else p for p in re.findall(r"\w+", path)] for path in paths]

    def follow(value: Any, step: int | str) -> Any:
        if isinstance(step, str):
            return getattr(value, step)
        return value[step] if step < len(value) else math.nan

    def read(message: Any) -> Vec:
        try:
            a, b, c = (float(reduce(follow, route, message)) for route in routes)
        except (AttributeError, TypeError, ValueError):
            kind = type(message).__name__.replace("__", "/")
            raise InputError(f"{kind} has no numbers at {', '.join(paths)}") from None
        return (a, b, c)

    return read


def velocity_reader(type_name: str, fields: Sequence[str]) -> Callable[[Any], Velocity]:
    kind = short_type(type_name)
    if not fields and kind not in VELOCITY_FIELDS:
        raise InputError(f"set velocity_fields to say where {type_name} holds u, v and r")
    twist = field_reader(fields or VELOCITY_FIELDS[kind])

    def read(message: Any) -> Velocity:
        stamp = stamp_of(message)
        if kind == "Odometry":
            frame, world = message.child_frame_id, message.header.frame_id
            return Velocity(stamp, frame, twist(message), pose_of(message), world)
        frame = "" if stamp is None else message.header.frame_id
        return Velocity(stamp, frame, twist(message), None)

    return read
