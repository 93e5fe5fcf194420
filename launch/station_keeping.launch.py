"""Simulator, observer and station keeper in a closed loop."""

from typing import Any

from dob_framework.files.section import to_flag
from dob_framework.nodes.launch_arguments import KEEPER, OBSERVER, SIMULATOR
from dob_framework.nodes.launching import SIMULATION, Launch, describe
from dob_framework.settings.nodes import SimulatorSettings
from dob_framework.simulation.simulator import Simulator
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    weathervane = launch.value("weathervane", KEEPER)
    if weathervane is None:
        scenario = launch.value("scenario", SIMULATOR) or SimulatorSettings.scenario
        weathervane = Simulator.load(str(scenario)).skipper.weathervane
    turns = to_flag(weathervane, "weathervane")
    return [
        launch.simulated(SIMULATOR, {"thrust_source": "topic"}),
        # The observer reads the thrust that the vessel really gets, after limits and lag.
        launch.simulated(
            OBSERVER, {"thrust_topic": "thrust/applied"}, estimator="adaptive", margin=turns
        ),
        launch.simulated(KEEPER, {"weathervane": turns}),
    ]


def generate_launch_description() -> LaunchDescription:
    text = "true or false: turn to the best heading. The default is the scenario's."
    return describe(_nodes, **SIMULATION, weathervane=("", text))
