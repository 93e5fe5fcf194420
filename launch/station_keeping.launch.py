"""Simulator, observer and station keeper in a closed loop."""

from typing import Any

from dob_framework.nodes.launch_arguments import KEEPER, OBSERVER, SIMULATOR
from dob_framework.nodes.launching import SIMULATION, Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    return [
        launch.simulated(SIMULATOR, {"thrust_source": "topic"}),
        # The observer reads the thrust that the vessel really gets, after limits and lag.
        launch.simulated(OBSERVER, {"thrust_topic": "thrust/applied"}, estimator="adaptive"),
        launch.simulated(KEEPER, {}),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(_nodes, **SIMULATION)
