"""The busiest messages, straight from and to their wire format (plain CDR).

Building an Odometry's nested Python objects costs as much as estimating from it. After a 4-byte
prefix, each number is aligned to its size, and a string is its length, its bytes and a zero.
"""

import struct
from collections.abc import Sequence
from functools import lru_cache
from math import cos, nan, sin

from dob_framework.inputs.messages import Imu, Velocity, yaw_of
from dob_framework.vectors import Vec

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_HEADER = struct.Struct("<iII")  # sec, nanosec, length of frame_id
_STAMP = struct.Struct("<iI")
_LENGTH = struct.Struct("<I")
_PLANAR = struct.Struct("<2d24xd")  # x and y of one Vector3, z of the next
_ODOMETRY = struct.Struct("<2d8x4d288x2d8x3d288x")  # the covariances are skipped
# x and y; z and w of the quaternion; their variances; u and v; r; their variances.
_PLANAR_ODOMETRY = struct.Struct("<2d24x2d" + "d48xd216xd" + "2d24xd" + "d48xd216xd")
_IMU = struct.Struct("<5d64x4d64x4d64x")  # but for each one's first entry, which is -1 for no data


def _aligned(offset: int, size: int) -> int:
    return offset + (4 - offset) % size


def read_odometry(data: bytes) -> Velocity | None:
    """None where the bytes are in any other form, which the full decoder should be given."""
    if data[:2] != _LITTLE_ENDIAN[:2]:
        return None
    try:
        sec, nanosec, length = _HEADER.unpack_from(data, 4)
        at = _aligned(16 + length, 4) + 4
        end = at + _LENGTH.unpack_from(data, at - 4)[0]
        x, y, qx, qy, qz, qw, u, v, p, q, r = _ODOMETRY.unpack_from(data, _aligned(end, 8))
    except struct.error:
        return None
    frame = str(data[at : end - 1], "utf-8", "replace")
    world = str(data[16 : 15 + length], "utf-8", "replace")
    pose = (yaw_of(qx, qy, qz, qw), (x, y))
    return Velocity(sec * 10**9 + nanosec, frame, (u, v, r), pose, world, (qx, qy, qz, qw), (p, q))


def read_imu(data: bytes) -> Imu | None:
    """None as above."""
    if data[:2] != _LITTLE_ENDIAN[:2]:
        return None
    try:
        sec, nanosec, length = _HEADER.unpack_from(data, 4)
        values = _IMU.unpack_from(data, _aligned(16 + length, 8))
    except struct.error:
        return None
    return Imu(
        sec * 10**9 + nanosec,
        str(data[16 : 15 + length], "utf-8", "replace"),
        None if values[4] == -1 else values[:4],
        (nan, nan, nan) if values[8] == -1 else values[5:8],
        None if values[12] == -1 else values[9:12],
    )


def frame_of(data: bytes) -> str:
    """Of a message that one of the readers here has accepted."""
    return str(data[16 : 15 + _LENGTH.unpack_from(data, 12)[0]], "utf-8", "replace")


def read_wrench(data: bytes) -> tuple[int, Vec] | None:
    """The stamp in ns and (X, Y, N) of a WrenchStamped, or None as above."""
    if data[:2] != _LITTLE_ENDIAN[:2]:
        return None
    try:
        sec, nanosec, length = _HEADER.unpack_from(data, 4)
        return sec * 10**9 + nanosec, _PLANAR.unpack_from(data, _aligned(16 + length, 8))
    except struct.error:
        return None


@lru_cache(maxsize=16)
def _frame_bytes(frame: str) -> bytes:
    text = frame.encode() + b"\x00"
    return _LENGTH.pack(len(text)) + text.ljust(_aligned(16 + len(text), 8) - 16, b"\x00")


def write_wrench(stamp: int, frame: str, force: Vec) -> bytes:
    header = _LITTLE_ENDIAN + _STAMP.pack(*divmod(stamp, 10**9)) + _frame_bytes(frame)
    return header + _PLANAR.pack(*force)


def write_odometry(stamp: int, world: str, body: str, motion: Sequence[Vec]) -> bytes:
    """`motion` is the pose, the velocity, and the variances of each."""
    (x, y, heading), velocity, pose_variance, velocity_variance = motion
    data = _LITTLE_ENDIAN + _STAMP.pack(*divmod(stamp, 10**9))
    for frame, following in ((world, 4), (body, 8)):
        text = frame.encode() + b"\x00"
        data += _LENGTH.pack(len(text)) + text
        data = data.ljust(_aligned(len(data), following), b"\x00")
    pose = (x, y, sin(heading / 2), cos(heading / 2))
    return data + _PLANAR_ODOMETRY.pack(*pose, *pose_variance, *velocity, *velocity_variance)
