"""The observer reads thruster commands, and works out the thrust from the vessel file."""

from typing import Any

from dob_framework.nodes.launch_arguments import OBSERVER, SIMULATOR
from dob_framework.nodes.launching import SIMULATION, Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    wiring = {"thrust_type": "JointState"}
    return [launch.simulated(name, wiring, scenario="crossing") for name in (SIMULATOR, OBSERVER)]


def generate_launch_description() -> LaunchDescription:
    return describe(_nodes, **SIMULATION)
