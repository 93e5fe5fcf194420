"""`dob_simulator`: a scenario, played at its own rate."""

import math
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Vector3Stamped, WrenchStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from dob_framework.errors import InputError
from dob_framework.inputs.cdr import write_wrench
from dob_framework.inputs.commands import command_reader
from dob_framework.inputs.messages import quaternion, stamp_of
from dob_framework.nodes.base import ConfiguredNode
from dob_framework.nodes.conversions import header, message_class, vector, wrench
from dob_framework.settings.nodes import SimulatorSettings
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator
from dob_framework.vectors import HUGE, Vec
from dob_framework.vessel.vessel import Vessel

_BODY = "base_link"
_DEPTH = 200
_DISCOVERY = 1.0  # s for the other side to find us too, and at the end to read what was sent


class SimulatorNode(ConfiguredNode[SimulatorSettings]):
    def __init__(self) -> None:
        super().__init__("dob_simulator", SimulatorSettings())
        settings = self.settings
        self._joints = settings.thrust_type == "JointState"
        vessel = Vessel.load(settings.vessel) if settings.vessel else None
        seed = settings.seed if settings.seed >= 0 else None
        self._simulator = Simulator.load(settings.scenario, vessel, seed, self._joints)
        vessel = self._simulator.vessel
        self._read = command_reader(vessel, Settings(thrust_type=settings.thrust_type))
        self._command = [0.0] * self._simulator.actuator.size
        self._scripted = settings.thrust_source != "topic"
        self._own_stamps: deque[int] = deque(maxlen=2 * _DEPTH)
        self._burst: deque[tuple[float, Odometry]] = deque()  # each with the time it is due
        self._step_due = False

        kind = message_class(settings.thrust_type)
        self._odom = self.create_publisher(Odometry, "odom", _DEPTH)
        self._truth = self.create_publisher(WrenchStamped, "disturbance/true", _DEPTH)
        self._applied = self.create_publisher(WrenchStamped, "thrust/applied", _DEPTH)
        self._thrust = self.create_publisher(kind, "thrust", _DEPTH) if self._scripted else None
        self._wind = self.create_publisher(Vector3Stamped, "wind", _DEPTH)
        self._sim_clock = None
        if settings.publish_clock or self.get_parameter("use_sim_time").value:
            self._sim_clock = self.create_publisher(Clock, "/clock", 10)
        if settings.thrust_source != "scenario":
            self.listen(kind, "thrust", self._on_thrust, depth=_DEPTH)

        self._start_at = math.inf if settings.wait_for else 0.0  # by the steady clock
        self._end_at = math.inf
        self._epoch: int | None = None  # ns: the stamp of t = 0
        self._period = self._simulator.dt / settings.speed
        self.every(min(self._period, 0.25), self._on_timer)
        self.get_logger().info(f"vessel {vessel.name}, scenario {settings.scenario}")

    def _on_thrust(self, message: Any) -> None:
        own = self._scripted and message.header.frame_id == _BODY
        if own and stamp_of(message) in self._own_stamps:
            self._own_stamps.remove(stamp_of(message) or 0)
            return
        try:
            values, slots = self._read(message)
        except InputError as error:
            self.get_logger().warning(f"thrust ignored: {error}", once=True)
            return
        if sum(map(abs, values)) < HUGE:
            self._scripted = False
            for slot, value in zip(slots or range(len(values)), values, strict=True):
                self._command[slot] = value

    def _on_timer(self) -> None:
        now = time.monotonic()
        if self._epoch is None:
            if self._odom.get_subscription_count() >= self.settings.wait_for:
                self._start_at = min(self._start_at, now + _DISCOVERY)
            if now < self._start_at:
                return
            self._start_at = now
            self._epoch = 0 if self._sim_clock else self.get_clock().now().nanoseconds
        if self._over():
            self._end_at = min(self._end_at, now + _DISCOVERY)
            self.finished = now > self._end_at
            return
        # A late timer is made up for by one extra step a tick, so that subscribers see no burst.
        for _ in range(2):
            next_time = self._simulator.t + self._simulator.dt * self._step_due
            early = next_time / self.settings.speed - (now - self._start_at)
            if early < min(self._period, 0.25) / 2 and not self._over():
                self._tick(self._epoch)

    def _over(self) -> bool:
        return self.settings.stop_at_end and self._simulator.finished

    def _tick(self, epoch: int) -> None:
        """Scripted thrust is known ahead. A controller's answer to this sample is waited for."""
        simulator = self._simulator
        if self._step_due:
            command: Sequence[float] = self._command
            if not self._joints:
                command = simulator.command_for((command[0], command[1], command[2]))
            self._step(epoch, command)
        stamp = epoch + round(simulator.t * 1e9)
        if self._sim_clock:
            self._sim_clock.publish(Clock(clock=header(stamp, "").stamp))
        self._truth.publish(write_wrench(stamp, _BODY, simulator.disturbance()))
        if air := simulator.measure_air():
            self._wind.publish(vector(stamp, _BODY, air))
        if measured := simulator.measure():
            sent, roll = simulator.faults.stamp(simulator.t), simulator.faults.roll(simulator.t)
            self._burst.append(
                (sent, _odometry(epoch + round(sent * 1e9), simulator.eta, measured, roll))
            )
        while self._burst and self._burst[0][0] < simulator.t + 0.9 * simulator.dt:
            self._odom.publish(self._burst.popleft()[1])
        self._step_due = not self._scripted
        if self._scripted and self._thrust:
            command = simulator.scripted_command()
            tau = self._step(epoch, command)
            self._own_stamps.append(stamp)
            self._thrust.publish(self._thrust_message(stamp, command, tau))

    def _step(self, epoch: int, command: Sequence[float]) -> Vec:
        record = self._simulator.step(None, command)
        self._applied.publish(write_wrench(epoch + round(record.t * 1e9), _BODY, record.tau))
        return record.tau

    def _thrust_message(self, stamp: int, command: Sequence[float], tau: Vec) -> Any:
        if not self._joints:
            return WrenchStamped(header=header(stamp, _BODY), wrench=wrench(tau))
        thrusters = self._simulator.vessel.thrusters
        efforts = {t.name: value for t, value in zip(thrusters, command, strict=False)}
        turning = [t.azimuth_joint for t in thrusters if t.azimuth]
        angles = dict(zip(turning, command[len(thrusters) :], strict=True))
        names = list(efforts | angles)
        return JointState(
            header=header(stamp, _BODY),
            name=names,
            position=[angles.get(name, 0.0) for name in names],
            effort=[efforts.get(name, 0.0) for name in names],
        )


def _odometry(stamp: int, eta: Vec, nu: Vec, roll: tuple[float, float] | None) -> Odometry:
    message = Odometry(header=header(stamp, "odom"), child_frame_id=_BODY)
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = eta[0], eta[1]
    turn, (angle, twist.angular.x) = pose.orientation, roll or (0.0, 0.0)
    turn.x, turn.y, turn.z, turn.w = quaternion(angle, eta[2])
    twist.linear.x, twist.linear.y, twist.angular.z = nu
    return message


NODE = SimulatorNode
