import math

import numpy as np
import pytest
from ros_support import require
from support import FERRY

require("rclpy", "DOB_REQUIRE_ROS")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry

from dob_framework.inputs.messages import stamp_of
from dob_framework.nodes.conversions import header


def test_an_impact_is_published_when_raised_and_when_it_ends_and_shows_in_the_diagnostics(probe):
    news, answers = (
        probe.collect(DiagnosticArray, "events"),
        probe.collect(WrenchStamped, "disturbance"),
    )
    reports = probe.collect(DiagnosticArray, "/diagnostics")
    probe.start("dob_observer", vessel="milliampere", estimator="adaptive")
    odom = probe.node.create_publisher(Odometry, "odom", 10)
    thrust = probe.node.create_publisher(WrenchStamped, "thrust", 10)
    noise, stamps = np.random.default_rng(0), iter(range(500 * 10**9, 10**13, 10**8))

    def send(sway):
        message = Odometry(header=header(stamp := next(stamps), "map"), child_frame_id="hull")
        twist = message.twist.twist
        twist.linear.x, twist.linear.y, twist.angular.z = noise.normal((0, sway, 0), 0.005).tolist()
        thrust.publish(WrenchStamped(header=header(stamp, "hull")))
        odom.publish(message)
        return stamp

    def sail(steps, sway):
        for _ in range(steps):
            stamp = send(sway)
            probe.wait(lambda: stamp_of(answers[-1]) == stamp)  # noqa: B023

    probe.wait(lambda: odom.get_subscription_count() and probe.node.count_publishers("events"))
    probe.wait(lambda: send(0.0) and probe.spin(0.05) or answers)
    sail(150, 0.0)
    sail(12, 0.12)
    probe.wait(lambda: any("an impact of" in s.message for each in reports for s in each.status))
    sail(25, 0.12)
    probe.wait(lambda: len(news) == 2)
    (raised,), (ended,) = (each.status for each in news)
    assert (raised.name, raised.level) == ("impact", DiagnosticStatus.WARN)
    assert (ended.name, ended.level) == ("impact", DiagnosticStatus.OK)
    first, last = ({each.key: each.value for each in s.values} for s in (raised, ended))
    assert first["end"] == "" and float(last["end"]) > float(last["t"]) == float(first["t"])
    assert float(last["size"]) == pytest.approx(0.12 * FERRY.hull.m22, rel=0.25)
    assert float(last["bearing"]) == pytest.approx(math.pi / 2, abs=0.2)
