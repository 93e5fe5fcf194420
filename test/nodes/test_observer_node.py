import contextlib
import math
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ros_support import executable, require
from support import FERRY, simulated, sweep

require("rclpy", "DOB_REQUIRE_ROS")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import (
    PoseStamped,
    TwistStamped,
    TwistWithCovarianceStamped,
    Wrench,
    WrenchStamped,
)
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64, Float64MultiArray
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from dob_framework.inputs import cdr, messages
from dob_framework.nodes.conversions import header, wrench
from dob_framework.settings.files import belongs_to_ros

DRAG = FERRY.hull.resistance(1, 0, 0)[0]


def odometry(stamp, kind=Odometry):
    """1 m/s ahead, heading north, with covariances that mean nothing."""
    message = kind(header=header(stamp, "map" if kind is Odometry else "hull"))
    if kind is TwistStamped:
        message.twist.linear.x = 1.0
        return message
    message.twist.twist.linear.x = 1.0
    message.twist.covariance[:] = (0.0, -1.0, 1e308, math.nan)[stamp // 10**8 % 4]
    if kind is Odometry:
        message.child_frame_id = "hull"
        message.pose.pose.orientation.z = message.pose.pose.orientation.w = math.sqrt(0.5)
    return message


def thrust(stamp):
    return WrenchStamped(header=header(stamp, "hull"), wrench=wrench((100.0, 0.0, 0.0)))


class Boat:
    """Publishes best effort, and waits for each answer."""

    def __init__(self, probe, **topics):
        self.probe, self.stamp = probe, 500 * 10**9
        self.makers = topics or {"thrust": thrust, "odom": odometry}
        self.answers = probe.collect(WrenchStamped, "disturbance")
        self.publishers = {
            topic: probe.node.create_publisher(type(make(1)), topic, qos_profile_sensor_data)
            for topic, make in self.makers.items()
        }
        probe.wait(lambda: all(p.get_subscription_count() for p in self.publishers.values()))
        probe.wait(lambda: self._send() or probe.spin(0.05) or self.answers)

    def _send(self):
        self.stamp += 10**8
        for topic, make in self.makers.items():
            self.publishers[topic].publish(make(self.stamp))

    def sail(self, steps=80):
        for _ in range(steps):
            self._send()
            self.probe.wait(lambda: messages.stamp_of(self.answers[-1]) == self.stamp)
        return self.answers[-1].wrench.force.x


def set_parameter(probe, name, value):
    request = SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
    return probe.call(SetParameters, "dob_observer/set_parameters", request).results[0]


def await_status(probe, statuses, text):
    def latest():
        ours = [
            s for a in statuses for s in a.status if s.name.startswith(probe.namespace[1:] + "/")
        ]
        return ours[-1] if ours and text in ours[-1].message else None

    probe.wait(latest)
    return latest()


def test_it_answers_in_the_velocitys_frame_on_every_output_with_no_clock(probe):
    world = probe.collect(WrenchStamped, "disturbance/world")
    slow = probe.collect(WrenchStamped, "disturbance/slow")
    markers = probe.collect(MarkerArray, "disturbance/markers")
    node = probe.start("dob_observer", vessel="milliampere", use_sim_time=True)
    boat = Boat(probe)
    assert boat.answers[0].wrench == Wrench()
    assert boat.sail(200) == pytest.approx(DRAG - 100, abs=0.01)
    assert boat.answers[-1].header.frame_id == "hull"
    probe.wait(lambda: boat.sail(1) and world and slow and markers)
    assert (world[-1].header.frame_id, world[-1].wrench.force.y) == (
        "map",
        pytest.approx(DRAG - 100),
    )
    assert slow[-1].wrench.force.x == pytest.approx(DRAG - 100, abs=0.5)
    assert markers[-1].markers[0].points[1].x > 0
    assert "vessel milliampere" in node.said


def test_the_typed_message_and_diagnostics_say_when_and_why_not_to_trust_it(probe):
    kind = require("dob_framework_msgs.msg", "DOB_REQUIRE_MSGS").DisturbanceEstimate
    typed, statuses = (
        probe.collect(kind, "disturbance/estimate"),
        probe.collect(DiagnosticArray, "/diagnostics"),
    )
    probe.start("dob_observer", vessel="milliampere", estimator="adaptive")
    assert await_status(probe, statuses, "no velocity").level == DiagnosticStatus.STALE
    boat = Boat(probe)
    boat.sail()
    probe.wait(lambda: boat.sail(1) and typed and typed[-1].valid)
    assert typed[-1].wrench.force.x == pytest.approx(DRAG - 100, abs=0.5)
    assert typed[-1].slow.force.x == pytest.approx(DRAG - 100, abs=0.5)
    assert 0 < typed[-1].covariance[0] < 100
    assert not set_parameter(probe, "gains", [1.0, 1.0, 1.0, 1.0]).successful

    boat.publishers["odom"].publish(odometry(boat.stamp))
    del boat.makers["thrust"]
    assert boat.sail(20) == 0
    status = await_status(probe, statuses, "thrust is stale")
    values = {pair.key: pair.value for pair in status.values}
    assert (status.level, values["valid"]) == (DiagnosticStatus.ERROR, "false")
    assert values["dropped velocity: repeated stamp"] == "1"
    assert values["model"].startswith("good (nothing speaks against it")
    assert "thrust and motion (not yet seen to agree)" in values["unchecked"]
    assert float(values["thrust age (s)"]) > 1.2
    assert {"velocity rate (Hz)", "thrust rate (Hz)", "step time max (us)"} <= values.keys()
    await_status(probe, statuses, "velocity is stale")
    probe.wait(lambda: typed[-1].cause == "velocity is stale")
    assert not typed[-1].valid


def test_parameters_are_described_checked_and_live_and_reset_warms_up_anew(probe):
    probe.start("dob_observer", vessel="milliampere")
    boat = Boat(probe)
    listed = probe.call(ListParameters, "dob_observer/list_parameters", ListParameters.Request())
    names = [name for name in listed.result.names if not belongs_to_ros(name)]
    request = DescribeParameters.Request(names=names)
    described = probe.call(
        DescribeParameters, "dob_observer/describe_parameters", request
    ).descriptors
    assert all(d.description for d in described)
    assert next(d for d in described if d.name == "warmup").floating_point_range[0].to_value == 600

    assert "at least" in set_parameter(probe, "gains", [5.0, 4.0, 1.0, -1.0]).reason
    assert not set_parameter(probe, "warmup", math.nan).successful
    assert not set_parameter(probe, "vessel", "otter").successful
    assert boat.sail() == pytest.approx(DRAG - 100, abs=0.1)
    assert set_parameter(probe, "gains", [1, 1, 1, 1]).successful
    assert probe.call(Trigger, "dob_observer/reset", Trigger.Request()).success
    assert boat.sail(1) == 0
    assert boat.sail(40) == pytest.approx((DRAG - 100) * (1 - math.exp(-4)), rel=1e-3)


@pytest.mark.parametrize("depth", sweep([200, 20], 20))
def test_a_node_that_was_suspended_is_right_or_not_valid(probe, depth):
    heard = {}
    for name in ("steady", "stalled"):
        remaps = ("-r", f"__node:={name}", "-r", f"disturbance:={name}")
        node = probe.start("dob_observer", *remaps, vessel="milliampere", qos_depth=depth)
        heard[name] = probe.collect(WrenchStamped, name)
    pushes = probe.node.create_publisher(WrenchStamped, "thrust", 200)
    speeds = probe.node.create_publisher(Odometry, "odom", 200)
    probe.wait(lambda: pushes.get_subscription_count() == speeds.get_subscription_count() == 2)
    probe.wait(lambda: all(probe.node.count_publishers(name) for name in heard))
    thrust = {"sines": [{"amplitude": [600, 0, 0], "period": 4}]}
    records, start = simulated(duration=11, rate=100, thrust=thrust), time.monotonic()
    try:
        for k, record in enumerate(records):
            if k in (400, 580):
                node.process.send_signal(signal.SIGSTOP if k == 400 else signal.SIGCONT)
            stamp = 10**12 + k * 10**7
            pushes.publish(WrenchStamped(header=header(stamp, ""), wrench=wrench(record.tau)))
            if k % 10 == 0:
                message = Odometry(header=header(stamp, ""))
                message.twist.twist.linear.x = record.nu[0]
                speeds.publish(message)
            probe.spin(start + record.t - time.monotonic())
    finally:
        node.process.send_signal(signal.SIGCONT)
    probe.wait(
        lambda: all(said and messages.stamp_of(said[-1]) > stamp - 10**8 for said in heard.values())
    )
    steady, stalled = ({messages.stamp_of(m): m.wrench.force.x for m in heard[n]} for n in heard)
    both = [t for t in stalled if stalled[t] and steady.get(t)]
    assert [stalled[t] for t in both] == pytest.approx([steady[t] for t in both], abs=30)
    assert both[-1] > stamp - 10**9


def test_a_mast_and_a_delay_are_allowed_for_live(probe):
    def rolling(stamp):
        message = odometry(stamp)
        message.twist.twist.linear.y = -3 * 0.1 * math.cos(2e-9 * stamp)
        return message

    def gyro(stamp):
        message = Imu(header=header(stamp, "imu"))
        message.angular_velocity.x = 0.1 * math.cos(2e-9 * stamp)
        return message

    def late_step(stamp):
        message = thrust(stamp)
        message.wrench.force.x += 200 * (stamp >= step_at)
        return message

    step_at = math.inf
    probe.start("dob_observer", vessel="milliampere", sensor_z=3.0, velocity_delay=0.5)
    boat = Boat(probe, imu=gyro, thrust=late_step, odom=rolling)
    assert boat.sail(150) == pytest.approx(DRAG - 100, abs=1)
    assert np.median([abs(answer.wrench.force.y) for answer in boat.answers[-30:]]) < 30
    step_at = boat.stamp + 10**8
    assert boat.sail(6) == pytest.approx(DRAG - 100, abs=1)
    assert boat.sail(1) < DRAG - 101  # it sets off at once, but slowly after a step of thrust
    assert boat.sail(4) < DRAG - 105


def test_two_vessels_run_side_by_side_from_forgiving_files_under_any_name(probe):
    for name, vessel in (("one", "milliampere"), ("two", "otter")):
        path = probe.folder / f"{name}.yaml"
        lines = f"vessel: {vessel}", "gains: [15, 3, 1, 0.2]", "process_noise: 1e-9", "warmup: 3"
        lines += "velocity_fields: []", "columns: {u: Speed}", "speed: 2"
        path.write_text("/**:\n\tros__parameters:\n\t\t" + "\n\t\t".join(lines), "utf-16")
        remaps = (
            "-r",
            f"__node:={name}",
            "-r",
            f"disturbance:={'other' if name == 'two' else 'disturbance'}",
        )
        probe.start("dob_observer", "--params-file", path, *remaps)
    other, boat = probe.collect(WrenchStamped, "other"), Boat(probe)
    request = GetParameters.Request(names=["gains", "process_noise"])
    gains, noise = probe.call(GetParameters, "two/get_parameters", request).values
    assert (list(gains.double_array_value), noise.double_value) == ([15, 3, 1, 0.2], 1e-9)
    probe.wait(lambda: boat.sail(5) and other and other[-1].wrench.force.x)
    assert boat.sail(1) == pytest.approx(DRAG - 100, abs=0.1)
    assert other[-1].wrench.force.x == pytest.approx(77.55 - 100, abs=0.1)


def pose(stamp):
    return PoseStamped(header=header(stamp, "map"))


def joints(stamp):
    return JointState(
        header=header(stamp, ""),
        name=["aft", "fore"],
        effort=[-30.0, 70.0],
        position=[math.pi, 0.0],
    )


@pytest.mark.parametrize(
    ("kind", "parameters", "topics"),
    [
        (TwistStamped, {"thrust_type": "Wrench"}, {"thrust": lambda _: wrench((100.0, 0.0, 0.0))}),
        (
            TwistWithCovarianceStamped,
            {"thrust_type": "JointState", "pose_topic": "pose", "twist_frame": "world"},
            {"thrust": joints, "pose": pose},
        ),
        (
            Odometry,
            {"thrust_type": "Float64MultiArray"},
            {"thrust": lambda _: Float64MultiArray(data=[60.0, 40.0, 0.0, 0.0])},
        ),
        (
            Odometry,
            {"thrust_type": "Float64"},
            {
                f"thrust/{name}": lambda _, value=value: Float64(data=value)
                for name, value in zip(FERRY.command_names, (60.0, 40.0, 0.0, 0.0), strict=True)
            },
        ),
    ],
    ids=["Wrench", "JointState", "Float64MultiArray", "Float64"],
)
def test_every_input_type_gives_the_same_force(probe, kind, parameters, topics):
    probe.start("dob_observer", vessel="milliampere", velocity_type=kind.__name__, **parameters)
    boat = Boat(probe, **topics, odom=lambda stamp: odometry(stamp, kind))
    assert boat.sail(150) == pytest.approx(DRAG - 100, abs=0.1)


def test_qos_can_be_overridden(probe):
    override = f"qos_overrides.{probe.namespace}/thrust.subscription.depth:=7"
    probe.start("dob_observer", "-p", override, vessel="otter", qos_reliability="reliable")
    probe.wait(lambda: probe.node.get_subscriptions_info_by_topic(f"{probe.namespace}/odom"))
    (info,) = probe.node.get_subscriptions_info_by_topic(f"{probe.namespace}/odom")
    assert info.qos_profile.reliability.name == "RELIABLE"


@pytest.mark.parametrize(
    ("name", "signals"),
    [
        *sweep([("dob_observer", [signal.SIGINT])]),
        ("dob_observer", [signal.SIGTERM]),
        ("dob_observer", [signal.SIGINT] * 40),
        ("dob_simulator", [signal.SIGINT]),
        ("dob_station_keeper", [signal.SIGTERM]),
    ],
)
def test_a_signal_ends_it_quietly(probe, name, signals):
    node = probe.start(name, vessel="otter")
    probe.wait(lambda: "vessel otter" in node.said)
    process = node.process
    for number in signals:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.send_signal(number)
            probe.spin(0.01)
    assert node.guard.wait(20) == 0
    assert all(line.startswith(("[INFO]", "[WARN]")) for line in node.said.splitlines())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no vessel given"),
        (["-p", "vesel:=otter"], "did you mean 'vessel'"),
        (["-p", "vessel:=otter", "-p", "warmup:=-1"], "warmup must be at least 0"),
        (["-p", "vessel:=otter", "-p", "velocity_type:=Odometri"], "did you mean 'Odometry'"),
        (["-p", "vessel:=otter", "-p", "velocity_fields:=[a,b,c]"], "no numbers at a, b, c"),
        (["--params-file", "absent.yaml"], "cannot read absent.yaml"),
        (["-p", "qos_overrides./odom.subscription.reliability:=relaible"], "mean 'reliable'"),
        (["-p", "qos_overrides./odom.subscription.depth:=deep"], "must be a whole number"),
    ],
)
def test_a_bad_set_up_is_one_line(arguments, message):
    command = [executable("dob_observer"), "--ros-args", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    (line,) = [line for line in result.stderr.splitlines() if not line.startswith("[INFO]")]
    assert message in line


def test_it_runs_without_the_message_package_plots_bags_or_blas_threads():
    code = """
import sys
import time
sys.modules["dob_framework_msgs"] = None
from dob_framework.nodes import main
main.use_one_thread()
import numpy, psutil
threads = psutil.Process().num_threads()
import rclpy
from dob_framework.nodes.observer import NODE
rclpy.init(args=["--ros-args", "-p", "vessel:=otter", "-p", "estimator:=adaptive"])
NODE().destroy_node()
rclpy.shutdown()
print(threads, sorted({"matplotlib", "rosbags", "scipy", "tqdm"} & set(sys.modules)))
"""
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    said = subprocess.check_output([sys.executable, "-c", code], env=environment, timeout=60)
    assert said == b"1 []\n"


frames = st.text("abcø/_", max_size=12)
numbers = st.floats(-1e6, 1e6)


@given(st.integers(0, 2**31 * 10**9 - 1), frames, frames, st.lists(numbers, min_size=7, max_size=7))
def test_our_wire_format_agrees_with_rclpys(stamp, world, body, values):
    message = Odometry(header=header(stamp, world), child_frame_id=body)
    place, twist = message.pose.pose, message.twist.twist
    place.position.x, place.position.y, place.orientation.x, place.orientation.z = values[:4]
    twist.linear.x, twist.linear.y, twist.angular.z = force = tuple(values[4:])
    expected = messages.velocity_reader("Odometry", ())(message)
    assert cdr.read_odometry(serialize_message(message)) == expected
    assert cdr.read_odometry(serialize_message(message)[:-9]) is None

    stamped = WrenchStamped(header=header(stamp, body), wrench=wrench(force))
    assert cdr.read_wrench(serialize_message(stamped)) == (stamp, force)
    assert deserialize_message(cdr.write_wrench(stamp, body, force), WrenchStamped) == stamped
