"""The observer with the simulator."""

from typing import Any

from dob_framework.nodes.launch_arguments import OBSERVER, SIMULATOR
from dob_framework.nodes.launching import SIMULATION, Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    return [launch.simulated(name, {}) for name in (SIMULATOR, OBSERVER)]


def generate_launch_description() -> LaunchDescription:
    return describe(_nodes, **SIMULATION)
