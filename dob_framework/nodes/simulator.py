"""`dob_simulator`: a scenario, played at its own rate or in lockstep with other nodes."""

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
from dob_framework.nodes.lockstep import ControllerTurn
from dob_framework.nodes.observer_link import ObserverLink
from dob_framework.settings.nodes import SimulatorSettings
from dob_framework.settings.observer import Settings
from dob_framework.simulation.breakdowns import idle_command
from dob_framework.simulation.simulator import Commands, Simulator
from dob_framework.vectors import HUGE, Vec
from dob_framework.vessel.vessel import Vessel

_BODY = "base_link"
_DEPTH = 200
_DISCOVERY = 4.0  # s: a node that was missed at its start is announced again after 3 s
_LINGER = 1.0  # s at the end, for the others to read what was sent
# In lockstep a stamp may be sent twice, and two zeros in a row would mean that nobody sets stamps.
_LOCKSTEP_EPOCH = 1000 * 10**9  # ns, as in a simulated bag
_POLL = 0.01  # s: the shortest period of the timer in lockstep, where answers drive the steps
_MOST_AT_ONCE = 20  # steps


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
        self._command = idle_command(vessel) if self._joints else [0.0, 0.0, 0.0]
        source = settings.thrust_source
        self._scripted = source == "scenario" or (source == "auto" and not settings.lockstep)
        self._own_stamps: deque[int] = deque(maxlen=2 * _DEPTH)
        self._burst: deque[tuple[float, Odometry]] = deque()  # each with the time it is due
        self._unsent: deque[Odometry] = deque()
        self._step_due = False

        kind = message_class(settings.thrust_type)
        self._odom = self.create_publisher(Odometry, "odom", _DEPTH)
        self._truth = self.create_publisher(WrenchStamped, "disturbance/true", _DEPTH)
        self._applied = self.create_publisher(WrenchStamped, "thrust/applied", _DEPTH)
        self._thrust = self.create_publisher(kind, "thrust", _DEPTH) if self._scripted else None
        self._wind = self.create_publisher(Vector3Stamped, "wind", _DEPTH)
        self._sim_clock = None
        if settings.publish_clock or self.get_parameter("use_sim_time").value:
            self._sim_clock = self.create_publisher(Clock, "/clock", _DEPTH)
        if settings.thrust_source != "scenario":
            self._commands = self.listen(kind, "thrust", self._on_thrust, depth=_DEPTH)

        self._start_at = math.inf if settings.wait_for or settings.lockstep else 0.0  # steady time
        self._end_at = math.inf
        self._epoch: int | None = None  # ns: the stamp of t = 0
        self._period = self._simulator.dt / settings.speed
        self._controller: ControllerTurn | None = None
        self._observer: ObserverLink | None = None
        if settings.lockstep:
            if not self._scripted:
                warn = self.get_logger().warning
                self._controller = ControllerTurn(settings.control_period, warn)
            self._observer = ObserverLink(self, not self._scripted, self._go_on)
            self._odometry, self._time = Odometry(), Clock()  # the last that were sent
            self._due = 0.0  # the steady time of the next step
            self.every(0.25, self._observer.look)
        self.every(min(max(self._period, _POLL * settings.lockstep), 0.25), self._on_timer)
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
        if not sum(map(abs, values)) < HUGE:
            return
        if self._controller and not self._controller.accepts(stamp_of(message) or 0):
            return
        self._scripted = False
        for slot, value in zip(slots or range(len(values)), values, strict=True):
            self._command[slot] = value
        if self._controller:
            self._go_on()

    def _on_timer(self) -> None:
        now = time.monotonic()
        if self._epoch is None:
            self._epoch = self._start(now)
            if self._epoch is None:
                return
        if self._over() and not self._waiting():
            self._end_at = min(self._end_at, now + _LINGER)
            self.finished = now > self._end_at
        elif self._observer:
            self._observer.turn.poll(now)
            if self._controller and self._controller.wants_repeat(now):
                if self._sim_clock:
                    self._sim_clock.publish(self._time)
                self._odom.publish(self._odometry)
            self._go_on()
        else:
            self._keep_pace(now, self._epoch)

    def _start(self, now: float) -> int | None:
        """Return the stamp of t = 0, once everyone is there."""
        ready = self._odom.get_subscription_count() >= self.settings.wait_for
        if self._controller:
            ready = ready and self.count_publishers(self._commands.topic_name) > 0
        if ready:
            # The others must find this node and each other too, which it cannot see.
            self._start_at = min(self._start_at, now + _DISCOVERY)
        if now < self._start_at:
            return None
        self._start_at = now
        if not self._observer:
            return 0 if self._sim_clock else int(self.get_clock().now().nanoseconds)
        self._observer.look()
        self._observer.begin(0, now)  # its reply shows that it has found this node too
        return _LOCKSTEP_EPOCH

    def _waiting(self) -> bool:
        observing = self._observer and self._observer.turn.waiting
        return bool(observing or (self._controller and self._controller.waiting))

    def _go_on(self) -> None:
        """Take the steps of lockstep that nobody holds up, and that `speed` allows."""
        for _ in range(_MOST_AT_ONCE):
            self._send_odometry()
            now = time.monotonic()
            if self._epoch is None or self._waiting() or self._over() or now < self._due:
                return
            self._due = max(self._due, now - 2 * _POLL - self._period / 2) + self._period
            self._tick(self._epoch)

    def _keep_pace(self, now: float, epoch: int) -> None:
        # A late timer is made up for by one extra step a tick, so that subscribers see no burst.
        for _ in range(2):
            next_time = self._simulator.t + self._simulator.dt * self._step_due
            early = next_time / self.settings.speed - (now - self._start_at)
            if early < min(self._period, 0.25) / 2 and not self._over():
                self._tick(epoch)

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
            self._time = Clock(clock=header(stamp, "").stamp)
            self._sim_clock.publish(self._time)
        self._truth.publish(write_wrench(stamp, _BODY, simulator.disturbance()))
        if air := simulator.measure_air():
            self._wind.publish(vector(stamp, _BODY, air))
        if measured := simulator.measure():
            sent, roll = simulator.faults.stamp(simulator.t), simulator.faults.roll(simulator.t)
            self._burst.append(
                (sent, _odometry(epoch + round(sent * 1e9), simulator.eta, measured, roll))
            )
        while self._burst and self._burst[0][0] < simulator.t + 0.9 * simulator.dt:
            self._unsent.append(self._burst.popleft()[1])
        self._send_odometry()
        self._step_due = not self._scripted
        if self._scripted and self._thrust:
            command = simulator.scripted_command()
            tau = self._step(epoch, command)
            self._own_stamps.append(stamp)
            self._thrust.publish(self._thrust_message(stamp, command, tau))

    def _send_odometry(self) -> None:
        """In lockstep, even the messages of one burst are answered one by one."""
        while self._unsent and not self._waiting():
            self._odometry = self._unsent.popleft()
            self._odom.publish(self._odometry)
            for turn in (self._controller, self._observer):
                if turn:
                    turn.begin(stamp_of(self._odometry) or 0, time.monotonic())

    def _step(self, epoch: int, command: Sequence[float]) -> Vec:
        record = self._simulator.step(None, command)
        self._applied.publish(write_wrench(epoch + round(record.t * 1e9), _BODY, record.tau))
        return record.tau

    def _thrust_message(self, stamp: int, command: Sequence[float], tau: Vec) -> Any:
        if not self._joints:
            return WrenchStamped(header=header(stamp, _BODY), wrench=wrench(tau))
        names, angles, efforts = Commands(self._simulator.vessel, command).joints()
        return JointState(header=header(stamp, _BODY), name=names, position=angles, effort=efforts)


def _odometry(stamp: int, eta: Vec, nu: Vec, roll: tuple[float, float] | None) -> Odometry:
    message = Odometry(header=header(stamp, "odom"), child_frame_id=_BODY)
    pose, twist = message.pose.pose, message.twist.twist
    pose.position.x, pose.position.y = eta[0], eta[1]
    turn, (angle, twist.angular.x) = pose.orientation, roll or (0.0, 0.0)
    turn.x, turn.y, turn.z, turn.w = quaternion(angle, eta[2])
    twist.linear.x, twist.linear.y, twist.angular.z = nu
    return message


NODE = SimulatorNode
