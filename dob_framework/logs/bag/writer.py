"""ROS 2 bags with the nodes' own topics: a folder, or one .mcap or .db3 file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from rosbags.interfaces import Connection
from rosbags.rosbag2 import CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Writer
from rosbags.typesys import Stores, get_typestore

from dob_framework.errors import InputError
from dob_framework.inputs import cdr
from dob_framework.inputs.messages import quaternion
from dob_framework.vectors import Vec

ODOMETRY = "nav_msgs/msg/Odometry"

_URI_ESCAPES = str.maketrans({"%": "%25", "?": "%3F", "#": "%23"})


class _Sqlite(Sqlite3Writer):
    """rosbags opens the path as a URI, so that a ?, # or % in it would name another file."""

    def __init__(self, path: Path, compression: CompressionMode) -> None:
        super().__init__(Path(str(path).translate(_URI_ESCAPES)), compression)
        self.path = path / f"{path.name}.db3"


class _Writer(Writer):
    STORAGE_PLUGINS = {**Writer.STORAGE_PLUGINS, StoragePlugin.SQLITE3: _Sqlite}


class BagWriter:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self.store = get_typestore(Stores.ROS2_HUMBLE)
        self._connections: dict[str, Connection] = {}

    def write(self, topic: str, kind: str, time: int, data: bytes | memoryview) -> None:
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=self.store
            )
        self._writer.write(self._connections[topic], time, data)

    def wrench(self, topic: str, stamp: int, frame: str, force: Vec) -> None:
        if not 0 <= stamp < 2**31 * 10**9:
            raise InputError(f"a bag cannot hold the time {stamp / 1e9:g} s; write CSV instead")
        data = cdr.write_wrench(stamp, frame, force)
        self.write(topic, "geometry_msgs/msg/WrenchStamped", stamp, data)

    def vector(self, topic: str, stamp: int, frame: str, value: tuple[float, float]) -> None:
        kind = "geometry_msgs/msg/Vector3Stamped"
        self._put(topic, kind, stamp, self._header(stamp, frame), self.new("Vector3", *value, 0.0))

    def number(self, topic: str, stamp: int, value: float) -> None:
        self._put(topic, "std_msgs/msg/Float64", stamp, value)

    def heading(self, topic: str, stamp: int, frame: str, angle: float) -> None:
        values = self._header(stamp, frame), self.new("Quaternion", *quaternion(0.0, angle))
        self._put(topic, "geometry_msgs/msg/QuaternionStamped", stamp, *values)

    def joints(
        self,
        topic: str,
        stamp: int,
        frame: str,
        names: list[str],
        positions: list[float],
        efforts: list[float],
    ) -> None:
        values = names, np.array(positions, float), np.zeros(0), np.array(efforts, float)
        self._put(topic, "sensor_msgs/msg/JointState", stamp, self._header(stamp, frame), *values)

    def _put(self, topic: str, kind: str, stamp: int, *values: Any) -> None:
        self.write(topic, kind, stamp, self.store.serialize_cdr(self.new(kind, *values), kind))

    def _header(self, stamp: int, frame: str) -> Any:
        time = self.new("builtin_interfaces/msg/Time", *divmod(stamp, 10**9))
        return self.new("std_msgs/msg/Header", time, frame)

    def new(self, kind: str, *values: Any) -> Any:
        return self.store.types[kind if "/" in kind else f"geometry_msgs/msg/{kind}"](*values)

    def odometry(
        self, stamp: int, eta: Vec, nu: Vec, roll: tuple[float, float] | None = None
    ) -> bytes | memoryview:
        angle, p = roll or (0.0, 0.0)
        new, unknown = self.new, np.zeros(36)
        turn = new("Quaternion", *quaternion(angle, eta[2]))
        pose = new("Pose", new("Point", eta[0], eta[1], 0.0), turn)
        twist = new("Twist", new("Vector3", nu[0], nu[1], 0.0), new("Vector3", p, 0.0, nu[2]))
        message = new(
            ODOMETRY,
            self._header(stamp, "odom"),
            "base_link",
            new("PoseWithCovariance", pose, unknown),
            new("TwistWithCovariance", twist, unknown),
        )
        return self.store.serialize_cdr(message, ODOMETRY)


@contextmanager
def open_bag(path: Path) -> Iterator[BagWriter]:
    if path.suffix.lower() in (".bag", ".html", ".yaml", ".xlsx", ".tsv", ".json", ".png"):
        raise InputError(f"cannot write {path.name}: use .csv, .mcap, .db3 or a new folder's name")
    if path.suffix not in (".mcap", ".db3"):
        with _Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            yield BagWriter(writer)
        return
    storage = StoragePlugin.SQLITE3 if path.suffix == ".db3" else StoragePlugin.MCAP
    with TemporaryDirectory(dir=path.parent) as scratch:
        # rosbags names the file after its folder, and stores that name in the file.
        folder = Path(scratch, path.stem if path.stem.strip(".") else "bag")
        with _Writer(folder, version=8, storage_plugin=storage) as writer:
            yield BagWriter(writer)
        (folder / f"{folder.name}{path.suffix}").replace(path)
