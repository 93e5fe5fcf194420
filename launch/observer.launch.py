"""The observer alone, on board. Give vessel:= or params_file:=."""

from typing import Any

from dob_framework.nodes.launch_arguments import OBSERVER
from dob_framework.nodes.launching import Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    return [launch.node(OBSERVER, launch.ros_arguments(OBSERVER, {}, {}))]


def generate_launch_description() -> LaunchDescription:
    return describe(_nodes)
