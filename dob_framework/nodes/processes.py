"""Running nodes as child processes that cannot outlive their use."""

import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any


def ros_arguments(parameters: Mapping[str, object]) -> list[str]:
    pairs = (("-p", f"{name}:={value}") for name, value in parameters.items())
    return ["--ros-args", *(word for pair in pairs for word in pair)]


def node_command(name: str, parameters: Mapping[str, object]) -> list[str]:
    return [sys.executable, "-m", "dob_framework.nodes", name, *ros_arguments(parameters)]


@contextmanager
def child(
    command: Sequence[str], limit: float, log: IO[Any] | None = None
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run `command` for the block. It ends after `limit` seconds even if this process is killed."""
    guard = ["timeout", "-k", "5", f"{limit:g}"] if shutil.which("timeout") else []
    process = subprocess.Popen([*guard, *command], stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
