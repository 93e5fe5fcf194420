"""The parameters of the simulator and the station keeper. This module needs no ROS."""

from dataclasses import dataclass, fields

from dob_framework.errors import InputError
from dob_framework.settings.observer import Settings
from dob_framework.settings.parameters import Parameters, parameter


@dataclass(frozen=True)
class SimulatorSettings(Parameters):
    scenario: str = parameter("station", "A built-in scenario's name, or a scenario file.")
    vessel: str = parameter("", "A built-in vessel's name, or a file. Empty: the scenario's.")
    seed: int = parameter(-1, "Picks the gusts and the noise. -1: the scenario's.", (-1, 2**31))
    thrust_type: str = parameter(
        "WrenchStamped",
        "The type of thrust. JointState drives the vessel's thrusters.",
        ("WrenchStamped", "JointState"),
    )
    thrust_source: str = parameter(
        "auto",
        "scenario: play and publish the scenario's thrust. topic: obey thrust. auto: the first,"
        " until another node sends thrust.",
        ("auto", "scenario", "topic"),
    )
    speed: float = parameter(1.0, "Simulated seconds in one real second.", (0.01, 1000.0))
    lockstep: bool = parameter(
        False,
        "Wait at each odometry message for the controller and the observer. speed is then the"
        " upper limit, and thrust_source auto means topic.",
    )
    control_period: float = parameter(
        0.0,
        "In lockstep, the simulated time between the controller's answers, in s. 0: it answers"
        " every odometry message.",
        (0.0, 600.0),
    )
    publish_clock: bool = parameter(False, "Drive /clock. use_sim_time turns this on as well.")
    wait_for: int = parameter(0, "Start once odom has this many subscribers.", (0, 100))
    stop_at_end: bool = parameter(False, "Exit after the scenario's duration.")


@dataclass(frozen=True)
class KeeperSettings(Parameters):
    vessel: str = parameter("", "A built-in vessel's name, or a vessel file. Required.")
    target: tuple[float, ...] = parameter(
        (), "x and y in m, and heading in rad. Empty: the first pose.", (-1e9, 1e9), live=True
    )
    frequency: float = parameter(
        0.2,
        "The loop's natural frequency, in rad/s. With weathervane, it scales unless it is set.",
        (0.001, 10.0),
    )
    damping: float = parameter(1.0, "The loop's damping ratio.", (0.1, 10.0))
    feedforward: bool = parameter(True, "Feed the estimate forward.", live=True)
    weathervane: bool = parameter(False, "Turn to best_heading, in place of the target's heading.")
    timeout: float = parameter(1.5, "An older estimate or pose is stale, in s.", (0.01, 60.0))

    def check(self) -> None:
        if len(self.target) not in (0, 3):
            raise InputError("target must be [x, y, heading]")


NODE_SETTINGS: dict[str, type[Parameters]] = {
    "dob_observer": Settings,
    "dob_simulator": SimulatorSettings,
    "dob_station_keeper": KeeperSettings,
}


def meant_for_others(kind: type[Parameters]) -> set[str]:
    """Names that only our other nodes have. One `/**` section may serve all three."""
    everyone = {spec.name for settings in NODE_SETTINGS.values() for spec in fields(settings)}
    return everyone - {spec.name for spec in fields(kind)}
