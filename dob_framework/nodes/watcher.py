"""Pairing the observer's estimates with the simulator's truth, for `dob demo`."""

from collections.abc import Callable, Iterator
from typing import Any

import rclpy
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions

from dob_framework.inputs.messages import WRENCH_FIELDS, field_reader, stamp_of
from dob_framework.vectors import Vec


def watch(running: Callable[[], bool]) -> Iterator[tuple[float, Vec, Vec]]:
    """Yield (time since the first, estimate, truth) while `running()`."""
    read = field_reader(WRENCH_FIELDS["WrenchStamped"])
    estimates: dict[int, Vec] = {}
    truths: dict[int, Vec] = {}
    first = None

    def keep(store: dict[int, Vec]) -> Callable[[Any], None]:
        return lambda message: store.update({stamp_of(message) or 0: read(message)})

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = rclpy.create_node("dob_demo")
        node.create_subscription(WrenchStamped, "disturbance", keep(estimates), 500)
        node.create_subscription(WrenchStamped, "disturbance/true", keep(truths), 500)
        # The simulator starts once it has found both the observer and this node on odom.
        node.create_subscription(Odometry, "odom", lambda _: None, 1, raw=True)
        while running():
            rclpy.spin_once(node, timeout_sec=0.1)
            for stamp in sorted(estimates.keys() & truths.keys()):
                first = stamp if first is None else first
                yield (stamp - first) / 1e9, estimates.pop(stamp), truths.pop(stamp)
    finally:
        rclpy.try_shutdown()
