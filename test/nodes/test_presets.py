"""Each stack's own message types and QoS over DDS, and a bag as replay.launch.py plays it."""

import sys

import pytest
from ros_support import executable, require
from support import DATA, needs_data, sweep

require("rclpy", "DOB_REQUIRE_ROS")

import sensor_messages
from bag_player import assert_as_replayed, play

from dob_framework import InputError
from dob_framework.nodes.conversions import message_class
from dob_framework.nodes.launch_arguments import OBSERVER, READY, LaunchArguments
from yardsticks import recordings as rec

TRIP = list(rec.trip(seed=14, duration=18))[-100:]  # it is armed on the way
PACKAGES = {"mavros": "mavros_msgs", "vrx": "sensor_msgs", "stonefish": "stonefish_ros2"}


def start(probe, ros_arguments):
    node = probe.run(
        [executable(OBSERVER), "--ros-args", *ros_arguments, "-r", f"__ns:={probe.namespace}"]
    )
    probe.wait(lambda: READY in node.said)


@pytest.fixture
def boat(tmp_path):
    (tmp_path / "boat.yaml").write_text(rec.BOAT)
    return str(tmp_path / "boat.yaml")


@pytest.mark.parametrize("preset", PACKAGES)
def test_a_preset_and_a_vessel_are_all_that_a_stack_needs(probe, boat, preset):
    require(f"{PACKAGES[preset]}.msg", "DOB_REQUIRE_MSGS")
    bag = rec.record_as(preset, probe.folder, TRIP)
    launch = LaunchArguments({"vessel": boat, "preset": preset, "estimator": "adaptive"})
    start(probe, launch.ros_arguments(OBSERVER, {}, {}))
    answers = play(probe, bag, best_effort=["/mavros/local_position/odom"])
    assert_as_replayed(probe, answers, bag, "--vessel", boat, "--estimator", "adaptive")


def test_any_type_that_replay_can_map_the_node_can_too(probe, boat):
    def messages():
        for stamp, (record, (left, right), _) in rec.stamped(TRIP):
            head, (u, v, r) = rec.header(stamp), record.measured
            speeds = rec.new("sensor_msgs/msg/JointState", header=head, velocity=[r, u, v])
            yield rec.Message("/speeds", stamp, speeds)
            point = {"x": right, "z": left}
            motors = rec.new("geometry_msgs/msg/PointStamped", header=head, point=point)
            yield rec.Message("/motors", stamp + 1, motors)

    bag, file = rec.write_bag(probe.folder / "odd.mcap", messages()), probe.folder / "odd.yaml"
    file.write_text(f"""
        vessel: {boat}
        estimator: adaptive
        velocity_topic: speeds
        velocity_type: sensor_msgs/msg/JointState
        velocity_fields: ["velocity[1]", "velocity[2]", "velocity[0]"]
        thrust_topic: motors
        thrust_type: geometry_msgs/msg/PointStamped
        thruster_fields: [point.z, point.x]
        thruster_unit: newtons
    """)
    start(probe, ["--params-file", file])
    answers = play(probe, bag)
    assert_as_replayed(probe, answers, bag, "--config", file)
    assert answers[-1].wrench.force.x == pytest.approx(TRIP[-1].record.truth[0], abs=5)


SENSORS = {
    "nmea": "velocity_topic: vel, velocity_type: TwistStamped, pose_topic: heading,"
    " pose_type: QuaternionStamped, pose_axes: marine",
    "odometry_gps": "velocity_source: position",
    "marine_odometry": "",
    "dvl": "velocity_topic: dvl, velocity_type: Dvl",
}


@pytest.mark.parametrize("name", sweep(SENSORS, "marine_odometry"))
def test_what_replay_makes_of_a_sensor_the_node_does_too(probe, boat, name):
    if name == "dvl":
        pytest.importorskip("marine_acoustic_msgs.msg")
    messages = sensor_messages.published(TRIP[::2], getattr(sensor_messages, name))
    bag, file = rec.write_bag(probe.folder / "trip.mcap", messages), probe.folder / "trip.yaml"
    file.write_text(f"{{vessel: {boat}, estimator: adaptive, {SENSORS[name]}}}")
    start(probe, ["--params-file", file])
    assert_as_replayed(probe, play(probe, bag), bag, "--config", file)


def test_a_missing_message_package_is_named():
    with pytest.raises(InputError, match=r"needs the package absent_msgs; run `sudo apt install"):
        message_class("absent_msgs/msg/Thrust")


def test_stonefish_is_not_said_to_come_from_apt(monkeypatch):
    monkeypatch.setitem(sys.modules, "stonefish_ros2.msg", None)
    with pytest.raises(InputError, match="github.com/patrykcieslak/stonefish_ros2") as error:
        message_class("stonefish_ros2/msg/ThrusterState")
    assert "apt" not in str(error.value)


@needs_data
def test_the_node_of_replay_launch_gives_dob_replays_output_from_the_first_message(probe):
    bag, vessel = DATA / "vtec/zigzag_ros2", str(DATA / "vtec/vessel.yaml")
    start(probe, LaunchArguments({"vessel": vessel, "bag": str(bag)}).replaying_observer())
    answers = play(probe, bag, clock=True, most=1500)
    assert_as_replayed(probe, answers, bag, "--vessel", vessel, count=400)
