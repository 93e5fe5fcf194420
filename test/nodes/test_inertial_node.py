"""The node with an accelerometer."""

from ros_support import require
from support import needs_data

require("rclpy", "DOB_REQUIRE_ROS")

from bag_player import assert_as_replayed, play
from diagnostic_msgs.msg import DiagnosticArray

from yardsticks import measured
from yardsticks.recordings import write_bag


@needs_data
def test_each_imu_sample_is_answered_as_in_a_replay(probe):
    bag = write_bag(probe.folder / "trip.mcap", measured.messages("ferry_swell", 5))
    values = {"vessel": "milliampere", "estimator": "adaptive", "accelerometer": True}
    values |= measured.mounted("ferry_swell")[1]
    topics = {"velocity_topic": "velocity", "velocity_type": "TwistStamped", "imu_topic": "imu"}
    reports = probe.collect(DiagnosticArray, "/diagnostics")
    probe.start("dob_observer", **values, **topics)
    answers = play(probe, bag)
    options = [f"--set={name}={value}" for name, value in values.items()]
    assert_as_replayed(probe, answers, bag, *options, count=245)

    def keys():
        return {pair.key for report in reports for each in report.status for pair in each.values}

    ratios = {f"{kind} test ratio (surge, sway, yaw)" for kind in ("inertial", "velocity")}
    probe.wait(lambda: ratios <= keys())  # a report may come between the first of each
    assert "accelerometer" in keys()
