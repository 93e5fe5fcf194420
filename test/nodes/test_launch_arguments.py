"""What a launch file makes of its arguments. This needs no ROS."""

import json

import pytest

from dob_framework import InputError
from dob_framework.nodes.launch_arguments import OBSERVER, LaunchArguments, strangers
from dob_framework.settings.observer import Settings


def test_each_kind_of_parameter_reaches_the_observer():
    typed = {"learn": "true", "sensor_x": "-1e-1", "axis_gains": "[1, 2, 0.5]", "imu_topic": '""'}
    typed |= {"velocity_fields": "[data[0], data[1], a.z]", "qos_depth": "7", "warmup": ""}
    words = LaunchArguments(typed).ros_arguments(OBSERVER, {}, {})
    values = {name: json.loads(text) for name, text in (w.split(":=") for w in words[1::2])}
    assert Settings().with_values(values) == Settings(
        learn=True,
        sensor_x=-0.1,
        axis_gains=(1, 2, 0.5),
        imu_topic="",
        velocity_fields=("data[0]", "data[1]", "a.z"),
        qos_depth=7,
    )


def test_an_argument_that_the_wiring_would_override_is_refused():
    launch = LaunchArguments({"thrust_type": "Wrench"})
    with pytest.raises(InputError, match="needs thrust_type to be JointState"):
        launch.ros_arguments(OBSERVER, {}, {"thrust_type": "JointState"})


def test_an_unknown_argument_is_named_unless_it_may_be_a_parents():
    given, declared = ["learn", "lern", "gps_topic", "launch-prefix"], ["learn", "pose_topic"]
    first, second = map(str, strangers(given, declared, included=False))
    assert first == "unknown launch argument 'lern'; did you mean 'learn'?"
    assert "'gps_topic'" in second
    assert [str(error) for error in strangers(given, declared, included=True)] == [first]
