"""`dob info`, on logs in which each mistake was made on purpose."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, OTTER, needs_data, simulated, sweep, zigzag

from dob_framework.cli.main import main
from dob_framework.files.yaml_file import built_in, load_yaml, locate
from dob_framework.inputs import cdr
from dob_framework.inspection.cadence import Cadence
from dob_framework.inspection.thinned import Thinned
from dob_framework.logs.bag.writer import open_bag
from dob_framework.monitoring.events.event import HELD, IMPACT, THRUSTER
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from yardsticks import gazebo
from yardsticks.common import shared_logs
from yardsticks.recordings import write_bag as write_messages
from yardsticks.sensors import SYSTEMS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SURGE, SWAY = "surge thrust opposes the motion", "sway thrust opposes the motion"
YAW = "yaw moment opposes the turn"
LEFT, RIGHT = (f"/usv_control/controller/{side}_thruster" for side in ("left", "right"))


@pytest.fixture
def info(capsys):
    def run(*arguments):
        capsys.readouterr()
        assert main(["info", *map(str, arguments)]) == 0
        return capsys.readouterr().out

    return run


def warned(text):
    return re.findall(r"(?m)^warning: ([^:]+):", text)


def load(path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names}


def save(path, columns):
    kept = {name: values for name, values in columns.items() if values is not None}
    table = np.column_stack(list(kept.values()))
    np.savetxt(path, table, "%.9g", ",", header=",".join(kept), comments="")
    return path


@pytest.fixture(scope="module")
def crossing(tmp_path_factory):
    path = tmp_path_factory.mktemp("info") / "crossing.csv"
    write_log(
        path,
        Simulator(load_yaml(locate("scenario", "crossing")) | {"rate": 5, "duration": 160}).run(),
    )
    return load(path)


def in_world(log):
    c, s = np.cos(log["psi"]), np.sin(log["psi"])
    return {"u": c * log["u"] - s * log["v"], "v": s * log["u"] + c * log["v"]}


def in_marine(log):
    mirrored = {name: -log[name] for name in ("v", "r", "tau_y", "tau_n")}
    return log | mirrored | {"psi": math.pi / 2 - log["psi"], "x": log["y"], "y": log["x"]}


MISTAKES = {
    "r in degrees": (lambda d: {"r": np.degrees(d["r"])}, ["yaw rate in degrees"]),
    "r in degrees, no heading": (
        lambda d: {"r": np.degrees(d["r"]), "psi": None},
        ["yaw rate in degrees"],
    ),
    "psi in degrees": (lambda d: {"psi": np.degrees(d["psi"]) % 360}, ["heading in degrees"]),
    "both in degrees": (
        lambda d: {"r": np.degrees(d["r"]), "psi": np.degrees(d["psi"])},
        ["yaw rate in degrees", "heading in degrees"],
    ),
    "world twist": (in_world, ["world-frame twist"]),
    "world twist, no track": (lambda d: in_world(d) | {"x": None}, ["world-frame twist"]),
    "compass heading": (lambda d: {"psi": math.pi / 2 - d["psi"]}, ["mixed axes"]),
    "surge reversed": (lambda d: {"tau_x": -d["tau_x"]}, [SURGE]),
    "thrusters swapped": (lambda d: {"tau_n": -d["tau_n"]}, [YAW]),
    "marine thrust": (lambda d: {"tau_y": -d["tau_y"], "tau_n": -d["tau_n"]}, [SWAY, YAW]),
    "ms": (lambda d: {"t": 1000 * d["t"]}, ["time in ms"]),
    "ms, no heading": (lambda d: {"t": 1000 * d["t"], "psi": None}, ["time in ms"]),
    "knots": (lambda d: {"u": d["u"] * 1.944, "v": d["v"] * 1.944}, ["implausible velocity"]),
    "cm/s": (lambda d: {"u": d["u"] * 100, "v": d["v"] * 100, "x": None}, ["implausible velocity"]),
    "a repeat": (lambda d: {"t": np.where(d["t"] == 5, 4.8, d["t"])}, ["repeated stamps"]),
    "a loop": (lambda d: {"t": d["t"] % 100}, ["backward stamps"]),
}


FURTHER = (
    "both in degrees",
    "ms, no heading",
    "compass heading",
    "surge reversed",
    "thrusters swapped",
)


@pytest.mark.parametrize("name", sweep(MISTAKES, *(MISTAKES.keys() - FURTHER)))
def test_a_mistake_is_found_and_nothing_else(info, crossing, tmp_path, name):
    change, expected = MISTAKES[name]
    text = info(save(tmp_path / "log.csv", crossing | change(crossing)))
    assert warned(text) == expected
    assert text.count("remedy: ") == len(expected)


@pytest.mark.parametrize(
    "name", sweep(["r in degrees", "psi in degrees", "ms", "world twist"], "ms")
)
def test_the_printed_remedy_ends_the_warning(info, crossing, tmp_path, name):
    log = save(tmp_path / "log.csv", crossing | MISTAKES[name][0](crossing))
    option, value = re.search(r"remedy: (--\w+) '?([^'\n]+)", info(log)).groups()
    assert "no likely mistake found" in info(log, option, value)


@pytest.mark.parametrize("axes", sweep(["ros", "marine"], "marine"))
def test_the_frame_is_judged_both_ways_in_either_axes(info, crossing, tmp_path, axes):
    body = in_marine(crossing) if axes == "marine" else crossing
    options = ("--set", f"velocity_axes={axes}", "--set", f"thrust_axes={axes}")
    log = save(tmp_path / "log.csv", body)
    assert warned(info(log, *options)) == []
    assert warned(info(log, *options, "--set", "twist_frame=world")) == ["body-frame twist"]
    assert warned(info(save(log, body | in_world(body)), *options)) == ["world-frame twist"]


def test_thrust_is_held_against_the_capacity_of_a_given_vessel(info, crossing, tmp_path):
    log = save(tmp_path / "log.csv", crossing | {"tau_x": 10 * crossing["tau_x"]})
    assert warned(info(log)) == []
    found = warned(info(log, "--vessel", "milliampere"))
    assert found == ["thrust beyond the vessel's capacity", "wrong thrust"]


def test_steady_thrust_against_steady_motion_is_found(info, tmp_path):
    t = np.arange(600) / 10
    log = dict.fromkeys(("v", "r", "tau_y", "tau_n"), 0 * t) | {"t": t, "u": 1 + 0 * t}
    assert warned(info(save(tmp_path / "log.csv", log | {"tau_x": 0 * t - 50}))) == [SURGE]


def test_swapped_thruster_columns_are_found(info, tmp_path):
    steps = [[0, 60, 0, 8], [9, 90, 0, -12], [17, 40, 0, 3], [28, 70, 0, 14]]
    thrust = {"steps": steps, "repeat": 35}
    write_log(path := tmp_path / "log.csv", simulated(OTTER, duration=60, rate=5, thrust=thrust))
    trip = load(path)
    # The Otter's propellers are 0.395 m to each side, and give about 0.011 n|n| ahead.
    ahead, turn = trip["tau_x"] / 2, trip["tau_n"] / 0.79
    left, right = (np.sqrt(force / 0.011) for force in (ahead - turn, ahead + turn))
    motion = {name: trip[name] for name in ("t", "u", "v", "r", "psi")}
    log = save(tmp_path / "log.csv", motion | {"left": left, "right": right})
    assert warned(info(log, "--vessel", "otter")) == []
    assert warned(
        info(save(log, motion | {"left": right, "right": left}), "--vessel", "otter")
    ) == [YAW]


@pytest.mark.parametrize("scenario", sweep(built_in("scenario")))
def test_a_scenario_raises_no_alarm(info, tmp_path, scenario):
    assert main(["simulate", scenario, "-o", str(tmp_path / "log.csv")]) == 0
    vessel = Simulator.load(scenario).vessel_source
    mishaps = {"docking": {IMPACT, HELD}, "thruster_loss": {THRUSTER}}.get(scenario, set())
    assert set(warned(info(tmp_path / "log.csv", "--vessel", vessel))) <= mishaps


def test_a_csv_shows_counts_rate_and_gaps(info, tmp_path):
    rows = "".join(f"{i / 10},1,0,0,5,0,0,{'x' * (i < 7)}\n" for i in [*range(50), *range(80, 130)])
    (tmp_path / "log.csv").write_text("t,u,v,r,tau_x,tau_y,tau_n,remark\n" + rows)
    text = info(tmp_path / "log.csv")
    assert "100 rows in total, in 8 columns, over 12.9 s" in text
    assert re.search(r"remark +- +7\n", text)
    assert re.search(r"velocity +100 +10 Hz +1 +3.1 s, 4.9 s in", text)


@pytest.mark.parametrize("header", ["t,u,depth", "a,b,c"])
def test_a_csv_that_lacks_columns_is_still_counted(info, tmp_path, header):
    (tmp_path / "log.csv").write_text(f"{header}\n0,1,2\n1,1,2\n2,1,2\n")
    text = info(tmp_path / "log.csv")
    assert "3 rows in total" in text
    assert warned(text) == ["missing columns"]


def test_text_from_the_log_cannot_steer_the_terminal(info, tmp_path):
    (tmp_path / "log.csv").write_text("t,u,v,r,\x1b[2Jnote\n0,1,2,0,0\n1,1,2,0,0\n")
    text = info(tmp_path / "log.csv")
    assert "[2Jnote" in text
    assert "\x1b" not in text


def test_a_missing_file_is_one_line_and_a_failure(capsys, tmp_path):
    assert main(["info", str(tmp_path / "none.csv")]) == 1
    assert capsys.readouterr().err.count("\n") == 1


def write_bag(path, velocity_stamp, thrust_stamp, thrust_every=1):
    with open_bag(path) as bag:
        for i in range(100):
            now = 10**12 + i * 10**8
            if i % thrust_every == 0:
                wrench = cdr.write_wrench(thrust_stamp(now), "base_link", (10.0, 0.0, 0.0))
                bag.write("/boat/push", "geometry_msgs/msg/WrenchStamped", now, wrench)
            odometry = bag.odometry(velocity_stamp(now), (i / 10, 0, 0), (1.0, 0.0, 0.0))
            bag.write("/boat/nav", "nav_msgs/msg/Odometry", now, odometry)
    return path


@pytest.mark.parametrize(
    ("velocity", "thrust", "expected"),
    [
        (int, int, []),
        (lambda t: 0, int, ["zero stamps"]),
        (lambda t: t + 10**18, lambda t: t + 10**18, ["stamps far from the bag's times"]),
        (int, lambda t: t + 37 * 10**9, ["clocks differ"]),
        (lambda t: t - t % (2 * 10**8), int, ["repeated stamps"]),
        (int, lambda t: t - 3 * 10**8 * (t == 1005 * 10**9), ["backward stamps"]),
    ],
)
def test_faults_of_a_bags_stamps_are_found(info, tmp_path, velocity, thrust, expected):
    text = info(write_bag(tmp_path / "log.mcap", velocity, thrust))
    assert warned(text) == expected
    assert "replay reads velocity: /boat/nav\nreplay reads thrust: /boat/push" in text


def test_rare_thrust_is_stale_unless_it_holds(info, tmp_path):
    log = write_bag(tmp_path / "log.mcap", int, int, thrust_every=50)
    assert warned(info(log)) == ["stale thrust"]
    assert warned(info(log, "--set", "thrust_timeout=0")) == []


def test_fields_that_a_message_lacks_are_named(info, tmp_path):
    log = write_bag(tmp_path / "log.mcap", int, int)
    assert warned(info(log, "--set", "velocity_fields=[a, b, c]")) == ["unreadable input"]


@needs_data
@pytest.mark.sweep
def test_every_shared_bag_has_its_documented_total(info):
    totals = {"v1": 7, "v4_sqlite": 7, "v7": 7, "v8": 10, "v4_split": 6074, "convert": 150}
    totals |= {"zstd_file_split": 775, "zstd_message": 1127, "empty": 0, "zstd_file_single": 0}
    for bag in shared_logs("bags/*", 17):
        text = info(bag)
        # The Husky's driver averages its wheels over ten samples, which is half a second.
        assert warned(text) == (["late velocity"] if bag.name == "husky_ros1.bag" else [])
        for total in (n for start, n in totals.items() if bag.name.startswith(start)):
            assert f": {total} messages in total" in text


@needs_data
@pytest.mark.sweep
def test_the_reference_logs_raise_no_alarm(info):
    # The other logs there hold a faulty sensor or a wrong vessel on purpose.
    clean = {"simulated/*.csv": 5, "esso-osaka/*.csv": 4, "seas/*.csv": 4}
    clean |= {"*/clean.csv": 2, "vtec/zigzag_ros2": 1}
    for log in (path for each in clean.items() for path in shared_logs(*each)):
        assert "no likely mistake found" in info(log), log


NAMED = {
    "held": ("held velocity", "renewed at 2 Hz"),
    "rounded": ("rounded velocity", "u moves in steps of 0.0514 m/s"),
    "sawtooth": ("sawtooth velocity", "every 1 s"),
    "smoothed": ("smoothed velocity", r"velocity_delay=0\.[45]"),
    "late": ("late velocity", "velocity_delay=0.4$"),
    "bursts": ("stamps in bursts", "4 samples at a time"),
    "mast": ("sensor on a mast", "sensor_z=3$"),
    "no_yaw_rate": ("no yaw rate", "heading turns"),
    "frozen": ("frozen velocity", r"first at 1[02]0\.\d s"),
    "zeroed": ("zeroed velocity", r"first at 1[02]0\.\d s"),
}


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize(
    "source",
    [
        *sweep(["log.csv", "log.mcap"], "log.csv"),
        pytest.param(None, marks=(needs_data, pytest.mark.sweep)),
    ],
)
def test_each_navigation_system_is_named_with_its_evidence(info, tmp_path, name, source):
    log = tmp_path / source if source else DATA / "sensors" / f"{name}.csv"
    if source:
        write_log(log, zigzag(name, duration=150 if name in ("frozen", "zeroed") else 70))
    text, (kind, evidence) = info(log), NAMED[name]
    assert warned(text) == [kind]
    assert re.search(evidence, text, re.MULTILINE)


@pytest.mark.parametrize("name", sweep(["late", "mast"], "mast"))
def test_the_printed_setting_mends_the_sensor(info, tmp_path, name):
    write_log(log := tmp_path / "log.csv", zigzag(name, duration=100))
    setting = re.search(r"--set (\S+)", info(log))[1]
    assert "no likely mistake found" in info(log, "--set", setting)


def test_without_a_heading_the_delay_comes_from_the_thrust(info, tmp_path):
    write_log(log := tmp_path / "log.csv", zigzag("late", duration=90, rate=10))
    text = info(save(log, load(log) | {"psi": None}), "--vessel", "milliampere")
    assert "0.4 s behind the thrust's steps" in text


@pytest.mark.parametrize("every", sweep([2, 5, 10], 5))
def test_degrees_that_were_interpolated_across_north_are_named(info, tmp_path, every):
    write_log(path := tmp_path / "log.csv", zigzag("clean", rate=5))
    log = load(path)
    compass = np.interp(log["t"], log["t"][::every], np.degrees(log["psi"][::every] - 2) % 360)
    assert np.ptp(compass) > 350
    assert warned(info(save(path, log | {"psi": compass, "x": None}))) == ["heading in degrees"]


@pytest.mark.parametrize("seed", sweep(range(4), 0))
def test_a_straight_run_raises_no_alarm(info, tmp_path, seed):
    wind = {"speed": 8, "direction_deg": 80, "gustiness": 0.15}
    scenario = {"duration": 200, "rate": 10, "wind": wind, "sensor": SYSTEMS["clean"]}
    simulator, records = Simulator(scenario, seed=seed), []
    while not simulator.finished:  # an autopilot holds the heading against the wind's moment
        measured = simulator.measure()
        moment = -500 * simulator.eta[2] - 2000 * measured[2]
        records.append(simulator.step(measured, (200.0, 0.0, moment)))
    write_log(tmp_path / "log.csv", records)
    assert warned(info(tmp_path / "log.csv")) == []


@pytest.mark.parametrize(
    ("seed", "vessel"), sweep([(0, []), (1, []), (2, ["--vessel", "milliampere"])], (0, []))
)
def test_thrust_with_the_wrong_sign_shows_while_holding_station(info, tmp_path, seed, vessel):
    write_log(path := tmp_path / "log.csv", Simulator.load("station", seed=seed).run())
    log = load(path)
    assert warned(info(path, *vessel)) == []
    reversed_thrust = {name: -log[name] for name in ("tau_x", "tau_y", "tau_n")}
    assert {SURGE, SWAY, YAW} & set(warned(info(save(path, log | reversed_thrust), *vessel)))


@needs_data
def test_degrees_show_even_while_holding_station(info, tmp_path):
    log = load(DATA / "simulated" / "station.csv")
    text = info(save(tmp_path / "log.csv", log | {"r": np.degrees(log["r"])}))
    assert warned(text) == ["yaw rate in degrees"]


RAW_BAGS = [
    ("zz_2021-07-08-14-17-07.bag", (LEFT, RIGHT), "", []),
    ("zz_2021-07-08-14-17-07.bag", (RIGHT, LEFT), "", [YAW]),
    ("zz_2021-07-08-14-00-41.bag", (RIGHT, LEFT), "", [YAW]),
    # This bag's "local" velocity is north and east: its sum is the change of its position.
    ("vn_2021-06-08-14-56-54.bag", (LEFT, RIGHT), "", ["world-frame twist"]),
    ("vn_2021-06-08-14-56-54.bag", (LEFT, RIGHT), "pose_topic=", ["implausible velocity"]),
]


@needs_data
@pytest.mark.parametrize(
    ("bag", "thrusters", "change", "expected"),
    sweep(RAW_BAGS, RAW_BAGS[1]),
)
def test_a_real_boats_raw_bag_is_judged_through_a_mapping(
    info, tmp_path, bag, thrusters, change, expected
):
    vessel = tmp_path / "vessel.yaml"
    twins = "\nthrusters: [{name: left, y: 0.205}, {name: right, y: -0.205}]"
    vessel.write_text((DATA / "vtec" / "vessel.yaml").read_text() + twins)
    values = (
        "velocity_topic=/vectornav/ins_2d/local_vel",
        "velocity_axes=marine",
        "pose_topic=/vectornav/ins_2d/NED_pose",
        f"thruster_topics=[{', '.join(thrusters)}]",
        change,
    )
    options = [f"--set={value}" for value in values if value]
    assert warned(info(DATA / "vtec" / bag, "--vessel", vessel, *options)) == expected


GAZEBO = [
    ("steer", 40, ["thrusters swing"]),
    ("quay", math.inf, [IMPACT, HELD]),
    ("rattle", math.inf, ["vibration"]),
    *((trip, math.inf, []) for trip in ("calm", "wind", "wrench")),
]


@needs_data
@pytest.mark.parametrize(("trip", "seconds", "expected"), sweep(GAZEBO, GAZEBO[0]))
def test_what_is_in_a_trip_from_gazebo_is_named(info, tmp_path, trip, seconds, expected):
    bag = write_messages(tmp_path / "trip.mcap", gazebo.messages(trip, seconds))
    assert warned(info(bag, "--vessel", "wamv")) == expected


@needs_data
def test_a_vibration_is_named_with_its_frequency_and_needs_no_vessel(info, tmp_path):
    bag = write_messages(tmp_path / "trip.mcap", gazebo.rattling(gazebo.messages("calm", 8), 27))
    assert re.search(
        r"vibration: the IMU shakes in yaw by up to 1\.[4-7] rad/s, at 27 Hz", info(bag)
    )


def test_a_long_stream_is_thinned_evenly():
    thinned = Thinned(2, 100)
    for i in range(1000):
        thinned.add((i, -i))
    assert thinned.rows().tolist() == [[i, -i] for i in range(0, 1000, 16)]


def test_messages_that_arrive_in_bursts_have_no_gaps():
    cadence = Cadence()
    for i in range(1001):
        cadence.add(i // 5 * 0.5 + i % 5 * 1e-4)
    assert (cadence.gaps, cadence.rate) == (0, pytest.approx(10))


VALUES = st.floats() | st.floats(-3, 3) | st.sampled_from([0.0, 1e11, -1e300, 1e-300])


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.tuples(*[VALUES] * 10), max_size=12), st.integers(1, 30), st.booleans())
def test_any_numbers_are_described_without_an_error(tmp_path_factory, rows, repeats, timed):
    rows = [(i / 2, *row[1:]) if timed else row for i, row in enumerate(rows * repeats)]
    log = tmp_path_factory.getbasetemp() / "any.csv"
    lines = "".join(",".join(map(repr, row)) + "\n" for row in rows)
    log.write_text("t,u,v,r,tau_x,tau_y,tau_n,psi,x,y\n" + lines)
    assert main(["info", str(log)]) == 0
