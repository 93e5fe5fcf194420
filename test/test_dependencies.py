"""Whatever is imported is declared, and every lower bound is a version that gets run."""

import ast
import re
import runpy
import sys
from importlib.metadata import requires
from xml.etree import ElementTree

import pytest
from support import ROOT

# Module: its name for pip, and its key in rosdep/python.yaml of github.com/ros/rosdistro.
LIBRARIES = {
    "backports": ("backports.zstd", "python3-rosbags-pip"),
    "hypothesis": ("hypothesis", "python3-hypothesis"),
    "lz4": ("lz4", "python3-rosbags-pip"),
    "matplotlib": ("matplotlib", "python3-matplotlib"),
    "numpy": ("numpy", "python3-numpy"),
    "psutil": ("psutil", "python3-psutil"),
    "pymavlink": ("pymavlink", "python3-pymavlink-pip"),
    "pynmea2": ("pynmea2", "python3-pynmea2"),
    "pytest": ("pytest", "python3-pytest"),
    "pytest_timeout": ("pytest-timeout", "python3-pytest-timeout"),
    "rosbags": ("rosbags", "python3-rosbags-pip"),
    "scipy": ("scipy", "python3-scipy"),
    "tqdm": ("tqdm", "python3-tqdm"),
    "yaml": ("PyYAML", "python3-yaml"),
}
NO_WHEELS = {"launch", "launch_ros"}
# What needs one of these says so, or is skipped, where it is missing.
OPTIONAL = {"dob_framework_msgs", "mavros_msgs", "selenium"}
OURS = {"dob_framework", "yardsticks", *(path.stem for path in ROOT.glob("test/*"))}
STANDARD = {*sys.stdlib_module_names, "compression"}  # which is new in Python 3.14


@pytest.fixture
def setup(monkeypatch):
    arguments = {}
    monkeypatch.setattr(pytest.importorskip("setuptools"), "setup", arguments.update)
    runpy.run_path(str(ROOT / "setup.py"))
    return {"install": arguments["install_requires"], **arguments["extras_require"]}


def imported(*folders):
    names = set()
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - STANDARD - OURS - OPTIONAL


def test_no_test_imports_a_benchmark():
    assert "benchmarks" not in imported("test", "yardsticks")


def name_of(requirement):
    return re.match(r"[\w.-]+", requirement)[0]


def keys(*tags):
    package = ElementTree.parse(ROOT / "package.xml")
    return {element.text for tag in tags for element in package.iter(tag)}


@pytest.mark.parametrize(
    ("folders", "groups", "tags"),
    [
        (["dob_framework", "launch"], ["install", "ros", "ardupilot"], ["exec_depend"]),
        (["test"], ["install", "ros", "test"], ["exec_depend", "test_depend"]),
    ],
    ids=["package", "tests"],
)
def test_every_import_is_declared_to_pip_and_to_rosdep(setup, folders, groups, tags):
    for_pip = {name_of(requirement) for group in groups for requirement in setup[group]}
    for_rosdep = keys(*tags)
    modules = imported(*folders)
    assert {"numpy", "rclpy"} < modules
    for module in modules:
        # Anything else must be a ROS 2 package, whose key is its name.
        name, key = LIBRARIES.get(module, (f"ros-{module.replace('_', '-')}", module))
        assert name in for_pip or module in NO_WHEELS, f"setup.py lacks {module}"
        extra = name in map(name_of, setup["ardupilot"])
        assert key in for_rosdep or extra, f"package.xml lacks {module}"


def test_rosdep_is_given_only_python_keys_that_exist():
    declared = {key for key in keys("exec_depend", "test_depend") if key.startswith("python")}
    assert declared <= {key for _, key in LIBRARIES.values()}


def test_rosbags_brings_the_libraries_that_have_no_rosdep_key():
    brought = {
        name_of(line).replace("-", ".") for line in requires("rosbags") if "extra" not in line
    }
    assert {"lz4", "backports.zstd"} <= brought


def test_every_lower_bound_is_the_version_that_test_oldest_runs(setup):
    pins = dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", (ROOT / "scripts/oldest.txt").read_text()))
    rclpy = [line for line in setup["ros"] if name_of(line) == "ros-rclpy"]
    for line in (*setup["install"], *setup["ardupilot"], *setup["test"], *rclpy):
        assert re.findall(r">=([\d.]+)", line) == [pins[name_of(line)]]
