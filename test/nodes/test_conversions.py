import pytest
from ros_support import require

require("rclpy", "DOB_REQUIRE_ROS")

import geometry_msgs.msg
from nav_msgs.msg import Odometry

from dob_framework.errors import InputError
from dob_framework.nodes.conversions import message_class


@pytest.mark.parametrize("name", ["Odometry", "nav_msgs/Odometry", "nav_msgs/msg/Odometry"])
def test_a_type_is_found_by_any_form_of_its_name(name):
    assert message_class(name) is Odometry


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("boat_msgs/msg/Thrust", "needs the package boat_msgs; .* ros-humble-boat-msgs`, or build"),
        ("nav_msgs/msg/Odometri", "unknown nav_msgs message type 'Odometri'; .* 'Odometry'"),
        ("nav_msgs/msg/__name__", "unknown nav_msgs message type"),
        ("Odometri", "did you mean 'Odometry'"),
        ("/msg/Odometry", "not of the form package/msg/Type"),
        (".nav_msgs/msg/Odometry", "not of the form package/msg/Type"),
    ],
)
def test_a_missing_type_names_the_cause_and_the_remedy(name, said, monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with pytest.raises(InputError, match=said):
        message_class(name)


def test_a_package_that_is_there_but_broken_is_not_called_missing(tmp_path, monkeypatch):
    (tmp_path / "broken_msgs").mkdir()
    (tmp_path / "broken_msgs/msg.py").write_text("import absent_msgs")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="broken_msgs does not load: .*absent_msgs"):
        message_class("broken_msgs/msg/Thrust")


@pytest.mark.parametrize("name", ["Pose2D", "geometry_msgs/msg/Pose2D"])
def test_pose2d_is_refused_with_its_successor_where_ros_lacks_it(name, monkeypatch):
    monkeypatch.delattr(geometry_msgs.msg, "Pose2D", raising=False)
    with pytest.raises(InputError, match="Lyrical removed; publish a PoseStamped"):
        message_class(name)
