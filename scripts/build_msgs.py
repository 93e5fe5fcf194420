"""Builds dob_framework_msgs into the active virtual environment, where ROS 2 comes from wheels.

The types in test/messages are built too, since they have no wheels.
It needs the `msgs` extra, a C++ compiler and Python's headers.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy

PREFIX = Path(sys.prefix)
SOURCE = Path(__file__).resolve().parent.parent / "msg"
STAND_INS = sorted(SOURCE.parent.glob("test/messages/*/*.msg"))


def repoint_includes() -> None:
    """The wheels' CMake files name the include folders of the machine that built them."""
    includes = f'"{sysconfig.get_path("include")};{numpy.get_include()}"'
    for path in PREFIX.glob("share/*/cmake/export_*_generator_pyExport.cmake"):
        text = re.sub(r'(?<=INTERFACE_INCLUDE_DIRECTORIES )"/[^"]*"', includes, path.read_text())
        path.unlink()  # it may be a hard link into an installer's cache
        path.write_text(text)


def as_package(definition: Path, folder: Path) -> Path:
    """Our own package, with another name and another message."""
    name = definition.parent.name
    (folder / name / "msg").mkdir(parents=True)
    shutil.copy(definition, folder / name / "msg")
    for file in ("CMakeLists.txt", "package.xml"):
        text = (SOURCE / file).read_text().replace("dob_framework_msgs", name)
        (folder / name / file).write_text(text.replace("DisturbanceEstimate", definition.stem))
    return folder / name


def build(source: Path) -> int:
    environment = os.environ | {"AMENT_PREFIX_PATH": str(PREFIX), "CMAKE_PREFIX_PATH": str(PREFIX)}
    with tempfile.TemporaryDirectory() as folder:
        options = [f"-DCMAKE_INSTALL_PREFIX={PREFIX}", f"-DPython3_EXECUTABLE={sys.executable}"]
        for arguments in (
            ["-S", str(source), "-B", folder, "-DBUILD_TESTING=OFF", *options],
            ["--build", folder, "--parallel", "2", "--target", "install"],
        ):
            step = subprocess.run(
                ["cmake", *arguments], env=environment, capture_output=True, text=True, timeout=600
            )
            if step.returncode:
                print(step.stdout, step.stderr, file=sys.stderr)
                return step.returncode
    return 0


def main() -> int:
    if sys.prefix == sys.base_prefix:
        sys.exit("activate the virtual environment that holds the ROS 2 wheels")
    mark = PREFIX / ".built-msgs"
    sources = "".join(path.read_text() for path in (*sorted(SOURCE.rglob("*.*")), *STAND_INS))
    if mark.exists() and mark.read_text() == sources:
        return 0
    print("Building dob_framework_msgs", flush=True)
    repoint_includes()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        packages = [SOURCE, *(as_package(path, Path(folder)) for path in STAND_INS)]
        failed = any(list(pool.map(build, packages)))
    if not failed:
        mark.write_text(sources)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
