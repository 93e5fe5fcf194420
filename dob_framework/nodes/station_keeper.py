"""`dob_station_keeper`: holds a pose, and shows how a controller should use the estimate.

It trusts an estimate only if it is recent and not exactly zero, which is how the observer marks one
that is not valid on a plain WrenchStamped.
"""

import math
import time
from typing import Any, Generic, TypeVar

from geometry_msgs.msg import QuaternionStamped, WrenchStamped
from nav_msgs.msg import Odometry

from dob_framework.control.station_keeping import StationKeeper
from dob_framework.control.steadying import Motion
from dob_framework.inputs.messages import (
    WRENCH_FIELDS,
    field_reader,
    pose_of,
    stamp_of,
    velocity_reader,
)
from dob_framework.nodes.base import ConfiguredNode
from dob_framework.nodes.conversions import header, wrench
from dob_framework.settings.nodes import KeeperSettings
from dob_framework.vectors import HUGE, ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_read_odometry = velocity_reader("Odometry", ())
_read_wrench = field_reader(WRENCH_FIELDS["WrenchStamped"])

_KEPT = 200  # messages of a topic
_Value = TypeVar("_Value")


def _read_motion(message: Any) -> Motion | None:
    _, _, nu, pose, *_ = _read_odometry(message)
    heading, position = pose or (math.nan, None)
    if position is None or not sum(map(abs, (*nu, *position, heading))) < HUGE:
        return None
    return Motion((*position, heading), nu)


class _Heard(Generic[_Value]):
    """What one of the observer's topics has lately brought, by its stamp in ns."""

    def __init__(self) -> None:
        self._values: dict[int, _Value] = {}

    def add(self, message: Any, value: _Value) -> None:
        stamp = stamp_of(message) or 0
        self._values.pop(stamp, None)
        self._values[stamp] = value
        if len(self._values) > _KEPT:
            del self._values[next(iter(self._values))]

    def fresh(
        self, now: int, timeout: float, wanted: int | None = None
    ) -> tuple[float, _Value | None]:
        """The age and the value of the `wanted` stamp, or else of the newest.

        What comes from the odometry of `now` is passed over, since it may or may not be here.
        """
        stamps = (wanted,) if wanted != now and wanted in self._values else reversed(self._values)
        stamp = next((each for each in stamps if each != now), None)
        if stamp is None or abs(now - stamp) >= timeout * 1e9:
            return math.inf, None
        return (now - stamp) / 1e9, self._values[stamp]


class StationKeeperNode(ConfiguredNode[KeeperSettings]):
    def __init__(self) -> None:
        super().__init__("dob_station_keeper", KeeperSettings())
        settings, vessel = self.settings, Vessel.load(self.settings.vessel)
        frequency = settings.frequency if settings.is_set("frequency") else None
        self._keeper = StationKeeper(
            vessel, None, frequency, settings.damping, settings.weathervane
        )
        self.adopt(settings)
        self._estimates, self._headings = _Heard[Vec](), _Heard[float]()
        self._motions = _Heard[Motion]()
        self._odometry: tuple[object, ...] = ()  # the last, and the answer to it
        self._thrust = ZERO
        self._stamp, self._frame, self._heard_at = 0, "base_link", math.inf
        self._states = {"plain PID", "steering by the odometry"}
        self._publisher = self.create_publisher(WrenchStamped, "thrust", 10)
        # The odometry comes last: the executor serves waiting messages in this order.
        self.listen(WrenchStamped, "disturbance/slow", self._on_estimate)
        self.listen(Odometry, "odom/calm", self._on_calm, depth=_KEPT)
        if settings.weathervane:
            self.listen(QuaternionStamped, "best_heading", self._on_heading)
        elif not vessel.capacity[1]:
            self.get_logger().warning(f"{vessel.name} has no sway thrust: set weathervane")
        self.listen(Odometry, "odom", self._on_odometry)
        self.every(0.25, self._watch_odometry)
        self.get_logger().info(f"vessel {vessel.name}")

    def adopt(self, settings: KeeperSettings) -> None:
        if settings.target:
            x, y, heading = settings.target
            self._keeper.target = (x, y, heading)

    def _on_estimate(self, message: Any) -> None:
        self._estimates.add(message, _read_wrench(message))

    def _on_calm(self, message: Any) -> None:
        if motion := _read_motion(message):
            self._motions.add(message, motion)

    def _on_heading(self, message: Any) -> None:
        if math.isfinite(heading := pose_of(message)[0]):
            self._headings.add(message, heading)

    def _on_odometry(self, message: Any) -> None:
        if not (motion := _read_motion(message)):
            return
        before = self._stamp
        self._stamp = stamp_of(message) or self.get_clock().now().nanoseconds
        self._frame, self._heard_at = message.child_frame_id, time.monotonic()
        # A simulator in lockstep repeats odometry until it hears the answer.
        if (odometry := (self._stamp, motion)) != self._odometry:
            self._odometry, self._thrust = odometry, self._answer(motion, before)
        self._send(self._stamp, self._thrust)

    def _answer(self, motion: Motion, before: int) -> Vec:
        stamp, timeout = self._stamp, self.settings.timeout
        _, force = self._estimates.fresh(stamp, timeout)
        _, best = self._headings.fresh(stamp, timeout)
        if not (self.settings.feedforward and force and 0 < sum(map(abs, force)) < HUGE):
            force = None
        # The observer reckons on while lockstep stands still, so the newest may differ by the run.
        age, calm = self._motions.fresh(stamp, timeout, before)
        states = {
            "feeding the estimate forward" if force else "plain PID",
            f"steering by the {'calm motion' if calm else 'odometry'}",
        }
        for state in sorted(states - self._states):
            self.get_logger().info(state)
        self._states = states
        dt = min(max((stamp - before) / 1e9, 0.0), timeout) if before else 0.0
        return self._keeper.step(dt, *motion, force, best, calm and calm.after(age))

    def _watch_odometry(self) -> None:
        """Without a pose, stop: the last thrust must not be left running."""
        if time.monotonic() - self._heard_at > self.settings.timeout:
            self.get_logger().warning("odometry is stale, so thrust is zero")
            self._heard_at = math.inf
            self._send(self._stamp + int(self.settings.timeout * 1e9), ZERO)

    def _send(self, stamp: int, thrust: Vec) -> None:
        message = WrenchStamped(header=header(stamp, self._frame), wrench=wrench(thrust))
        self._publisher.publish(message)


NODE = StationKeeperNode
