import gc
import os
import shutil
import subprocess
import sys
from itertools import islice, product

import numpy as np
import psutil
import pytest
from rosbags.highlevel import AnyReader
from support import (
    DATA,
    FERRY,
    ROOT,
    columns,
    dob,
    forces,
    needs_data,
    observed,
    read_table,
    simulated,
    sweep,
)

from dob_framework import Vessel
from dob_framework.estimation.filter.smoother import MARGIN, Entry
from dob_framework.inputs.cdr import write_wrench
from dob_framework.logs.bag.writer import open_bag
from dob_framework.replay import smoothing
from dob_framework.replay.replay import Step, open_replay
from dob_framework.settings.files import read_parameter_file, values_for
from dob_framework.settings.observer import Settings
from dob_framework.simulation.writers import write_log

SCENE = {
    "duration": 20,
    "rate": 10,
    "forces": [{"force": [60, -30, 10]}],
    "thrust": {"steps": [[0, 200, 50, 80], [8, -100, 0, 0]]},
    "sensor": {"noise": [0.002, 0.002, 0.001]},
}
RECORDS = simulated(**SCENE)
FORMS = ["log.csv", "bag", "one.mcap", "one.db3"]
ON_FERRY = ("--vessel", "milliampere")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log(tmp_path / "log.csv", RECORDS)
    return tmp_path


def replayed(log, *options):
    assert dob("replay", log, "-o", "out.csv", *options) == 0
    return read_table("out.csv")


@pytest.mark.parametrize(
    ("name", "estimator"),
    sweep(
        product(FORMS, ["cascade", "adaptive"]),
        *zip(FORMS, ["adaptive", "cascade", "cascade", "cascade"], strict=True),
    ),
)
def test_every_form_of_a_log_gives_the_librarys_numbers(folder, name, estimator):
    write_log(folder / name, RECORDS)
    table = replayed(name, *ON_FERRY, "--estimator", estimator)
    expected = observed(RECORDS, estimator=estimator)
    assert columns(table, "dist") == pytest.approx(forces(expected), abs=1e-3)
    assert table["valid"].tolist() == [estimate.valid for estimate in expected]
    added = (
        ("stage",)
        if estimator == "cascade"
        else ("std_x", "std_y", "std_n", "slow_x", "slow_y", "slow_n")
    )
    assert table.dtype.names == ("t", "dist_x", "dist_y", "dist_n", "valid", *added)


def test_the_estimate_can_be_written_as_a_bag(folder):
    assert dob("replay", "log.csv", *ON_FERRY, "-o", "result") == 0
    with AnyReader([folder / "result"]) as reader:
        topics = [c for c in reader.connections if c.topic == "/disturbance"]
        wrenches = [
            reader.deserialize(data, c.msgtype).wrench for c, _, data in reader.messages(topics)
        ]
    written = [(w.force.x, w.force.y, w.torque.z) for w in wrenches]
    assert written == pytest.approx(forces(observed(RECORDS)), abs=1e-3)


def test_no_output_replaces_the_memory(folder, capsys):
    (memory := folder / "memory.csv").write_text("learnt")
    assert dob("replay", "log.csv", *ON_FERRY, "--set=memory=memory.csv", "-o", memory) != 0
    assert "would alter memory.csv" in capsys.readouterr().err and memory.read_text() == "learnt"


def test_a_marine_log_gets_its_estimate_in_marine_axes(folder):
    plain = replayed("log.csv", *ON_FERRY, "--world")
    (folder / "p.yaml").write_text(
        "vessel: milliampere\nvelocity_axes: marine\nthrust_axes: marine"
    )
    marine = replayed("log.csv", "--config", "p.yaml", "--world")
    for name in ("dist_x", "dist_y", "dist_n", "world_x", "world_y"):
        assert marine[name] == pytest.approx(plain[name], abs=1e-6)


def test_columns_can_be_mapped_and_can_hold_thruster_commands(folder):
    rows = "".join(f"{k / 10};0,5;0;0;40;40\n".replace(".", ",") for k in range(100))
    (folder / "otter.csv").write_text("Time;Speed;v;r;left;right\n" + rows)
    table = replayed("otter.csv", "--vessel", "otter", "--column", "u=Speed")
    assert table["dist_x"][-1] == pytest.approx(77.55 * 0.5 - 2 * 0.01108 * 40**2)


def write_bag(path, odom=("/odom",), thrust="/thrust", stamp=lambda time: time):
    with open_bag(path) as bag:
        for record in RECORDS:
            time = 1_780_000_000 * 10**9 + round(record.t * 1e9)
            for topic in odom:
                data = bag.odometry(stamp(time), record.eta, record.measured)
                bag.write(topic, "nav_msgs/msg/Odometry", time, data)
            if thrust:
                data = write_wrench(stamp(time), "", record.tau)
                bag.write(thrust, "geometry_msgs/msg/WrenchStamped", time, data)


@pytest.mark.parametrize(
    "stamp", [lambda time: 0, lambda time: time - 1_780_000_000 * 10**9], ids=["zero", "elsewhere"]
)
def test_a_bag_with_odd_stamps_and_names_gives_the_same_estimate(folder, stamp):
    write_bag(folder / "bag", ["/boat/nav"], "/boat/tau", stamp)
    table = replayed("bag", *ON_FERRY)
    assert columns(table, "dist") == pytest.approx(forces(observed(RECORDS)), abs=0.5)
    assert np.diff(table["t"]) == pytest.approx(0.1, abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("absent.csv", *ON_FERRY), "no such file"),
        (("log.csv",), "no vessel given"),
        (("log.csv", "--vessel", "absent.yaml"), "cannot read absent.yaml"),
        (("short.csv", *ON_FERRY), "no column for tau_n"),
        (("empty.csv", *ON_FERRY), "no samples"),
        (("broken.csv", *ON_FERRY), "oops"),
        (("two", *ON_FERRY), "/a, /b all fit"),
        (("idle", *ON_FERRY), "no thrust topic"),
        (("two", *ON_FERRY, "--set", "velocity_topic=/c"), "unknown velocity_topic"),
        (("log.csv", *ON_FERRY, "--set", "gains=[1, 1, 1, -1]"), "gains must be at least"),
        (("log.csv", *ON_FERRY, "--estimator", "best"), "unknown estimator"),
    ],
)
def test_a_fault_is_one_line_and_leaves_the_output_alone(folder, capsys, arguments, message):
    (folder / "short.csv").write_text("t,u,v,r,tau_x,tau_y\n0,0,0,0,0,0\n")
    (folder / "empty.csv").write_text("t,u,v,r,tau_x,tau_y,tau_n\n")
    (folder / "broken.csv").write_text(
        (folder / "log.csv").read_text() + "21,oops" + ",0" * 11 + "\n"
    )
    if arguments[0] in ("two", "idle"):
        write_bag(folder / "two", ["/a", "/b"])
        write_bag(folder / "idle", thrust=None)
    (folder / "out.csv").write_text("precious")
    before = sorted(os.listdir())
    assert dob("replay", *arguments, "-o", "out.csv") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (folder / "out.csv").read_text() == "precious"
    assert sorted(os.listdir()) == before


@pytest.mark.parametrize(
    ("log", "output"),
    [
        ("log.csv", "log.csv"),
        ("log.csv", "link.csv"),
        ("bag", "bag/x.csv"),
        ("bag/metadata.yaml", "bag/bag.mcap"),
    ],
)
def test_an_input_is_never_written_over(folder, capsys, log, output):
    (folder / "link.csv").symlink_to("log.csv")
    write_bag(folder / "bag")
    assert dob("replay", log, *ON_FERRY, "-o", output) == 1
    assert "will not write" in capsys.readouterr().err


def test_smoothing_in_windows_matches_one_pass_and_respects_faults(folder, monkeypatch):
    records = simulated(**SCENE | {"duration": 200, "rate": 4})
    blind = [r._replace(tau=(np.nan,) * 3) if 100 < r.t < 105 else r for r in records]
    write_log(folder / "long.csv", blind)
    monkeypatch.setattr(smoothing, "_WINDOW", 1000.0)
    whole = replayed("long.csv", *ON_FERRY, "--smooth")
    monkeypatch.setattr(smoothing, "_WINDOW", 20.0)
    pieces = replayed("long.csv", *ON_FERRY, "--smooth")
    assert columns(pieces, "dist") == pytest.approx(columns(whole, "dist"), abs=0.3)
    valid = pieces["valid"] == 1
    assert not valid[(pieces["t"] > 101.3) & (pieces["t"] < 105)].any()
    assert valid.mean() > 0.96
    assert abs(columns(pieces, "dist")[valid] - (60, -30, 10)).max() < 8


@pytest.mark.parametrize("smooth", sweep([False, True], False))
def test_memory_does_not_grow_with_the_log(folder, smooth):
    text = "".join(f"{k / (2 if smooth else 100)},1,0,0,100,0,0\n" for k in range(12000))
    (folder / "long.csv").write_text("t,u,v,r,tau_x,tau_y,tau_n\n" + text)
    settings = Settings(estimator="adaptive" if smooth else "cascade")
    with open_replay(folder / "long.csv", FERRY, settings) as replay:
        steps = smoothing.smoothed(replay.steps(), replay.pipeline) if smooth else replay.steps()
        objects = [sys.getallocatedblocks() for k, _ in enumerate(steps) if k % 50 == 0]
    assert max(objects[160:]) < max(objects[:80]) + 2000  # a leak of one a row would add 8000


def test_the_smoother_holds_one_window_and_its_margins(folder, monkeypatch):
    def held():
        return sum(type(thing) in (Entry, Step) for thing in gc.get_objects())

    rows = "".join(f"{k},1,0,0,100,0,0\n" for k in range(700))
    (folder / "long.csv").write_text("t,u,v,r,tau_x,tau_y,tau_n\n" + rows)
    monkeypatch.setattr(smoothing, "_WINDOW", 100.0)
    gc.collect()
    before = held()
    with open_replay(folder / "long.csv", FERRY, Settings(estimator="adaptive")) as replay:
        steps = smoothing.smoothed(replay.steps(), replay.pipeline)
        (count,) = (held() - before for k, _ in enumerate(steps) if k == 520)
    assert 100 < count < 2.2 * (100 + 2 * MARGIN)  # an entry and a step for each second


def test_a_log_that_is_partly_read_is_closed(folder):
    (folder / "long.csv").write_text("t,u,v,r,tau_x,tau_y,tau_n\n" + "1,1,0,0,0,0,0\n" * 30_000)
    gc.disable()
    try:
        with open_replay(folder / "long.csv", FERRY, Settings()) as replay:
            steps = replay.steps()
            next(steps)
        assert not [file for file in psutil.Process().open_files() if "long.csv" in file.path]
    finally:
        gc.enable()


def test_replay_needs_no_ros():
    code = "import sys, dob_framework.cli.main as m; m.main(); print('rclpy' in sys.modules)"
    command = [sys.executable, "-c", code, "replay", "log.csv", *ON_FERRY, "-o", "out.mcap"]
    assert subprocess.check_output(command, text=True, timeout=60).endswith("False\n")


@needs_data
@pytest.mark.parametrize("estimator", sweep(["cascade", "adaptive"], "cascade"))
def test_a_real_boats_raw_bag_agrees_with_its_ros_2_copy(folder, estimator):
    vtec = DATA / "vtec"
    clean = replayed(
        vtec / "zigzag_ros2", "--vessel", vtec / "vessel.yaml", "--estimator", estimator
    )
    assert len(clean) == 4129
    assert np.isfinite(clean.tolist()).all()
    assert clean["valid"][300:].all()

    shutil.copyfile(vtec / "vessel.yaml", "boat.yaml")
    with open("boat.yaml", "a") as file:
        file.write("thrusters: [{name: left, y: 0.205}, {name: right, y: -0.205}]\n")
    sections = read_parameter_file(ROOT / "config/twin_thruster.yaml")
    values = values_for(sections, "/dob_observer") | {"estimator": estimator}
    bag, boat = vtec / "zz_2021-07-08-14-00-41.bag", Vessel.load("boat.yaml")
    with open_replay(bag, boat, Settings().with_values(values)) as replay:
        # The raw bag starts one sample sooner.
        raw = forces(
            [step.estimate for step in replay.steps(islice(replay.source.samples(), 1, None))]
        )
    miss = (raw - columns(clean, "dist"))[300:]
    assert np.all(miss.std(0) < 0.03 * columns(clean, "dist").std(0))
