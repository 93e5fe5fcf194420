"""Plain objects with the fields of the ROS messages that the log's records stand for."""

import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace as Message

from dob_framework.vectors import Vec

ODOMETRY = "nav_msgs/msg/Odometry"
TWIST = "geometry_msgs/msg/TwistStamped"
POSE = "geometry_msgs/msg/PoseStamped"
FIX = "sensor_msgs/msg/NavSatFix"
HEADING = "geometry_msgs/msg/QuaternionStamped"
IMU = "sensor_msgs/msg/Imu"
PULSES = "mavros_msgs/msg/RCOut"
WIND = "geometry_msgs/msg/Vector3Stamped"
WRENCH = "geometry_msgs/msg/WrenchStamped"
COMMANDS = "std_msgs/msg/Float64MultiArray"
NUMBER = "std_msgs/msg/Float64"

# The parameters of a log in north, east and down, whose odometry carries its own rates.
MARINE = {
    "velocity_axes": "marine",
    "twist_frame": "world",
    "output_axes": "marine",
    "imu_topic": "",
}

UNKNOWN = (math.nan, math.nan, math.nan)


def odometry(time: int, place: Vec, velocity: Vec, angles: Vec, rates: Vec) -> Message:
    """The third rate is that of the heading."""
    return Message(
        header=_header(time, "odom"),
        child_frame_id="base_link",
        pose=pose(time, place, angles),
        twist=twist(time, place, velocity, angles, rates),
    )


def twist(time: int, _: Vec, velocity: Vec, __: Vec, rates: Vec) -> Message:
    """An odometry without its pose."""
    motion = Message(linear=_vector(velocity), angular=_vector(rates))
    return Message(header=_header(time), twist=motion)


def pose(time: int, place: Vec, angles: Vec) -> Message:
    where = Message(position=_vector(place), orientation=_quaternion(angles))
    return Message(header=_header(time, "odom"), pose=where)


def fix(time: int, latitude: float, longitude: float, status: int) -> Message:
    state = Message(status=status)
    return Message(header=_header(time), status=state, latitude=latitude, longitude=longitude)


def heading(time: int, angle: float) -> Message:
    return Message(header=_header(time), quaternion=_quaternion((0.0, 0.0, angle)))


def imu(time: int, angles: Vec, rates: Vec, force: Vec | None = None) -> Message:
    return Message(
        header=_header(time),
        orientation=_quaternion(angles),
        orientation_covariance=(-1.0 if math.isnan(angles[0]) else 0.0,),
        angular_velocity=_vector(rates),
        angular_velocity_covariance=(0.0,),
        linear_acceleration=force and _vector(force),
    )


def pulses(time: int, channels: Sequence[float]) -> Message:
    return Message(header=_header(time), channels=channels)


def wind(time: int, air: Vec) -> Message:
    return Message(header=_header(time), vector=_vector(air))


def wrench(time: int, force: Vec) -> Message:
    """From X, Y and N."""
    x, y, n = force
    value = Message(force=_vector((x, y, 0.0)), torque=_vector((0.0, 0.0, n)))
    return Message(header=_header(time), wrench=value)


def data(time: int, value: float | Sequence[float]) -> Message:
    return Message(header=_header(time), data=value)


BY_TYPE: dict[str, Callable[..., Message]] = {
    ODOMETRY: odometry,
    TWIST: twist,
    POSE: pose,
    FIX: fix,
    HEADING: heading,
    IMU: imu,
    PULSES: pulses,
    WIND: wind,
    WRENCH: wrench,
    COMMANDS: data,
    NUMBER: data,
}


def in_ros_axes(kind: str, message: Message, motion: bool, pose: bool) -> Message:
    """Turn the motion, the pose or both of a new message from a log that is read as `MARINE`."""
    if motion and kind in (ODOMETRY, TWIST):
        moving = message.twist.twist if kind == ODOMETRY else message.twist
        moving.linear, moving.angular = _east_north(moving.linear), _to_port(moving.angular)
    if motion and kind == WIND:
        message.vector = _to_port(message.vector)
    if pose and kind == ODOMETRY:
        placed = message.pose.pose
        placed.position = _east_north(placed.position)
        placed.orientation = _from_east(placed.orientation)
    if pose and kind == HEADING:
        message.quaternion = _from_east(message.quaternion)
    if pose and kind == IMU:
        message.orientation = _from_east(message.orientation)
        message.angular_velocity = _to_port(message.angular_velocity)
    return message


def _to_port(v: Message) -> Message:
    return _vector((v.x, -v.y, -v.z))


def _east_north(v: Message) -> Message:
    return _vector((v.y, v.x, -v.z))


def _from_east(q: Message) -> Message:
    half = math.sqrt(0.5)
    return Message(
        x=half * (q.x + q.y), y=half * (q.x - q.y), z=half * (q.w - q.z), w=half * (q.w + q.z)
    )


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
