"""The observer with `ros2 bag play`. It ends when the bag does."""

from typing import Any

from launch.actions import ExecuteProcess, RegisterEventHandler, Shutdown, TimerAction
from launch.event_handlers import OnProcessIO

from dob_framework.nodes.launch_arguments import OBSERVER, READY
from dob_framework.nodes.launching import Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    observer = launch.node(OBSERVER, launch.replaying_observer())
    end = TimerAction(period=1.0, actions=[Shutdown()])  # the last answers are still on their way
    player = [ExecuteProcess(cmd=launch.player(), output="screen", on_exit=[end])]

    def start_player(event: Any) -> Any:
        """However long the observer takes to start, it hears the first message."""
        return player.pop() if player and READY.encode() in event.text else None

    on_output = OnProcessIO(target_action=observer, on_stdout=start_player, on_stderr=start_player)
    return [RegisterEventHandler(on_output), observer]


def generate_launch_description() -> LaunchDescription:
    return describe(
        _nodes,
        bag=(None, "The bag to play."),
        rate=("1.0", "How many times faster than real time to play it."),
        use_sim_time=("", "Follow the /clock of the bag. Here that is the default."),
    )
