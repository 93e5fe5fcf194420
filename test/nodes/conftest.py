import itertools
from contextlib import ExitStack

import pytest
from ros_support import Probe, require

_numbers = itertools.count()


@pytest.fixture(scope="session")
def ros():
    rclpy = require("rclpy", "DOB_REQUIRE_ROS")
    require("rclpy.executors", "DOB_REQUIRE_ROS")
    rclpy.init(args=[])
    yield rclpy
    rclpy.try_shutdown()


@pytest.fixture
def probe(ros, tmp_path):
    with ExitStack() as stack:
        yield Probe(ros, stack, tmp_path, f"/boat{next(_numbers)}")
