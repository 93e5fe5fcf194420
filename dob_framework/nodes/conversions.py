"""Between our tuples and ROS messages."""

import os
from importlib import import_module
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, QuaternionStamped, Vector3, Vector3Stamped, Wrench
from std_msgs.msg import Header

from dob_framework.errors import InputError, printable, shown, unknown
from dob_framework.inputs.messages import VELOCITY_FIELDS, quaternion, short_type
from dob_framework.vectors import Vec

_STANDARD = ("nav_msgs", "geometry_msgs", "sensor_msgs", "std_msgs")
_FROM_SOURCE = {  # packages that apt does not have
    "dob_framework_msgs": "the folder msg/ of dob_framework",
    "stonefish_ros2": "github.com/patrykcieslak/stonefish_ros2, which needs the Stonefish library",
}


def message_class(name: str) -> Any:
    """Find a type by its full name, or by its short one in the standard packages."""
    short = short_type(name)
    types: dict[str, type] = {}
    for package in (name.split("/")[0],) if "/" in name else _STANDARD:
        types = _types_of(package, name)
        if short in types:
            return types[short]
    if name in ("Pose2D", "geometry_msgs/Pose2D", "geometry_msgs/msg/Pose2D"):
        raise InputError(
            "this ROS 2 distribution has no geometry_msgs/msg/Pose2D, which Lyrical removed; "
            "publish a PoseStamped and set pose_type to that"
        )
    if "/" in name:
        raise unknown(f"{package} message type", short, types)
    raise unknown("message type", name, VELOCITY_FIELDS)


def _types_of(package: str, wanted: str) -> dict[str, type]:
    if not package.isidentifier():
        raise InputError(f"the message type {shown(wanted)} is not of the form package/msg/Type")
    try:
        module = import_module(f"{package}.msg")
    except ImportError as error:
        if error.name not in (package, f"{package}.msg"):
            raise InputError(f"the package {package} does not load: {error}") from None
        raise InputError(
            f"the message type {printable(wanted)} is not installed: it needs the package "
            f"{package}; {_how_to_get(package)}"
        ) from None
    return {name: kind for name, kind in vars(module).items() if isinstance(kind, type)}


def _how_to_get(package: str) -> str:
    build = "build it with colcon and source that workspace"
    if package in _FROM_SOURCE:
        return f"it is {_FROM_SOURCE[package]}: {build}"
    distribution = os.environ.get("ROS_DISTRO") or "$ROS_DISTRO"
    return f"run `sudo apt install ros-{distribution}-{package.replace('_', '-')}`, or {build}"


def header(stamp: int, frame: str) -> Header:
    return Header(stamp=Time(sec=stamp // 10**9, nanosec=stamp % 10**9), frame_id=frame)


def vector(stamp: int, frame: str, value: tuple[float, float]) -> Vector3Stamped:
    return Vector3Stamped(header=header(stamp, frame), vector=Vector3(x=value[0], y=value[1]))


def orientation(stamp: int, frame: str, heading: float) -> QuaternionStamped:
    x, y, z, w = quaternion(0.0, heading)
    return QuaternionStamped(header=header(stamp, frame), quaternion=Quaternion(x=x, y=y, z=z, w=w))


def wrench(force: Vec) -> Wrench:
    return Wrench(force=Vector3(x=force[0], y=force[1]), torque=Vector3(z=force[2]))
