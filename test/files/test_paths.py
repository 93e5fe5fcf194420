"""Whatever a path or a disk does, a command ends in one line and leaves nothing behind."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import dob, sweep

from dob_framework import Vessel
from dob_framework.errors import InputError
from dob_framework.files.paths import as_path

STORED = Path(__file__).parent / "format_1"
LOG, VESSEL = STORED / "log.csv", ("--vessel", "otter")
DOB = [sys.executable, "-m", "dob_framework"]

BAD = {
    "~no_such_sailor/x": "there is no user no_such_sailor",
    "loop/x": "symbolic links",
    "missing/../loop/x": "symbolic links|no such file",
    "x" * 300: "too long",
    "a\0b": "one of its characters",
    "file/x": "not a directory",
    "folder": "folder|directory|not a plain file|exists",
    "missing/x": "no such file",
}
USES = {
    "replay LOG": (".csv", lambda p: ["replay", p, *VESSEL, "-o", "out.csv"]),
    "replay bag": (".db3", lambda p: ["replay", LOG, p, *VESSEL, "-o", "out.csv"]),
    "replay -o": (".mcap", lambda p: ["replay", LOG, *VESSEL, "-o", p]),
    "--report": (".html", lambda p: ["replay", LOG, *VESSEL, "--report", p]),
    "--save-vessel": (".yaml", lambda p: ["replay", LOG, *VESSEL, "--save-vessel", p]),
    "--vessel": (".yaml", lambda p: ["replay", LOG, "--vessel", p, "-o", "out.csv"]),
    "--config": (".yaml", lambda p: ["info", LOG, "--config", p]),
    "info": (".mcap", lambda p: ["info", p]),
    "SCENARIO": (".yaml", lambda p: ["simulate", p, "-o", "out.csv"]),
    "simulate -o": (".csv", lambda p: ["simulate", "station", "-o", p]),
    "identify LOG": (".csv", lambda p: ["identify", p, *VESSEL, "-o", "out.yaml"]),
    "identify -o": (".yaml", lambda p: ["identify", LOG, *VESSEL, "-o", p]),
}


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("use", USES)
def test_a_bad_path_ends_in_one_line_that_names_the_cause(use, here, capsys):
    suffix, command = USES[use]
    Path("loop").symlink_to("loop")
    Path("file").touch()
    Path("folder" + suffix).mkdir()
    before = set(here.rglob("*"))
    for name, causes in BAD.items():
        assert dob(*command(name + suffix)) == 1, name
        (line,) = capsys.readouterr().err.lower().splitlines()
        assert any(cause in line for cause in causes.split("|")), line
        assert set(here.rglob("*")) == before


def test_a_tilde_is_the_home_folder_or_part_of_a_files_name(here, monkeypatch):
    monkeypatch.setenv("HOME", str(here))
    for output in ("~/at home.csv", "~draft.csv"):
        assert dob("replay", LOG, *VESSEL, f"--output={output}") == 0
    assert {path.name for path in here.iterdir()} == {"at home.csv", "~draft.csv"}


@given(st.lists(st.sampled_from(["~", "/", "..", "a", "\0", "\ud800", "\udcff", "é" * 200, "\n"])))
def test_any_name_is_refused_or_safe_to_ask_about(parts):
    name = "".join(parts)
    with pytest.raises(InputError):
        Vessel.load(name)
    try:
        path = as_path(name)
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert path.resolve().is_absolute() and path.exists() in (True, False)


@contextmanager
def room_for(size):
    """No file can grow past `size` bytes, as on a disk that fills."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    "name", sweep(["out.csv", "out.db3", "out.mcap", "bag", "out.html"], "out.db3", "out.mcap")
)
def test_a_disk_that_fills_at_any_point_leaves_the_old_output(name, here, capsys):
    command = ["replay", LOG, *VESSEL, "--report" if "html" in name else "-o", name]
    assert dob(*command) == 0
    size = max(path.stat().st_size for path in here.rglob("*") if path.is_file())
    if name == "bag":
        Path(name).rename("earlier")
    before = {path: path.is_file() and path.read_bytes() for path in here.rglob("*")}
    for room in (0, size // 2, size - 100):
        capsys.readouterr()
        with room_for(room):
            status = dob(*command)
        assert status == 1
        assert capsys.readouterr().err.splitlines()[-1].startswith(f"dob: cannot write {name}: ")
        assert {path: path.is_file() and path.read_bytes() for path in here.rglob("*")} == before


@contextmanager
def simulating(*wrapper):
    Path("long.yaml").write_text("{duration: 1e6, rate: 20}")
    command = [*wrapper, *DOB, "simulate", "long.yaml", "-o", "out.csv"]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as process:
        try:
            deadline = time.monotonic() + 60
            while not list(Path().glob(".dob-*/out.csv")):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("number", sweep([signal.SIGHUP, signal.SIGTERM], signal.SIGHUP))
def test_a_signal_leaves_no_hidden_folder(number, here):
    with simulating("env", "--default-signal=HUP") as process:
        process.send_signal(number)
        assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == 128 + number and os.listdir() == ["long.yaml"]


def test_under_nohup_a_hang_up_changes_nothing(here):
    with simulating("nohup") as process:
        process.send_signal(signal.SIGHUP)  # which would be handled first
        process.terminate()
        assert process.wait(60) == 128 + signal.SIGTERM
    assert os.listdir() == ["long.yaml"]


@pytest.mark.parametrize("full", [False, True])
def test_standard_output_that_fails_costs_no_file_and_no_traceback(full, here):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, open("/dev/full", "w") as disk:
        command = [*DOB, "simulate", STORED / "scenario.yaml", "-o", "out.yaml"]
        done = subprocess.run(
            command, stdout=disk if full else pipe, stderr=subprocess.PIPE, text=True, timeout=60
        )
    assert done.returncode == 1 and os.listdir() == ["out.yaml"]
    assert len(done.stderr.splitlines()) == full and ("No space left" in done.stderr) == full
