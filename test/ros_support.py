"""Installed nodes as processes, and a probe that talks to them over DDS."""

import os
import shutil
import sysconfig
import time
from importlib import import_module
from pathlib import Path

import psutil
import pytest

from dob_framework.nodes.processes import child, ros_arguments


def require(module, variable):
    """Skip without `module`, unless the environment says that it must be there."""
    if os.environ.get(variable):
        return import_module(module)
    return pytest.importorskip(module, reason=f"{module} is not installed")


def executable(name):
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    folders = [sysconfig.get_path("scripts"), *(f"{p}/lib/dob_framework" for p in prefixes)]
    return shutil.which(name, path=os.pathsep.join(folders))


class Running:
    def __init__(self, guard, log):
        self.guard, self._log = guard, log

    @property
    def process(self):
        return psutil.Process(self.guard.pid).children()[0]

    @property
    def said(self):
        return self._log.read_text()


class Probe:
    """Everything happens in a namespace of its own."""

    def __init__(self, rclpy, stack, folder: Path, namespace):
        self._stack, self.folder, self.namespace = stack, folder, namespace
        self.node = rclpy.create_node("probe", namespace=namespace)
        stack.callback(self.node.destroy_node)
        self._executor = rclpy.executors.SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._started = []

    def start(self, name, *extra, **parameters):
        command = [executable(name), *ros_arguments(parameters), *map(str, extra)]
        return self.run([*command, "-r", f"__ns:={self.namespace}"])

    def run(self, command):
        path = self.folder / f"{len(self._started)}.log"
        log = self._stack.enter_context(path.open("w"))
        self._started.append(Running(self._stack.enter_context(child(command, 120, log)), path))
        return self._started[-1]

    def wait(self, condition, seconds=40):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, [running.said for running in self._started]
            self._executor.spin_once(0.02)

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end)

    def collect(self, kind, topic):
        received = []
        self.node.create_subscription(kind, topic, lambda message: received.append(message), 5000)
        return received

    def call(self, kind, name, request):
        """A reply can be lost while discovery is still under way, so ask again."""
        client = self.node.create_client(kind, name)
        self.wait(client.service_is_ready)
        futures = []

        def answered():
            if not futures or time.monotonic() > futures[-1][0] + 3:
                futures.append((time.monotonic(), client.call_async(request)))
            return futures[-1][1].done()

        self.wait(answered)
        return futures[-1][1].result()
