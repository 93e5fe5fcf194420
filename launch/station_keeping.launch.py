"""Simulator, observer and station keeper in a closed loop."""

from typing import Any

from dob_framework.nodes.launching import SIMULATION, Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    vessel, estimator = launch.simulated_vessel(), launch.value("estimator", "adaptive")
    return [
        launch.simulator(thrust_source="topic"),
        # The observer reads the thrust that the vessel really gets, after limits and lag.
        launch.observer(vessel=vessel, estimator=estimator, thrust_topic="thrust/applied"),
        launch.node("dob_station_keeper", (), vessel=vessel),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(_nodes, **SIMULATION)
