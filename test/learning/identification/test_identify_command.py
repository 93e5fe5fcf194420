"""`dob identify`, as a user runs it."""

from dataclasses import replace

import pytest
from support import DATA, FERRY, needs_data, sweep

from dob_framework import Vessel
from dob_framework.cli.main import main
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.hull import COEFFICIENTS
from yardsticks import common, learning

SIZE = ("--mass", 1800, "--length", 5, "--beam", 2.8)
MARINE_START = """
Name: "Båt: 2"
length: 5
mass: {m11: 2400, m22: 2500, m33: 5000}
damping: {Xuu: -100, Yvv: -100, Yrv: -1500, Nrr: -900}
Axes: marine
thrusters:
  - {name: fore, x: 1.8, y: 0.3, angle_deg: 20, azimuth: true, max: 5e2}
  - {name: aft, x: -1.8, azimuth: true, curve: {ahead: [0, 0, 0.01]}, max: 230}
"""


def identify(*arguments):
    return main(["identify", *map(str, arguments)])


def rehearsal():
    changes = {"rate": 2, "duration": 420}
    return Simulator(load_yaml(locate("scenario", "sea_trial")) | changes, seed=3)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "trial.csv"
    write_log(path, rehearsal().run())
    return path


@pytest.fixture
def output(tmp_path):
    return tmp_path / "fitted.yaml"


def assert_true_inertia(vessel):
    for name in ("m11", "m22", "m33"):
        assert getattr(vessel.hull, name) == pytest.approx(
            getattr(rehearsal().hull, name), rel=0.05
        )


def test_the_file_keeps_name_length_and_thrusters(log, output, tmp_path, capsys):
    path = tmp_path / "start.yaml"
    path.write_text(MARINE_START, encoding="utf-8")
    assert identify(log, "--vessel", path, "-o", output) == 0
    start, fitted = Vessel.load(path), Vessel.load(output)
    assert (fitted.name, fitted.length, fitted.thrusters) == ("Båt: 2", 5, start.thrusters)
    assert_true_inertia(fitted)
    report = capsys.readouterr().out
    assert all(f"\n{name} " in report for name in COEFFICIENTS)
    assert "held-out data" in report and "missing manoeuvres: none" in report


@pytest.mark.parametrize(
    ("beside", "thrusters"), sweep([((), 0), (("--vessel", "milliampere"), 2)], ((), 0))
)
def test_a_size_stands_in_for_a_hull(log, output, beside, thrusters):
    assert identify(log, *SIZE, *beside, "-o", output) == 0
    assert len(Vessel.load(output).thrusters) == thrusters
    assert_true_inertia(Vessel.load(output))


def test_neither_the_logged_truth_nor_a_check_log_plays_a_part(log, output, tmp_path, capsys):
    short, blind = tmp_path / "short.csv", tmp_path / "blind.csv"
    short.write_text("\n".join(log.read_text().splitlines()[:200]) + "\n")
    blind.write_text(short.read_text().replace("true_x,true_y,true_n", "a,b,c"))
    hulls = []
    for each in ((short,), (blind, "--check", log)):
        assert identify(*each, "--vessel", "milliampere", "-o", output) == 0
        hulls.append(Vessel.load(output).hull)
    assert hulls[0] == hulls[1] != FERRY.hull
    assert "swing on the check logs: 0." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "give --vessel, or all of"),
        (SIZE[:4], "give --vessel, or all of"),
        (("--mass", "-3", *SIZE[2:]), "--mass must be at least"),
        (("--mass", "nan", *SIZE[2:]), "--mass must be a finite number"),
    ],
)
def test_a_bad_start_is_one_line(log, output, capsys, options, message):
    assert identify(log, *options, "-o", output) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not output.exists()


def test_a_mass_and_a_file_of_length_and_thrusters_are_a_start(log, output, tmp_path, capsys):
    path = tmp_path / "start.yaml"
    path.write_text("length: 5\nthrusters: [{name: fore, x: 1.8, azimuth: true}]")
    assert identify(log, "--vessel", path, "-o", output) == 1
    assert "--mass" in capsys.readouterr().err
    assert identify(log, "--vessel", path, "--mass", 1800, "-o", output) == 0
    vessel = Vessel.load(output)
    assert_true_inertia(vessel)
    assert (vessel.length, vessel.command_names) == (5, ["fore", "fore_angle"])


@pytest.mark.parametrize(("seconds", "message"), [(100, "no excitation"), (10, "has no 31 s")])
def test_a_useless_log_leaves_the_output_untouched(output, tmp_path, capsys, seconds, message):
    idle = tmp_path / "idle.csv"
    rows = [f"{i / 5},0,0,0,0,0,0" for i in range(5 * seconds)]
    idle.write_text("\n".join(["t,u,v,r,tau_x,tau_y,tau_n", *rows]) + "\n")
    output.write_text("before")
    assert identify(idle, "--vessel", "milliampere", "-o", output) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and output.read_text() == "before"


def test_no_input_is_overwritten_or_counted_twice(log, output, capsys):
    output.write_text(MARINE_START, encoding="utf-8")
    assert identify(log, "--vessel", output, "-o", output) == 1
    assert identify(log, *SIZE, "-o", log) == 1
    assert capsys.readouterr().err.count("will not write") == 2
    assert identify(log, "--check", log, *SIZE, "-o", output) == 1
    assert "given twice" in capsys.readouterr().err


@needs_data
@pytest.mark.sweep
def test_a_fit_to_one_vtec_run_predicts_another_better(output, tmp_path, capsys):
    folder, start = DATA / "vtec", tmp_path / "vtec.yaml"
    thrusters = "thrusters: [{name: left, y: 0.205}, {name: right, y: -0.205}]\n"
    start.write_text((folder / "vessel.yaml").read_text() + thrusters)
    topic = "/usv_control/controller/{}_thruster"
    status = identify(
        folder / "zz_2021-07-08-14-00-41.bag",
        f"--check={folder / 'zz_2021-07-08-14-17-07.bag'}",
        f"--vessel={start}",
        f"--output={output}",
        "--set=velocity_topic=/vectornav/ins_2d/local_vel",
        "--set=velocity_axes=marine",
        "--set=pose_topic=/vectornav/ins_2d/NED_pose",
        f"--set=thruster_topics=[{topic.format('left')}, {topic.format('right')}]",
    )
    assert status == 0
    table = capsys.readouterr().out.split("the check logs:\n")[1].splitlines()
    before, after = (float(line.split()[-1]) for line in table[1:3])
    assert after < 0.7 * before


def calibrated_trial(path, calibration, **changes):
    scenario = load_yaml(locate("scenario", "sea_trial")) | {"rate": 5, "duration": 300}
    boat = replace(FERRY, calibration=calibration)
    write_log(path, Simulator(scenario | {"model_error": 0} | changes, boat, seed=3).run())
    return path


def test_weak_slow_thrusters_and_a_skewed_sensor_go_into_the_file(output, tmp_path):
    true = Calibration((1.0, 0.7, 1.0), lag=0.8, yaw=0.06)
    log = calibrated_trial(tmp_path / "log.csv", true)
    assert identify(log, "--vessel", "milliampere", "-o", output) == 0
    found = Vessel.load(output).calibration
    assert found.gain == pytest.approx(true.gain, abs=0.04)
    assert (found.lag + found.delay, found.yaw) == pytest.approx((0.8, 0.06), rel=0.1)


@pytest.mark.sweep
def test_the_file_then_takes_most_of_the_error_away(output, tmp_path):
    true = Calibration((1.0, 0.7, 1.0), lag=0.8, yaw=0.06)
    log = calibrated_trial(tmp_path / "log.csv", true, rate=10, duration=420)
    assert identify(log, "--vessel", "milliampere", "-o", output) == 0
    errors = [
        common.error_of(common.replay(log, "cascade", v)) for v in (Vessel.load(output), FERRY)
    ]
    assert errors[0] < 0.3 * errors[1]


def test_a_late_sensor_is_told_from_slow_thrusters(output, tmp_path):
    log = calibrated_trial(tmp_path / "log.csv", Calibration(delay=0.4), duration=200)
    assert identify(log, "--vessel", "milliampere", "-o", output) == 0
    found = Vessel.load(output).calibration
    assert (found.lag, found.delay) == pytest.approx((0, 0.4), abs=0.1)


@pytest.mark.parametrize(("anchor", "mass"), [("auto", 1), ("thrust", 3)])
def test_thrust_that_is_a_third_of_its_log_does_not_treble_the_mass(output, tmp_path, anchor, mass):
    log = calibrated_trial(tmp_path / "log.csv", Calibration((1 / 3,) * 3), rate=2, duration=200)
    assert identify(log, "--vessel", "milliampere", "--anchor", anchor, "-o", output) == 0
    vessel = Vessel.load(output)
    assert vessel.hull.m11 == pytest.approx(mass * FERRY.hull.m11, rel=0.05)
    assert vessel.calibration.gain[0] == pytest.approx(mass / 3, rel=0.05)


@needs_data
@pytest.mark.sweep
def test_the_file_alone_mends_slow_thrusters_on_a_later_trip(output):
    trial = learning.TRIPS / "slow_thrusters_trial.csv"
    assert identify(trial, "--vessel", "milliampere", "-o", output) == 0
    true = replace(FERRY, calibration=Calibration((1.0, 0.7, 0.8), lag=0.8))
    fitted, acted = (
        common.replay(learning.TRIPS / "slow_thrusters.csv", "adaptive", vessel)
        for vessel in (Vessel.load(output), true)
    )
    assert learning.error(fitted) <= 2 * learning.error(acted)
    assert learning.error(fitted) <= learning.hindsight_error(acted, true)
