"""The launch files, under the real `ros2 launch`. They need this package built by colcon."""

import shutil
import signal
from importlib.util import find_spec

import numpy as np
import pytest
from support import ROOT, dob

if not (find_spec("launch_ros") and shutil.which("ros2")):
    pytest.skip("launch_ros and ros2 come only with a ROS 2 installation", allow_module_level=True)

from bag_player import assert_as_replayed, play
from geometry_msgs.msg import WrenchStamped
from rcl_interfaces.srv import GetParameters

from dob_framework.inputs.messages import WRENCH_FIELDS, field_reader, stamp_of
from dob_framework.nodes.launch_arguments import READY
from yardsticks import recordings as rec

read = field_reader(WRENCH_FIELDS["WrenchStamped"])


def launch(probe, name, *arguments, namespace=None):
    path = ROOT / "launch" / f"{name}.launch.py"
    return probe.run(
        ["ros2", "launch", str(path), f"namespace:={namespace or probe.namespace}", *arguments]
    )


def assert_follows_the_truth(probe, estimates, truths):
    probe.wait(lambda: sum(any(read(message)) for message in estimates) > 150)
    probe.wait(lambda: len(truths) > 100)  # on a busy computer, one topic may be found late
    truth = {stamp_of(message): read(message) for message in truths}
    pairs = [(read(m), truth[stamp_of(m)]) for m in estimates[-100:] if stamp_of(m) in truth]
    estimated, true = np.array(pairs).swapaxes(0, 1)
    assert np.linalg.norm(estimated - true) < 0.4 * np.linalg.norm(true)


@pytest.mark.parametrize("name", ["simulation", "thrusters", "station_keeping", "observer"])
def test_the_estimate_follows_the_truth_and_ctrl_c_is_clean(probe, name):
    estimates = probe.collect(WrenchStamped, "disturbance")
    truths = probe.collect(WrenchStamped, "disturbance/true")
    arguments = ["use_sim_time:=true", "speed:=5"]
    if name == "station_keeping":
        arguments.append("lockstep:=true")
    if name == "observer":
        arguments = [f"params_file:={ROOT / 'config/milliampere.yaml'}"]
    running = launch(probe, name, *arguments)
    if name == "observer":  # so that the same gusts are judged, however long the launch takes
        probe.wait(lambda: READY in running.said)
        probe.start("dob_simulator", speed=5)
    assert_follows_the_truth(probe, estimates, truths)
    running.process.send_signal(signal.SIGINT)
    assert running.guard.wait(30) == 0
    assert "ERROR" not in running.said


@pytest.mark.parametrize("preset", ["mavros", "vrx", "stonefish"])
def test_a_stack_needs_only_its_preset_and_a_vessel(probe, preset):
    pytest.importorskip({"mavros": "mavros_msgs", "stonefish": "stonefish_ros2"}.get(preset, "sys"))
    boat = probe.folder / "boat.yaml"
    boat.write_text(rec.BOAT)
    bag = rec.record_as(preset, probe.folder, rec.trip(seed=14, duration=18))
    running = launch(probe, "observer", f"vessel:={boat}", f"preset:={preset}")
    probe.wait(lambda: READY in running.said)
    assert_as_replayed(probe, play(probe, bag), bag, "--vessel", boat)


def test_any_parameter_is_an_argument(probe):
    typed = ("estimator:=adaptive", "learn:=true", "axis_gains:=[1, 2, 3]", 'imu_topic:=""')
    launch(probe, "observer", "vessel:=otter", *typed)
    request = GetParameters.Request(names=["learn", "axis_gains", "imu_topic"])
    learn, gains, imu = probe.call(GetParameters, "dob_observer/get_parameters", request).values
    assert learn.bool_value and list(gains.double_array_value) == [1, 2, 3]
    assert imu.string_value == ""


def test_an_unknown_argument_ends_the_launch(probe):
    running = launch(probe, "observer", "vessel:=otter", "lern:=true")
    assert running.guard.wait(30) == 1
    assert "unknown launch argument 'lern'; did you mean 'learn'?" in running.said


def test_a_parent_keeps_its_own_arguments_and_its_later_defaults(probe):
    parent = probe.folder / "boat.launch.xml"
    parent.write_text(f"""<launch>
        <include file="{ROOT}/launch/observer.launch.py"><arg name="lern" value="true"/></include>
        <arg name="imu_topic" default="camera_imu"/>
        <log message="the camera reads $(var imu_topic)"/>
    </launch>""")
    typed = (f"namespace:={probe.namespace}", "vessel:=otter", "camera:=true")
    running = probe.run(["ros2", "launch", str(parent), *typed])
    probe.wait(lambda: READY in running.said)
    assert "did you mean 'learn'?" in running.said and "'camera'" not in running.said
    assert "the camera reads camera_imu" in running.said


@pytest.mark.skipif(not find_spec("ros2bag"), reason="ros2 bag is not installed")
def test_a_bag_plays_through_the_observer(probe):
    estimates = probe.collect(WrenchStamped, "/disturbance")
    truths = probe.collect(WrenchStamped, "/disturbance/true")
    assert dob("simulate", "demo", "-o", probe.folder / "bag") == 0
    launch(
        probe,
        "replay",
        f"bag:={probe.folder / 'bag'}",
        "vessel:=milliampere",
        "rate:=5",
        namespace="/",
    )
    assert_follows_the_truth(probe, estimates, truths)
