"""Nothing that a path, a disk, a service or an output does may stop the estimate."""

import signal
import sys

import pytest
from ros_support import require
from support import FERRY

require("rclpy", "DOB_REQUIRE_ROS")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistStamped, WrenchStamped
from std_srvs.srv import Trigger

from dob_framework.errors import InputError
from dob_framework.nodes.conversions import header
from dob_framework.nodes.parameter_files import with_plain_files
from dob_framework.nodes.processes import ros_arguments

BROKEN = """
from dob_framework.nodes import main, outputs
from dob_framework.pipeline.pipeline import Pipeline
outputs.Outputs._publish_typed = Pipeline.close = lambda *_: 1 / 0
raise SystemExit(main.observer())
"""


def test_the_estimate_outlives_a_bad_path_a_broken_output_and_no_log_folder(probe, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    parameters = {"vessel": "milliampere", "estimator": "adaptive", "learn": True}
    parameters |= {"learnt_vessel": "~no_such_sailor/learnt.yaml", "velocity_type": "TwistStamped"}
    command = ["env", "--default-signal=HUP", f"ROS_LOG_DIR={tmp_path}/loop/log"]
    command += [sys.executable, "-c", BROKEN, *ros_arguments(parameters)]
    node = probe.run([*command, "-r", f"__ns:={probe.namespace}"])

    answer = probe.call(Trigger, "dob_observer/save_vessel", Trigger.Request())
    assert not answer.success and "there is no user no_such_sailor" in answer.message

    forces = probe.collect(WrenchStamped, "disturbance")
    statuses = probe.collect(DiagnosticArray, "/diagnostics")
    thrust = probe.node.create_publisher(WrenchStamped, "thrust", 10)
    odom = probe.node.create_publisher(TwistStamped, "odom", 10)
    stamps = iter(range(10**9, 10**13, 10**8))

    def pushed():
        velocity = TwistStamped(header=header(next(stamps), "hull"))
        velocity.twist.linear.x = 1.0
        thrust.publish(WrenchStamped(header=velocity.header))
        odom.publish(velocity)
        probe.spin(0.02)
        return forces and forces[-1].wrench.force.x

    probe.wait(lambda: pushed() == pytest.approx(FERRY.hull.resistance(1, 0, 0)[0], rel=0.05))
    probe.wait(lambda: statuses and "warning: publishing failed" in str(statuses[-1]))
    node.process.send_signal(signal.SIGHUP)
    assert node.guard.wait(20) == 0
    assert node.said.count("publishing failed") == node.said.count("closing failed") == 1
    assert "no ROS log file is kept" in node.said and "Traceback" not in node.said


def test_a_parameter_file_with_a_bad_name_or_a_nul_is_refused(tmp_path):
    (tmp_path / "nul.yaml").write_text('learnt_vessel: "a\\0b"')
    for name, cause in (("~no_such_sailor/p.yaml", "no user"), (tmp_path / "nul.yaml", "NUL")):
        with pytest.raises(InputError, match=cause):
            with_plain_files(["--params-file", str(name)], tmp_path)
