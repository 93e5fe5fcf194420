"""Between our tuples and ROS messages."""

from importlib import import_module
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Vector3, Vector3Stamped, Wrench
from std_msgs.msg import Header

from dob_framework.errors import InputError, unknown
from dob_framework.inputs.messages import VELOCITY_FIELDS, short_type
from dob_framework.vectors import Vec


def message_class(name: str) -> Any:
    """Find a type by its full name, or by its short one in the standard packages."""
    standard = ("nav_msgs", "geometry_msgs", "sensor_msgs", "std_msgs")
    for package in (name.split("/")[0],) if "/" in name else standard:
        try:
            return getattr(import_module(f"{package}.msg"), short_type(name))
        except (ImportError, AttributeError, ValueError):
            continue
    if "/" in name:
        raise InputError(f"the message type {name} is not installed")
    raise unknown("message type", name, VELOCITY_FIELDS)


def header(stamp: int, frame: str) -> Header:
    return Header(stamp=Time(sec=stamp // 10**9, nanosec=stamp % 10**9), frame_id=frame)


def vector(stamp: int, frame: str, value: tuple[float, float]) -> Vector3Stamped:
    return Vector3Stamped(header=header(stamp, frame), vector=Vector3(x=value[0], y=value[1]))


def wrench(force: Vec) -> Wrench:
    return Wrench(force=Vector3(x=force[0], y=force[1]), torque=Vector3(z=force[2]))
