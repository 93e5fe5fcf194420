"""Starting a node, and ending it quietly."""

import signal
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from dob_framework.errors import InputError, printable
from dob_framework.nodes.parameter_files import with_plain_files
from dob_framework.threads import use_one_thread

NO_ROS = 'ROS 2 is not available: source its setup file, or run pip install ".[ros]"'
_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def run(name: str) -> int:
    use_one_thread()
    stops: list[int] = []
    for number in _SIGNALS:
        signal.signal(number, lambda received, _: stops.append(received))
    try:
        _spin(name, stops)
    except InputError as error:
        print(f"dob_{name}: {printable(str(error))}", file=sys.stderr)
        return 1
    finally:
        for number in _SIGNALS:  # a second Ctrl-C must not cut the exit short
            signal.signal(number, signal.SIG_IGN)
    return 0


def _spin(name: str, stops: list[int]) -> None:
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions
    except ImportError:
        raise InputError(NO_ROS) from None

    with tempfile.TemporaryDirectory() as folder:
        arguments = with_plain_files(sys.argv, Path(folder))
        try:
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(f"bad ROS arguments: {error}") from None
    try:
        node = import_module(f"dob_framework.nodes.{name}").NODE()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        # Every node has a steady timer, so the wait ends and a signal is seen without any input.
        while not stops and not node.finished:
            executor.spin_once()
        node.destroy_node()
    finally:
        rclpy.try_shutdown()


def observer() -> int:
    return run("observer")


def simulator() -> int:
    return run("simulator")


def station_keeper() -> int:
    return run("station_keeper")
