"""`dob_station_keeper`: holds a pose, and shows how a controller should use the estimate.

It trusts an estimate only if it is recent and not exactly zero, which is how the observer marks one
that is not valid on a plain WrenchStamped.
"""

import math
import time
from collections import deque
from typing import Any

from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry

from dob_framework.control.station_keeping import StationKeeper
from dob_framework.inputs.messages import WRENCH_FIELDS, field_reader, stamp_of, velocity_reader
from dob_framework.nodes.base import ConfiguredNode
from dob_framework.nodes.conversions import header, wrench
from dob_framework.settings.nodes import KeeperSettings
from dob_framework.vectors import HUGE, ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_read_odometry = velocity_reader("Odometry", ())
_read_wrench = field_reader(WRENCH_FIELDS["WrenchStamped"])


class StationKeeperNode(ConfiguredNode[KeeperSettings]):
    def __init__(self) -> None:
        super().__init__("dob_station_keeper", KeeperSettings())
        settings, vessel = self.settings, Vessel.load(self.settings.vessel)
        self._keeper = StationKeeper(vessel, None, settings.frequency, settings.damping)
        self.adopt(settings)
        self._estimates = deque([(0, ZERO)], maxlen=2)  # each a stamp in ns, and a force
        self._odometry: tuple[object, ...] = ()  # the last, and the answer to it
        self._thrust = ZERO
        self._stamp, self._frame, self._heard_at = 0, "base_link", math.inf
        self._feeding = False
        self._publisher = self.create_publisher(WrenchStamped, "thrust", 10)
        self.listen(WrenchStamped, "disturbance/slow", self._on_estimate)
        self.listen(Odometry, "odom", self._on_odometry)
        self.every(0.25, self._watch_odometry)
        self.get_logger().info(f"vessel {vessel.name}")

    def adopt(self, settings: KeeperSettings) -> None:
        if settings.target:
            x, y, heading = settings.target
            self._keeper.target = (x, y, heading)

    def _on_estimate(self, message: Any) -> None:
        self._estimates.append((stamp_of(message) or 0, _read_wrench(message)))

    def _trusted_estimate(self) -> Vec | None:
        """The estimate from this very odometry is passed over, since it may or may not be here."""
        stamp, force = self._estimates[0 if self._estimates[-1][0] == self._stamp else -1]
        fresh = abs(self._stamp - stamp) < self.settings.timeout * 1e9
        feeding = self.settings.feedforward and fresh and 0 < sum(map(abs, force)) < HUGE
        if feeding != self._feeding:
            self._feeding = feeding
            self.get_logger().info("feeding the estimate forward" if feeding else "plain PID")
        return force if feeding else None

    def _on_odometry(self, message: Any) -> None:
        stamp, frame, nu, pose, *_ = _read_odometry(message)
        heading, position = pose or (math.nan, None)
        if position is None or not sum(map(abs, (*nu, *position, heading))) < HUGE:
            return
        stamp = stamp or self.get_clock().now().nanoseconds
        dt = min(max((stamp - self._stamp) / 1e9, 0.0), self.settings.timeout)
        self._stamp, self._frame, self._heard_at = stamp, frame, time.monotonic()
        # A simulator in lockstep repeats odometry until it hears the answer.
        if (odometry := (stamp, nu, pose)) != self._odometry:
            self._odometry = odometry
            self._thrust = self._keeper.step(dt, (*position, heading), nu, self._trusted_estimate())
        self._send(stamp, self._thrust)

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
