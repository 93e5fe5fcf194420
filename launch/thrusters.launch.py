"""The observer reads thruster commands, and works out the thrust from the vessel file."""

from typing import Any

from dob_framework.nodes.launching import SIMULATION, Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    return [
        launch.simulator(thrust_type="JointState", scenario=launch.value("scenario", "crossing")),
        launch.observer(thrust_type="JointState", vessel=launch.simulated_vessel()),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(_nodes, **SIMULATION)
