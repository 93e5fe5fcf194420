"""The observer with `ros2 bag play`. It ends when the bag does."""

from typing import Any

from launch.actions import ExecuteProcess, Shutdown

from dob_framework.nodes.launching import Launch, describe
from launch import LaunchDescription


def _nodes(launch: Launch) -> list[Any]:
    bag, rate = launch.arguments["bag"], launch.arguments["rate"]
    # The delay lets the observer subscribe before the first message.
    play = ["ros2", "bag", "play", bag, "--rate", rate, "--delay", "2", "--clock"]
    return [launch.observer(), ExecuteProcess(cmd=play, output="screen", on_exit=Shutdown())]


def generate_launch_description() -> LaunchDescription:
    return describe(
        _nodes,
        bag=(None, "The bag to play."),
        rate=("1.0", "How many times faster than real time to play it."),
        use_sim_time=("true", "Follow the /clock of the bag."),
    )
