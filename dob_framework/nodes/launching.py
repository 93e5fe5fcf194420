"""What the launch files share."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from dob_framework.files.section import to_flag
from dob_framework.settings.files import read_parameter_file
from dob_framework.settings.nodes import SimulatorSettings
from dob_framework.simulation.simulator import Simulator
from launch import LaunchDescription

_COMMON = {
    "namespace": ("", "The namespace of the nodes and their topics."),
    "params_file": ("", "A parameter file. Launch arguments override it."),
    "use_sim_time": ("false", "Follow /clock."),
    "vessel": ("", "A built-in vessel's name, or a vessel file."),
    "estimator": ("", "cascade, paper or adaptive."),
}
SIMULATION = {
    "scenario": ("", "A built-in scenario's name, or a scenario file."),
    "speed": ("", "Simulated seconds in one real second."),
    "seed": ("", "Picks the gusts and the noise."),
}


class Launch:
    """The launch arguments, and nodes that take them. An empty argument counts as not given."""

    def __init__(self, arguments: Mapping[str, str]) -> None:
        self.arguments = arguments
        name = arguments["params_file"]
        self._files = [str(Path(name).expanduser())] if name else []
        sections = read_parameter_file(Path(self._files[0])).values() if name else ()
        self._filed = {key: value for values in sections for key, value in values.items()}

    def value(self, name: str, default: str = "") -> str:
        """From the launch argument, or else the parameter file."""
        return self.arguments.get(name) or str(self._filed.get(name) or default)

    def node(self, name: str, takes: tuple[str, ...], **fixed: object) -> Node:
        values: dict[str, object] = {k: self.arguments[k] for k in takes if self.arguments[k]}
        values["use_sim_time"] = to_flag(self.arguments["use_sim_time"], "use_sim_time")
        return Node(
            package="dob_framework",
            executable=name,
            name=name,
            namespace=self.arguments["namespace"],
            parameters=[*self._files, values | fixed],
            output="screen",
        )

    def observer(self, **fixed: object) -> Node:
        return self.node("dob_observer", ("vessel", "estimator"), **fixed)

    def simulated_vessel(self) -> str:
        scenario = self.value("scenario", SimulatorSettings().scenario)
        return self.value("vessel") or str(Simulator.load(scenario).vessel_source)

    def simulator(self, **fixed: object) -> Node:
        takes = tuple(SIMULATION)
        return self.node("dob_simulator", takes, vessel=self.simulated_vessel(), **fixed)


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
