"""Plain objects with the fields of the ROS messages that the log's records stand for."""

import math
from collections.abc import Sequence
from types import SimpleNamespace as Message

from dob_framework.vectors import Vec

ODOMETRY = "nav_msgs/msg/Odometry"
IMU = "sensor_msgs/msg/Imu"
PULSES = "mavros_msgs/msg/RCOut"
WIND = "geometry_msgs/msg/Vector3Stamped"

UNKNOWN = (math.nan, math.nan, math.nan)


def odometry(time: int, place: Vec, velocity: Vec, angles: Vec, rates: Vec) -> Message:
    """Place and velocity are north, east and down. The third rate is that of the heading."""
    pose = Message(position=_vector(place), orientation=_quaternion(angles))
    twist = Message(linear=_vector(velocity), angular=_vector(rates))
    return Message(
        header=_header(time, "odom"),
        child_frame_id="base_link",
        pose=Message(pose=pose),
        twist=Message(twist=twist),
    )


def imu(time: int, angles: Vec, rates: Vec) -> Message:
    return Message(
        header=_header(time),
        orientation=_quaternion(angles),
        orientation_covariance=(-1.0 if math.isnan(angles[0]) else 0.0,),
        angular_velocity=_vector(rates),
        angular_velocity_covariance=(0.0,),
    )


def pulses(time: int, channels: Sequence[float]) -> Message:
    return Message(header=_header(time), channels=channels)


def wind(time: int, air: Vec) -> Message:
    return Message(header=_header(time), vector=_vector(air))


def _header(time: int, frame: str = "base_link") -> Message:
    return Message(stamp=Message(sec=time // 10**9, nanosec=time % 10**9), frame_id=frame)


def _vector(values: Vec) -> Message:
    return Message(x=values[0], y=values[1], z=values[2])


def _quaternion(angles: Vec) -> Message:
    """From roll, pitch and yaw."""
    halves = [angle / 2 for angle in (angles if math.isfinite(sum(angles)) else UNKNOWN)]
    (sr, sp, sy), (cr, cp, cy) = map(math.sin, halves), map(math.cos, halves)
    return Message(
        x=sr * cp * cy - cr * sp * sy,
        y=cr * sp * cy + sr * cp * sy,
        z=cr * cp * sy - sr * sp * cy,
        w=cr * cp * cy + sr * sp * sy,
    )
