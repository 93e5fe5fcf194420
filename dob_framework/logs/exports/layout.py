"""A topic's columns as the fields of a message, and the type that those fields suggest."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from dob_framework.logs.csv.numbers import EMPTY

_TWIST = "{0}linear_x {0}linear_y {0}angular_z"
_TILT = "{0}angular_x {0}angular_y"
_WRENCH = "{0}force_x {0}force_y {0}torque_z"
_TURN = "{0}orientation_z {0}orientation_w"
_POSE = "{0}orientation_x {0}orientation_y {0}position_x {0}position_y"
_GYRO = "angular_velocity_x angular_velocity_y angular_velocity_z"
_IMU = f"{_GYRO} {_TURN} {_POSE} angular_velocity_covariance_0".format("")
_ODOMETRY = f"{_TURN} {_POSE} child_frame_id {_TILT.format('twist_twist_')}".format("pose_pose_")
_WITH_COVARIANCE = (_TURN.format("pose_pose_"), _POSE.format("pose_pose_"))
_QUATERNION = ("quaternion_z quaternion_w", "quaternion_x quaternion_y")

# Each type with the fields that show it, and those that an export may leave out. The first wins.
_TYPES = (
    ("nav_msgs/msg/Odometry", _TWIST.format("twist_twist_"), _ODOMETRY),
    ("geometry_msgs/msg/TwistStamped", _TWIST.format("twist_"), _TILT.format("twist_")),
    ("geometry_msgs/msg/Twist", _TWIST.format(""), _TILT.format("")),
    ("geometry_msgs/msg/WrenchStamped", _WRENCH.format("wrench_"), ""),
    ("geometry_msgs/msg/Wrench", _WRENCH.format(""), ""),
    ("geometry_msgs/msg/PoseWithCovarianceStamped", *_WITH_COVARIANCE),
    ("geometry_msgs/msg/PoseStamped", _TURN.format("pose_"), _POSE.format("pose_")),
    ("geometry_msgs/msg/Pose", _TURN.format("") + " position_x", _POSE.format("")),
    ("geometry_msgs/msg/Pose2D", "theta", "x y"),
    ("geometry_msgs/msg/QuaternionStamped", *_QUATERNION),
    ("sensor_msgs/msg/Imu", _TURN.format(""), _IMU),
    ("sensor_msgs/msg/Imu", "angular_velocity_z", _IMU),
    ("sensor_msgs/msg/NavSatFix", "latitude longitude", "status_status"),
    ("sensor_msgs/msg/JointState", "name_0", ""),
    ("geometry_msgs/msg/Vector3Stamped", "vector_x vector_y", "vector_z"),
    ("geometry_msgs/msg/Vector3", "x y z", ""),
    ("mavros_msgs/msg/RCOut", "channels_0", ""),
    ("stonefish_ros2/msg/ThrusterState", "thrust_0 setpoint_0", ""),
    ("std_msgs/msg/Float64MultiArray", "data_0", ""),
    ("std_msgs/msg/Float64", "data", ""),
    ("rosgraph_msgs/msg/Clock", "clock_sec clock_nanosec", ""),
)
UNKNOWN = "unknown/msg/Table"

_JOINT_ARRAYS = ("position", "velocity", "effort")
_TEXT = re.compile(r"frame_id$|^name_\d+$")
_LEVEL = re.compile(r"(orientation|quaternion)_[xy]$")  # zero on a vessel that is level


def field_key(title: str) -> str:
    """One spelling for twist.linear.x, twist/linear/x, field.twist.linear.x and data[0]."""
    key = "_".join(re.findall(r"[^\W_]+", re.sub(r"\[0[;,]0]", "/0", title.lower())))
    key = key.replace("header_header_", "header_")  # as PlotJuggler 3.8.3 to 3.16 has it
    key = re.sub(r"_(nsecs?|nanosecs)$", "_nanosec", key.removeprefix("field_"))
    return re.sub(r"^(channels|data|name|effort|position|velocity)(\d+)$", r"\1_\2", key).replace(
        "_secs", "_sec"
    )


def _lack(keys: set[str]) -> str:
    """What a twist or a wrench misses, of which only a part was exported."""
    for kind, needed, _ in _TYPES:
        missing = [key.replace("_", ".") for key in needed.split() if key not in keys]
        if re.search("Odometry|Twist|Wrench", kind) and len(missing) < len(needed.split()):
            return f"lacks {' and '.join(missing)}, so it is not read as {kind.split('/')[-1]}"
    return ""


class Layout:
    """`columns` gives each field's place in a row, and `number` reads the cell at a place.

    `joints` are the names of a JointState that has them in its titles, and not in cells.
    """

    def __init__(
        self,
        columns: Mapping[str, int],
        number: Callable[[int, str, int], float],
        joints: Sequence[str] = (),
    ) -> None:
        self.columns, self._number = dict(columns), number
        self._places = list(columns.values())
        self._joints = {f"name_{index}": name for index, name in enumerate(joints)}
        keys = {*columns, *self._joints}
        self._stamp = [columns.get(f"header_stamp{part}") for part in ("_sec", "_nanosec", "")]
        self.stamped = None not in self._stamp[:2] or self._stamp[2] is not None
        self.type, spare = UNKNOWN, ""
        for kind, needed, optional in _TYPES:
            if keys.issuperset(needed.split()):
                self.type, spare = kind, optional
                break
        if self.type.endswith("Odometry") and not any(k.startswith("pose_") for k in columns):
            self.type = "geometry_msgs/msg/TwistWithCovarianceStamped"
        self.lack = _lack(keys) if self.type == UNKNOWN else ""
        self.leaves = {key for key in (*keys, *spare.split()) if "header_stamp" not in key}
        self.branches = {key[: m.start()] for key in self.leaves for m in re.finditer("_", key)}
        if self.stamped:
            self.branches.add("header")
        self.lengths: dict[str, int] = {}
        for key in keys:
            if element := re.fullmatch(r"(.+)_(\d{1,4})", key):
                self.lengths[element[1]] = max(self.lengths.get(element[1], 0), int(element[2]) + 1)

    def fills(self, cells: list[str]) -> bool:
        """Whether a row holds a message of this topic."""
        return any(cells[place] for place in self._places)

    def message(self, line: int, cells: list[str]) -> Any:
        return _Part(self, line, cells, "")

    def stamp(self, line: int, cells: list[str]) -> int:
        """In ns. 0 where the row has none, as in a message that nobody stamped."""
        sec, nanosec, whole = (
            0.0 if place is None else self._number(line, cells[place], place)
            for place in self._stamp
        )
        if not abs(sec) + abs(nanosec) + abs(whole) < 1e19:
            return 0
        if None not in self._stamp[:2]:
            return int(sec) * 10**9 + int(nanosec)
        return round(whole if whole > 1e12 else whole * 1e9)  # rostopic writes it in ns

    def value(self, key: str, line: int, cells: list[str]) -> float | str:
        if key in self._joints:  # a message need not hold every joint
            places = (self.columns.get(key.replace("name", array)) for array in _JOINT_ARRAYS)
            return self._joints[key] if any(p is not None and cells[p] for p in places) else ""
        place = self.columns.get(key)
        cell = "" if place is None else cells[place]
        if _TEXT.search(key):
            return cell
        if place is None or cell.lower() in EMPTY:
            return 0.0 if place is None and _LEVEL.search(key) else math.nan
        return self._number(line, cell, place)


class _Time:
    def __init__(self, stamp: int) -> None:
        self.sec, self.nanosec = divmod(stamp, 10**9)


class _Part:
    """A message, or a part of one. A cell is read only when its field is asked for."""

    def __init__(self, layout: Layout, line: int, cells: list[str], key: str) -> None:
        self._layout, self._line, self._cells, self._key = layout, line, cells, key
        self.__msgtype__ = layout.type

    def __getattr__(self, name: str) -> Any:
        layout, key = self._layout, f"{self._key}_{name}".lstrip("_").lower()
        if key in layout.leaves:
            return layout.value(key, self._line, self._cells)
        if key == "header_stamp" and layout.stamped:
            return _Time(layout.stamp(self._line, self._cells))
        if key in layout.branches:
            return _Part(layout, self._line, self._cells, key)
        raise AttributeError(name)

    def __len__(self) -> int:
        return self._layout.lengths.get(self._key, 0)

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: int) -> Any:
        return getattr(self, str(index), math.nan)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))
