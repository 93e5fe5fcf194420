"""Every way of installing gives a package that runs from any folder."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest
from ros_support import require
from support import ROOT

PARTS = (
    "benchmarks",
    "config",
    "dob_framework",
    "docs",
    "launch",
    "msg",
    "resource",
    "scripts",
    "test",
    "yardsticks",
)
FILES = (
    "LICENSE",
    "MANIFEST.in",
    "README.md",
    "package.xml",
    "pyproject.toml",
    "setup.cfg",
    "setup.py",
)
PIP = (sys.executable, "-m", "pip")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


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
    (folder / "short.yaml").write_text("{duration: 5, rate: 10}")
    run(dob, "simulate", "short.yaml", "--vessel", "otter", "-o", "log.csv", **options)
    said = run(dob, "replay", "log.csv", "--vessel", "otter", "--report", "trip.html", **options)
    assert said.startswith("50 estimates")


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def assert_pip_installs(package, folder):
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", folder / "site", package)
    assert files_in(folder / "site/dob_framework") == files_in(
        folder / "src/dob_framework/dob_framework"
    )
    assert {path.parent.name for path in folder.glob("site/*/__init__.py")} == {"dob_framework"}
    assert_works(folder / "site/bin/dob", folder / "site", folder)


def test_the_source_distribution_is_whole_and_its_wheel_installs(source, tmp_path):
    expected = files_in(source)
    build = "import sys, setuptools.build_meta as backend; backend.build_sdist(sys.argv[1])"
    run(sys.executable, "-c", build, tmp_path, cwd=source)
    (packed,) = tmp_path.glob("*.tar.gz")
    with tarfile.open(packed) as archive:
        members = {member.name.partition("/")[2]: member for member in archive}
        description = archive.extractfile(members["PKG-INFO"]).read().decode()
    assert not expected - set(members)
    assert (ROOT / "README.md").read_text("utf-8") in description
    run(*PIP, "wheel", *OFFLINE, "--no-cache-dir", "--wheel-dir", tmp_path, packed)
    (wheel,) = tmp_path.glob("*.whl")
    assert_pip_installs(wheel, tmp_path)


@pytest.mark.sweep
def test_pip_installs_it_from_git(source, tmp_path):
    git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.com")
    for step in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "Test")):
        run(*git, *step)
    assert_pip_installs(f"git+{source.as_uri()}", tmp_path)


def test_colcon_builds_it_as_a_ros_package(source, tmp_path):
    require("colcon_ros", "DOB_REQUIRE_MSGS")
    colcon = (sys.executable, "-m", "colcon")
    listed = run(*colcon, "list", "--base-paths", source, source / "msg", cwd=tmp_path)
    assert "(ros.ament_python)" in listed
    assert "(ros.ament_cmake)" in listed
    run(*colcon, "build", cwd=tmp_path)
    prefix = tmp_path / "install/dob_framework"
    for name in ("launch", "config"):
        assert files_in(prefix / "share/dob_framework" / name) == files_in(source / name)
    assert (prefix / "share/ament_index/resource_index/packages/dob_framework").exists()
    assert (prefix / "lib/dob_framework/dob_observer").exists()
    site = next(prefix.glob("**/python3*/*-packages"))
    assert_works(prefix / "lib/dob_framework/dob", site, tmp_path)
