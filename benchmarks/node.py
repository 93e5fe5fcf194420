"""The node's CPU time and latency beside a bare relay, and how it copes with 500 Hz."""

import gc
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import cycle
from typing import Any

import numpy as np
import psutil
import rclpy
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu

from benchmarks.tables import table
from dob_framework.inputs.cdr import read_wrench, write_wrench
from dob_framework.nodes.isolation import isolate
from dob_framework.nodes.processes import child, node_command


def _odometry() -> Iterator[bytes]:
    """A vessel under way with a noisy sensor: everything of each message but its stamp."""
    message, tails = Odometry(child_frame_id="base_link"), []
    twist = message.twist.twist
    for nu in np.random.default_rng(0).normal((1, 0.1, 0.02), (0.01, 0.01, 0.003), (5000, 3)):
        twist.linear.x, twist.linear.y, twist.angular.z = nu.tolist()
        tails.append(serialize_message(message)[12:])
    return cycle(tails)


def _inertial() -> Iterator[bytes]:
    """The same for its IMU."""
    message, tails = Imu(), []
    force, rates = message.linear_acceleration, message.angular_velocity
    for row in np.random.default_rng(1).normal((0, 0.02, 9.81, 0, 0, 0.02), 0.02, (5000, 6)):
        force.x, force.y, force.z, rates.x, rates.y, rates.z = row.tolist()
        tails.append(serialize_message(message)[12:])
    return cycle(tails)


class Subject:
    """A node under test in a namespace of its own, and the topics that drive it.

    If its name ends in `_imu`, it answers an IMU, and gets the other inputs a tenth as often.
    """

    def __init__(self, name: str, stack: ExitStack) -> None:
        how = {"estimator": "adaptive", "learn": True} if name == "learn" else {"estimator": name}
        inertial = name.endswith("_imu")
        if inertial:
            how = {"estimator": "adaptive", "accelerometer": True}
        command = node_command("observer", {"vessel": "milliampere"} | how)
        if name.startswith("relay"):
            command = [
                sys.executable,
                "-m",
                "benchmarks.relay",
                *["--imu"] * inertial,
                "--ros-args",
            ]
        log = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        guard = stack.enter_context(child([*command, "-r", f"__ns:=/{name}"], 1800, log))
        node = rclpy.create_node("driver", namespace=name, start_parameter_services=False)
        self._thrust = node.create_publisher(WrenchStamped, "thrust", 200)
        self._odom = node.create_publisher(Odometry, "odom", 200)
        self._imu = node.create_publisher(Imu, "imu", 200) if inertial else None
        self._readings, self._sent = _inertial(), 0
        node.create_subscription(WrenchStamped, "disturbance", self._on_answer, 200, raw=True)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._messages, self._stamp = _odometry(), 10**9
        self.waiting: dict[int, float] = {}
        self.latencies: list[float] = []
        deadline = time.monotonic() + 30
        while not self.latencies:
            if time.monotonic() > deadline:
                raise SystemExit(f"{name} does not answer")
            self.send(0.01)
            self.listen(time.perf_counter() + 0.1)
        self.waiting.clear()
        self.process = psutil.Process(guard.pid).children()[0]

    def send(self, period: float, thrust: bool = True) -> None:
        self._stamp += round(period * 1e9)
        wrench = write_wrench(self._stamp, "base_link", (200.0, 20.0, 10.0))
        self.waiting[self._stamp] = time.perf_counter()
        self._sent += 1
        if self._imu:
            self._imu.publish(wrench[:12] + next(self._readings))
            if self._sent % 10:
                return
        self._odom.publish(wrench[:12] + next(self._messages))
        if thrust:
            self._thrust.publish(wrench)

    def listen(self, until: float, backlog: int = -1) -> None:
        while (left := until - time.perf_counter()) > 0 and len(self.waiting) > backlog:
            self._executor.spin_once(left)

    def _on_answer(self, data: Any) -> None:
        now = time.perf_counter()
        if sent := self.waiting.pop(read_wrench(data)[0], None):
            self.latencies.append(now - sent)

    @property
    def cpu(self) -> float:
        return sum(self.process.cpu_times()[:2])

    @property
    def megabytes(self) -> float:
        return self.process.memory_info().rss / 1e6


@contextmanager
def subjects(*names: str) -> Iterator[dict[str, Subject]]:
    isolate()
    rclpy.init(args=[])
    with ExitStack() as stack:
        stack.callback(rclpy.try_shutdown)
        yield {name: Subject(name, stack) for name in names}


def drive(group: Sequence[Subject], rate: float, seconds: float) -> None:
    """Each gets its own slot in every period, so all meet the same machine and none waits."""
    gc.collect()
    due = time.perf_counter()
    for subject in group:
        subject.latencies.clear()
    for _ in range(round(rate * seconds)):
        for subject in group:
            subject.send(1 / rate)
            due += 1 / rate / len(group)
            subject.listen(max(due, time.perf_counter() + 1e-4))
    for subject in group:
        subject.listen(time.perf_counter() + 0.5, 0)


def flood(name: str) -> list[float]:
    """The node's memory after a tenth of a million samples, and after all of them."""
    readings = []
    with subjects(name) as running:
        subject = running[name]
        for count in range(1, 1_000_001):
            subject.send(0.01, thrust=count % 20 == 0)
            subject.listen(time.perf_counter() + 1, 50)
            subject.latencies.clear()
            if len(subject.waiting) > 100:
                raise SystemExit(f"{name} has stopped answering")
            if count in (100_000, 1_000_000):
                readings.append(subject.megabytes)
    return readings


def with_imu() -> None:
    with subjects("relay_imu", "adaptive_imu") as running:
        group, rows = list(running.values()), []
        drive(group, 200, 5)
        observer = running["adaptive_imu"]
        for _ in range(2):  # the record of the sea fills up meanwhile
            before = [subject.cpu for subject in group]
            drive(group, 200, 60)
            relay, own = (subject.cpu - was for subject, was in zip(group, before, strict=True))
            lost = 12_000 - len(observer.latencies)
            rows.append((f"{own / relay:.2f}", str(lost), f"{observer.megabytes:.1f}"))
    table("Each minute with an IMU at 200 Hz", ("CPU over the relay's", "lost", "MB"), rows)


def main(_: Sequence[int]) -> None:
    with_imu()
    with subjects("relay", "cascade", "adaptive", "learn") as running:
        for _ in range(4000):  # fills the learner's record, so that its fits are of full size
            running["learn"].send(0.2)
            running["learn"].listen(time.perf_counter() + 1, 0)
        drive(list(running.values()), 100, 5)
        before = {name: subject.cpu for name, subject in running.items()}
        drive(list(running.values()), 100, 60)
        cost = {
            name: np.array(
                [(s.cpu - before[name]) / len(s.latencies), *np.percentile(s.latencies, (50, 99))]
            )
            for name, s in running.items()
        }
        rows = []
        for name, subject in running.items():
            ratios = cost[name] / cost["relay"]
            cells = [
                f"{1e6 * us:.0f} ({ratio:.2f})"
                for us, ratio in zip(cost[name], ratios, strict=True)
            ]
            drive([subject], 500, 20)
            rows.append(
                (name, *cells, str(10_000 - len(subject.latencies)), f"{subject.megabytes:.0f}")
            )
    header = (
        "",
        "CPU a message",
        "median latency",
        "99 % latency",
        "lost of 10 000 at 500 Hz",
        "MB",
    )
    table("The node at 100 Hz, in µs (and as a share of the relay's)", header, rows)
