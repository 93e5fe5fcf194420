"""What the launch files share."""

import os
from collections.abc import Callable, Mapping
from dataclasses import Field
from typing import Any

from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.logging import get_logger
from launch_ros.actions import Node

from dob_framework.nodes.launch_arguments import (
    KEEPER,
    OBSERVER,
    SIMULATOR,
    LaunchArguments,
    strangers,
)
from dob_framework.settings.nodes import SimulatorSettings
from dob_framework.settings.observer import Settings
from dob_framework.settings.parameters import describe_allowed, describe_default
from dob_framework.simulation.simulator import Simulator
from launch import LaunchDescription


def _described(spec: "Field[Any]") -> str:
    allowed, default = describe_allowed(spec), describe_default(spec)
    parts = (allowed and f"Allowed: {allowed}.", default and f"The node's default is {default}.")
    return " ".join(filter(None, (spec.metadata["doc"], *parts)))


_COMMON = {
    "namespace": ("", "The namespace of the nodes and their topics."),
    "params_file": ("", "A parameter file. Launch arguments override it."),
    "use_sim_time": ("", "true or false: follow /clock."),
    **{spec.name: ("", _described(spec)) for spec in Settings.specs()},
}
SIMULATION = {
    "scenario": ("", "A built-in scenario's name, or a scenario file."),
    "speed": ("", "Simulated seconds in one real second."),
    "seed": ("", "Picks the gusts and the noise."),
    "lockstep": ("", "true or false: the simulator waits for the other nodes at each step."),
}


class Launch(LaunchArguments):
    def node(self, name: str, ros_arguments: list[str]) -> Node:
        return Node(
            package="dob_framework",
            executable=name,
            name=name,
            namespace=self.namespace,
            ros_arguments=ros_arguments,
            output="screen",
        )

    def simulated(self, name: str, wiring: Mapping[str, object], **defaults: object) -> Node:
        """A node that is given no vessel has another node's, or else the scenario's."""
        vessel = self.value("vessel", SIMULATOR, OBSERVER, KEEPER)
        if vessel is None:
            scenario = self.value("scenario", SIMULATOR) or defaults.get("scenario")
            vessel = Simulator.load(str(scenario or SimulatorSettings.scenario)).vessel_source
        return self.node(
            name, self.ros_arguments(name, {"vessel": str(vessel), **defaults}, wiring)
        )


def describe(
    build: Callable[[Launch], list[Any]], **extra: tuple[str | None, str]
) -> LaunchDescription:
    """Each extra argument is (default, description). A default of None makes it required."""
    declared = _COMMON | extra

    def actions(context: Any) -> list[Any]:
        given, included = context.launch_configurations, _included(context)
        for error in strangers(given, declared, included):
            if not included:
                raise error
            get_logger("dob_framework").warning(f"{error} It is ignored.")
        return build(Launch({name: given[name] for name in declared}))

    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in declared.items()
    ]
    # Outside a group, our empty defaults would hide those of every file that is included later.
    return LaunchDescription([GroupAction([*arguments, OpaqueFunction(function=actions)])])


def _included(context: Any) -> bool:
    """Whether another file leads here. `ros2 launch` starts by including the file it is given."""
    try:
        (first,) = context.locals.event.launch_description.entities
        path = os.path.abspath(first.launch_description_source.location)
        return bool(path != context.locals.current_launch_file_path)
    except (AttributeError, ValueError):
        return True
