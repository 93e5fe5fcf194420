"""Starting a node, and ending it quietly."""

import signal
import sys
import tempfile
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.atomic import rehearse
from dob_framework.files.paths import one_line
from dob_framework.files.signals import ending_signals
from dob_framework.nodes.parameter_files import with_plain_files
from dob_framework.threads import use_one_thread

NO_ROS = 'ROS 2 is not available: source its setup file, or run pip install ".[ros]"'


def run(name: str) -> int:
    use_one_thread()
    stops: list[int] = []
    signals = [signal.SIGINT, *ending_signals()]
    for number in signals:
        signal.signal(number, lambda received, _: stops.append(received))
    try:
        _spin(name, stops)
    except (InputError, OSError) as error:
        _say(f"dob_{name}: {one_line(error)}")
        return 1
    finally:
        for number in signals:  # a second Ctrl-C must not cut the exit short
            signal.signal(number, signal.SIG_IGN)
    return 0


def _spin(name: str, stops: list[int]) -> None:
    try:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions
    except ImportError:
        raise InputError(NO_ROS) from None

    with ExitStack() as stack:
        arguments = sys.argv
        if "--params-file" in arguments:  # otherwise the node needs no disk
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            arguments = with_plain_files(arguments, Path(folder))
        arguments = [*arguments, *_logging_arguments()]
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


def _logging_arguments() -> list[str]:
    """ROS would refuse to start without a log file, as on a read-only disk."""
    from rclpy.logging import get_logging_directory

    try:
        folder = get_logging_directory()
        folder.mkdir(parents=True, exist_ok=True)
        rehearse(folder / "log file")
    except (InputError, OSError, RuntimeError) as error:
        _say(f"no ROS log file is kept: {one_line(error)}")
        return ["--ros-args", "--disable-external-lib-logs"]
    return []


def _say(text: str) -> None:
    with suppress(OSError):
        print(text, file=sys.stderr)


def observer() -> int:
    return run("observer")


def simulator() -> int:
    return run("simulator")


def station_keeper() -> int:
    return run("station_keeper")
