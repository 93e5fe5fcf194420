"""The node with `wave_filter`."""

import pytest
from ros_support import require
from support import simulated

require("rclpy", "DOB_REQUIRE_ROS")

from bag_player import play
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry

from dob_framework.inputs.messages import stamp_of
from dob_framework.simulation.writers import write_log


def test_the_calm_motion_is_published_and_goes_on_when_the_odometry_stops(probe):
    records = simulated(duration=8, thrust={"steps": [[0, 300, 0, 0]]})
    write_log(bag := probe.folder / "trip.mcap", records)
    calms = probe.collect(Odometry, "odom/calm")
    reports = probe.collect(DiagnosticArray, "/diagnostics")
    probe.start("dob_observer", vessel="milliampere", estimator="adaptive", wave_filter=True)
    probe.wait(lambda: probe.node.count_publishers("odom/calm") and reports)
    end = stamp_of(play(probe, bag)[-1])
    probe.wait(lambda: calms and stamp_of(calms[-1]) > end + 1.5e9)

    last, coasted = next(each for each in calms if stamp_of(each) == end), calms[-1]
    assert (last.header.frame_id, last.child_frame_id) == ("odom", "base_link")
    assert last.pose.pose.position.x == pytest.approx(records[-1].eta[0], abs=0.03)
    assert last.twist.twist.linear.x == pytest.approx(records[-1].nu[0], abs=0.02)
    way = coasted.pose.pose.position.x - last.pose.pose.position.x
    assert 0 < records[-1].nu[0] < way / ((stamp_of(coasted) - end) / 1e9) < 1.6  # its top speed
    assert coasted.pose.covariance[0] > last.pose.covariance[0] > 0

    def said():
        return [pair.value for each in reports[-1].status for pair in each.values]

    probe.wait(lambda: any("the calm pose is reckoned" in text for text in said()))
