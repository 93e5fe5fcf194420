"""A simulated trip of a twin-thruster boat, as each stack would record it or export it."""

import csv
import math
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from dob_framework.files.yaml_file import parse_yaml
from dob_framework.logs.bag.writer import open_bag
from dob_framework.simulation.simulator import Record, Simulator
from dob_framework.vessel.vessel import read_vessel

BOAT = """
name: twin
length: 2.0
mass: {m11: 80, m22: 150, m33: 45}
damping: {Xu: -28, Xuu: -24, Yv: -150, Nr: -45, Nrr: -55}
thrusters:
  - {name: left, y: 0.4, channel: 3, min: 1100, max: 1900,
     curve: {table: [[1100, 80], [1500, 0], [1900, -40]]}}
  - {name: right, y: -0.4, channel: 1, min: 1100, max: 1900,
     curve: {table: [[1100, -40], [1500, 0], [1900, 80]]}}
"""
TWIN = read_vessel(parse_yaml(BOAT), "twin")
EPOCH = 1_800_000_000 * 10**9  # ns
ARMING = 15.0  # s

STORE = get_typestore(Stores.ROS2_HUMBLE)
_STAND_INS = {
    f"{path.parent.name}/msg/{path.stem}": path.read_text()
    for path in Path(__file__).parents[1].glob("test/messages/*/*.msg")
}


class Moment(NamedTuple):
    record: Record
    newtons: tuple[float, float]  # left and right
    pose: tuple[float, float, float]  # as it was measured


class Message(NamedTuple):
    topic: str
    time: int  # of arrival, in ns
    content: Any


def trip(seed: int, duration: float = 120.0, **changes: object) -> Iterator[Moment]:
    """It drifts in gusts until it is armed, and then gets new thrust every eight seconds."""
    rng = np.random.default_rng(seed)
    wind = {"speed": 7, "direction_deg": rng.uniform(0, 360), "gustiness": 0.2}
    scenario = {"duration": duration, "rate": 20, "heading_deg": rng.uniform(-180, 180)}
    scenario |= {"wind": wind, "sensor": {"noise": [0.02, 0.02, 0.005]}, **changes}
    simulator = Simulator(scenario, TWIN, seed, use_thrusters=True)
    newtons, due = (0.0, 0.0), ARMING
    while not simulator.finished:
        if simulator.t >= due:
            newtons, due = tuple(rng.integers(-10, 60, 2).astype(float).tolist()), due + 8
        record = simulator.step(simulator.measure(), pulses(newtons))
        pose = np.add(record.eta, rng.normal(0, (0.01, 0.01, 0.001)))
        yield Moment(record, newtons, tuple(pose.tolist()))


def pulses(newtons: tuple[float, float]) -> list[int]:
    left, right = (round(force * (5 if force > 0 else 10)) for force in newtons)
    return [1500 - left, 1500 + right]


def new(kind: str, **values: Any) -> Any:
    """A message whose other fields are zero. A dict stands for a message within it."""
    if kind not in STORE.types:
        STORE.register(get_types_from_msg(_STAND_INS[kind], kind))
    made = {}
    for name, (node, detail) in STORE.fielddefs[kind][1]:
        if node.name == "NAME":
            made[name] = new(detail, **values.get(name, {}))
        elif node.name == "BASE":
            made[name] = values.get(name, "" if detail[0] == "string" else 0)
        elif detail[0][0].name == "BASE" and detail[0][1][0] != "string":
            made[name] = np.array(values.get(name, np.zeros(detail[1])), detail[0][1][0])
        else:
            made[name] = list(values.get(name, ()))
    return STORE.types[kind](**made)


def _time(stamp: int) -> dict[str, int]:
    return {"sec": stamp // 10**9, "nanosec": stamp % 10**9}


def header(stamp: int, frame: str = "") -> dict[str, Any]:
    return {"stamp": _time(stamp), "frame_id": frame}


def turn(heading: float) -> dict[str, float]:
    return {"z": math.sin(heading / 2), "w": math.cos(heading / 2)}


def _twist(u: float, v: float, r: float) -> dict[str, Any]:
    return {"linear": {"x": u, "y": v}, "angular": {"z": r}}


def odometry(stamp: int, pose: Any, twist: Any, world: str = "map", body: str = "base_link") -> Any:
    return new(
        "nav_msgs/msg/Odometry",
        header=header(stamp, world),
        child_frame_id=body,
        pose={"pose": {"position": {"x": pose[0], "y": pose[1]}, "orientation": turn(pose[2])}},
        twist={"twist": _twist(*twist)},
    )


def fix(
    stamp: int,
    east: float,
    north: float,
    longitude: float = 151.0,
    status: int = 0,
    noise: float = 0.0,
) -> Any:
    """Near 34° south, where a degree is 110 922 m to the north and 92 385 m to the east."""
    return new(
        "sensor_msgs/msg/NavSatFix",
        header=header(stamp, "gps"),
        status={"status": status},
        position_covariance=np.eye(3).ravel() * noise**2,
        latitude=-34 + north / 110_922,
        longitude=math.remainder(longitude + east / 92_385, 360),
    )


def imu(stamp: int, heading: float, r: float) -> Any:
    values = {"orientation": turn(heading), "angular_velocity": {"z": r}}
    return new("sensor_msgs/msg/Imu", header=header(stamp, "imu"), **values)


def wrench(stamp: int, force: Any) -> Any:
    value = {"force": {"x": force[0], "y": force[1]}, "torque": {"z": force[2]}}
    return new("geometry_msgs/msg/WrenchStamped", header=header(stamp, "base_link"), wrench=value)


def stamped(moments: Iterable[Moment], epoch: int = EPOCH) -> Iterator[tuple[int, Moment]]:
    return ((epoch + round(moment.record.t * 1e9), moment) for moment in moments)


def plain(moments: Iterable[Moment]) -> Iterator[Message]:
    for stamp, (record, _, pose) in stamped(moments):
        yield Message("/odom", stamp, odometry(stamp, pose, record.measured))
        yield Message("/thrust", stamp + 10**6, wrench(stamp, record.tau))


def mavros(moments: Iterable[Moment], wrap_at: float = math.inf) -> Iterator[Message]:
    """`wrap_at` is when the autopilot's 32 bits of µs overflow."""
    for stamp, (record, newtons, pose) in stamped(moments):
        u, v, _ = record.measured
        world = complex(u, v) * np.exp(1j * pose[2])
        east_north = odometry(stamp, pose, (world.real, world.imag, math.nan))
        yield Message("/mavros/global_position/local", stamp, east_north)
        wind = new("geometry_msgs/msg/TwistWithCovarianceStamped", header=header(stamp))
        yield Message("/mavros/wind_estimation", stamp, wind)
        yield Message("/mavros/local_position/odom", stamp, odometry(stamp, pose, record.measured))
        left, right = pulses(newtons) if record.t >= ARMING else (0, 0)
        own = header(stamp - (2**32 * 1000 if record.t >= wrap_at else 0))
        outputs = new("mavros_msgs/msg/RCOut", header=own, channels=[right, 0, left, *[0] * 13])
        yield Message("/mavros/rc/out", stamp + 10**6, outputs)


def vrx(moments: Iterable[Moment]) -> Iterator[Message]:
    """Simulated time starts at 5 s, and runs at half the pace of the recorder's clock."""
    for stamp, (record, newtons, pose) in stamped(moments, 5 * 10**9):
        sent = [
            ("/clock", new("rosgraph_msgs/msg/Clock", clock=_time(stamp))),
            ("/wamv/sensors/imu/imu/data", imu(stamp, pose[2], record.measured[2])),
            ("/wamv/sensors/gps/gps/fix", fix(stamp, *pose[:2])),
        ]
        for side, force in zip(("left", "right"), newtons, strict=True):
            sent.append((f"/wamv/thrusters/{side}/thrust", new("std_msgs/msg/Float64", data=force)))
        for order, (topic, message) in enumerate(sent):
            yield Message(topic, EPOCH + 2 * stamp + order * 10**5, message)


def stonefish(moments: Iterable[Moment]) -> Iterator[Message]:
    for stamp, (record, newtons, (east, north, psi)) in stamped(moments):
        (u, v, r), pose = record.measured, (north, east, math.pi / 2 - psi)
        yield Message("/odometry", stamp, odometry(stamp, pose, (u, -v, -r), "world_ned", "odom"))
        kind, idle = "stonefish_ros2/msg/ThrusterState", [0.5, 0.5]
        state = new(
            kind, header=header(stamp), setpoint=idle, rpm=idle, thrust=newtons, torque=idle
        )
        yield Message("/thruster_state", stamp + 10**6, state)


def write_bag(path: Path, messages: Iterable[Message]) -> Path:
    with open_bag(path) as bag:
        bag.store = STORE
        for topic, time, content in messages:
            kind = content.__msgtype__
            bag.write(topic, kind, time, STORE.serialize_cdr(content, kind))
    return path


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if is_dataclass(value):
        for field in fields(value):
            if field.name.islower() and field.name != "__msgtype__":
                yield from _leaves(getattr(value, field.name), f"{path}/{field.name}")
    elif not isinstance(value, np.ndarray | list):
        yield path, value
    elif not path.endswith("covariance"):
        for index, item in enumerate(value):
            yield from _leaves(item, f"{path}[{index}]")


def write_plotjuggler(path: Path, messages: Iterable[Message]) -> Path:
    rows = [
        {"__time": f"{time // 10**9}.{time % 10**9:09}", **dict(_leaves(content, topic))}
        for topic, time, content in messages
    ]
    _write_rows(path, ["__time", *sorted({key for row in rows for key in row} - {"__time"})], rows)
    return path


def write_folder(path: Path, messages: Iterable[Message]) -> Path:
    topics: dict[str, list[dict[str, Any]]] = {}
    for topic, time, content in messages:
        cells = {key[1:].replace("/", "."): value for key, value in _leaves(content)}
        topics.setdefault(topic, []).append({"time": f"{time / 1e9:.6f}", **cells})
    for topic, rows in topics.items():
        _write_rows(path / f"{topic[1:]}.csv", list(rows[0]), rows)
    return path


def write_foxglove(path: Path, messages: Iterable[Message], stamps: bool = False) -> Path:
    """With `stamps`, it has the columns of Foxglove Studio 1 and of Lichtblick."""
    rows = []
    for topic, time, content in messages:
        exact, stamp = f"{time // 10**9}.{time % 10**9:09}", content.header.stamp
        times = {"timestamp": exact}
        if stamps:
            times = {"receive time": exact, "header.stamp": f"{stamp.sec}.{stamp.nanosec:09}"}
        rows += [
            {"elapsed time": (time - EPOCH) / 1e9, **times, "topic": label, "value": value}
            for key, value in _leaves(content)
            if "_id" not in (label := topic + key.replace("/", ".")) and "header" not in key
        ]
    _write_rows(path, list(rows[0]), sorted(rows, key=lambda row: row["topic"]))
    return path


def write_positions(path: Path, moments: Iterable[Moment]) -> Path:
    names = ["t", "x", "y", "psi", "tau_x", "tau_y", "tau_n"]
    values = ((record.t, *pose, *record.tau) for record, _, pose in moments)
    _write_rows(path, names, (dict(zip(names, row, strict=True)) for row in values))
    return path


def _write_rows(path: Path, names: list[str], rows: Iterable[dict[str, Any]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, names)
        writer.writeheader()
        writer.writerows(rows)


# Each way to record a trip: the name of its log, and what writes it there.
RECORDERS = {
    "plain": ("plain.mcap", lambda path, moments: write_bag(path, plain(moments))),
    "mavros": ("mavros.mcap", lambda path, moments: write_bag(path, mavros(moments))),
    "vrx": ("vrx.mcap", lambda path, moments: write_bag(path, vrx(moments))),
    "stonefish": ("stonefish.mcap", lambda path, moments: write_bag(path, stonefish(moments))),
    "plotjuggler": ("export.csv", lambda path, moments: write_plotjuggler(path, plain(moments))),
    "folder": ("folder", lambda path, moments: write_folder(path, plain(moments))),
    "positions": ("positions.csv", write_positions),
}


def record_as(name: str, folder: Path, moments: Iterable[Moment]) -> Path:
    file, write = RECORDERS[name]
    return write(folder / file, moments)


def against(steps: Any, times: Any, truths: Any, start: float) -> Any:
    """Rows of the time since `start`, the error's size, and whether the estimate is valid."""
    t = np.array([step.estimate.t for step in steps]) - start
    truth = np.column_stack([np.interp(t, times, axis) for axis in np.transpose(truths)])
    miss = (np.array([step.estimate.force for step in steps]) - truth) / (1, 1, TWIN.arm)
    return np.column_stack((t, np.linalg.norm(miss, axis=1), [s.estimate.valid for s in steps]))


def misses(steps: Any, moments: list[Moment], start: float = 0.0) -> Any:
    """`start` is the time of the first moment on the log's clock, if the first step lacks it."""
    times, truths = zip(*((m.record.t, m.record.truth) for m in moments), strict=True)
    return against(steps, times, truths, start or steps[0].estimate.t)


def rms_error(rows: Any, since: float = 20.0) -> float:
    return float(np.sqrt(np.mean(rows[rows[:, 0] >= since, 1] ** 2)))
