"""Every way of installing gives a package that runs from any folder."""

import os
import shutil
import subprocess
import sys

import pytest
from ros_support import require
from support import ROOT

PARTS = ("dob_framework", "launch", "config", "resource", "msg")
FILES = ("package.xml", "setup.py", "setup.cfg", "pyproject.toml")


def run(*command, **options):
    words = [str(word) for word in command]
    result = subprocess.run(words, capture_output=True, text=True, timeout=200, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "src" / "dob_framework"
    for name in PARTS:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in FILES:
        shutil.copy(ROOT / name, copy)
    return copy


def assert_works(dob, site, folder):
    shutil.rmtree(folder / "src")
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import dob_framework as d; print(d.__file__)", **options)
    assert where.startswith(str(site))
    run(dob, "simulate", "demo", "--vessel", "otter", "-o", "log.csv", **options)
    said = run(dob, "replay", "log.csv", "--vessel", "otter", "--report", "trip.html", **options)
    assert said.startswith("2400 estimates")


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_installs_it(source, tmp_path, route):
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if route == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.com")
        for step in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Test")):
            run(*git, *step)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", tmp_path / "site", package)
    assert_works(tmp_path / "site/bin/dob", tmp_path / "site", tmp_path)


def test_colcon_builds_it_as_a_ros_package(source, tmp_path):
    require("colcon_ros", "DOB_REQUIRE_MSGS")
    colcon = (sys.executable, "-m", "colcon")
    listed = run(*colcon, "list", "--base-paths", source, source / "msg", cwd=tmp_path)
    assert "(ros.ament_python)" in listed
    assert "(ros.ament_cmake)" in listed
    run(*colcon, "build", cwd=tmp_path)
    prefix = tmp_path / "install/dob_framework"
    assert len(list(prefix.glob("share/dob_framework/launch/*.launch.py"))) == 5
    assert (prefix / "share/ament_index/resource_index/packages/dob_framework").exists()
    assert (prefix / "lib/dob_framework/dob_observer").exists()
    site = next(prefix.glob("**/python3*/*-packages"))
    assert_works(prefix / "lib/dob_framework/dob", site, tmp_path)
