"""What the launch files share."""

from collections.abc import Callable, Mapping
from typing import Any

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from dob_framework.nodes.launch_arguments import KEEPER, OBSERVER, SIMULATOR, LaunchArguments
from dob_framework.settings.nodes import SimulatorSettings
from dob_framework.settings.presets import PRESETS
from dob_framework.simulation.simulator import Simulator
from launch import LaunchDescription

_COMMON = {
    "namespace": ("", "The namespace of the nodes and their topics."),
    "params_file": ("", "A parameter file. Launch arguments override it."),
    "use_sim_time": ("", "true or false: follow /clock."),
    "vessel": ("", "A built-in vessel's name, or a vessel file."),
    "estimator": ("", "cascade, paper or adaptive."),
}
PRESET = {"preset": ("", f"A stack's topics, types and axes: {', '.join(PRESETS)}.")}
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
        return build(Launch({name: context.launch_configurations[name] for name in declared}))

    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in declared.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=actions)])
