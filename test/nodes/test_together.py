import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from ros_support import executable, require
from support import FERRY, columns, dob, read_table, sweep

require("rclpy", "DOB_REQUIRE_ROS")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3Stamped, WrenchStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from dob_framework import Vessel
from dob_framework.files.yaml_file import locate
from dob_framework.inputs.messages import WRENCH_FIELDS, field_reader, stamp_of
from dob_framework.nodes.conversions import wrench
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator

SCENARIO = """
duration: 30
rate: 10
forces: [{force: [80, -40, 20]}]
thrust: {steps: [[0, 200, 0, 50], [12, -100, 200, -50]]}
sensor: {noise: [0.002, 0.002, 0.001]}
"""
LOCKSTEP = {"lockstep": True, "speed": 1000}
PLAYED = LOCKSTEP | {"thrust_source": "scenario", "stop_at_end": True}
read = field_reader(WRENCH_FIELDS["WrenchStamped"])


def scenario(probe, text=SCENARIO):
    path = probe.folder / "scenario.yaml"
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    ("estimator", "thrust_type"),
    [
        *sweep([("cascade", "WrenchStamped")]),
        ("adaptive", "WrenchStamped"),
        ("cascade", "JointState"),
    ],
)
def test_the_observer_finds_the_simulators_truth_and_agrees_with_replay(
    probe, estimator, thrust_type
):
    estimates = probe.collect(WrenchStamped, "disturbance")
    truths = probe.collect(WrenchStamped, "disturbance/true")
    odometry, clock = probe.collect(Odometry, "odom"), probe.collect(Clock, "/clock")
    probe.start(
        "dob_observer",
        vessel="milliampere",
        estimator=estimator,
        thrust_type=thrust_type,
        qos_reliability="reliable",
    )
    probe.wait(lambda: probe.node.count_publishers("disturbance"))
    path = scenario(probe, SCENARIO.replace("duration: 30", "duration: 15"))
    simulator = probe.start(
        "dob_simulator",
        scenario=path,
        thrust_type=thrust_type,
        publish_clock=True,
        wait_for=2,
        **PLAYED,
    )
    probe.wait(lambda: len(estimates) == len(truths) == len(odometry) == len(clock) == 150)
    assert simulator.guard.wait(20) == 0
    assert list(map(stamp_of, estimates)) == list(map(stamp_of, odometry))
    live = np.array(list(map(read, estimates)))
    assert np.sqrt(np.mean((live - list(map(read, truths)))[60:] ** 2)) < 12

    if thrust_type == "WrenchStamped":
        log, out = probe.folder / "log.mcap", probe.folder / "out.csv"
        assert dob("simulate", path, "-o", log) == 0
        assert (
            dob("replay", log, "--vessel", "milliampere", "--estimator", estimator, "-o", out) == 0
        )
        assert live == pytest.approx(columns(read_table(out), "dist"), abs=1e-5)


@pytest.mark.parametrize(
    ("estimator", "seconds"), sweep([("cascade", 320), ("adaptive", 160)], ("adaptive", 160))
)
def test_a_ship_learns_the_sea_live_as_in_replay_and_reports_it(probe, estimator, seconds):
    estimates = probe.collect(WrenchStamped, "disturbance")
    statuses = probe.collect(DiagnosticArray, "/diagnostics")
    probe.start("dob_observer", vessel="coaster", estimator=estimator, qos_reliability="reliable")
    probe.wait(lambda: probe.node.count_publishers("disturbance"))
    gale = locate("scenario", "gale").read_text().replace("duration: 1200", f"duration: {seconds}")
    path = scenario(probe, gale.replace("rate: 5", "rate: 2"))
    probe.start("dob_simulator", scenario=path, wait_for=1, **PLAYED)
    probe.wait(lambda: len(estimates) == 2 * seconds, 100)

    def values():
        ours = (s for a in statuses for s in a.status if s.name.startswith(probe.namespace[1:]))
        return {pair.key: pair.value for status in ours for pair in status.values}

    statuses.clear()
    probe.wait(lambda: "wave period (s)" in values())
    assert float(values()["wave period (s)"]) == pytest.approx(10, rel=0.2)
    assert float(values()["wave force (N, N, N m)"].split(",")[1]) > 5e5

    log, out = probe.folder / "log.mcap", probe.folder / "out.csv"
    assert dob("simulate", path, "-o", log) == 0
    assert dob("replay", log, "--vessel", "coaster", "--estimator", estimator, "-o", out) == 0
    live = np.array(list(map(read, estimates)))
    assert live == pytest.approx(columns(read_table(out), "dist"), abs=1e-6 * abs(live).max())


def test_the_simulator_gives_way_to_outside_thrust(probe):
    odometry = probe.collect(Odometry, "odom")
    path = scenario(probe, "{duration: 9, rate: 5, thrust: {steps: [[0, -300, 0, 0]]}}")
    probe.start("dob_simulator", scenario=path, speed=50)
    publisher = probe.node.create_publisher(WrenchStamped, "thrust", 1)
    probe.wait(lambda: odometry and odometry[-1].twist.twist.linear.x < -0.5)
    one_metre_a_second = WrenchStamped(wrench=wrench(FERRY.hull.resistance(1.0, 0.0, 0.0)))
    probe.node.create_timer(0.1, lambda: publisher.publish(one_metre_a_second))
    probe.wait(lambda: odometry[-1].twist.twist.linear.x > 0.99)
    reached = len(odometry)
    probe.wait(lambda: len(odometry) > reached + 125)
    assert odometry[-1].twist.twist.linear.x == pytest.approx(1, abs=0.01)


def by_stamp(messages):
    """In lockstep, a message that is not answered at once comes again."""
    return list({stamp_of(message): message for message in messages}.values())


def places(odometry):
    return np.array([(m.pose.pose.position.x, m.pose.pose.position.y) for m in by_stamp(odometry)])


def await_more(probe, messages, more):
    count = len(messages) + more
    probe.wait(lambda: len(messages) > count)


def start_loop(probe, path, **options):
    keeper = probe.start("dob_station_keeper", vessel="milliampere")
    observer = probe.start(
        "dob_observer", vessel="milliampere", estimator="adaptive", thrust_topic="thrust/applied"
    )
    simulator = probe.start("dob_simulator", scenario=path, wait_for=3, **LOCKSTEP, **options)
    return keeper, observer, simulator


def test_the_keeper_holds_station_and_outlives_the_observer(probe):
    odometry, thrust = probe.collect(Odometry, "odom"), probe.collect(WrenchStamped, "thrust")
    held = SCENARIO.replace("steps: [[0, 200, 0, 50], [12, -100, 200, -50]]", "lag: 0.5")
    path = scenario(probe, held.replace("rate: 10", "rate: 4"))
    keeper, observer, simulator = start_loop(probe, path, publish_clock=True)
    probe.wait(lambda: len(thrust) > 40)
    for stalled in (observer.process, keeper.process):
        stalled.suspend()
        probe.spin(0.7)  # long enough for the request, or the odometry, to be repeated
        stalled.resume()
        await_more(probe, thrust, 8)
    probe.wait(lambda: len(thrust) > 208)
    assert "feeding the estimate forward" in keeper.said
    observer.process.terminate()
    probe.wait(lambda: "plain PID" in keeper.said)
    alone = len(thrust)
    probe.wait(lambda: len(thrust) > alone + 120)
    track = places(odometry)
    offline = [record.eta[:2] for record in ClosedLoop(Simulator.load(path), True).run()]
    assert track[:120] == pytest.approx(np.array(offline), abs=1e-6)
    offsets = np.linalg.norm(track, axis=1)
    pid = [record.eta[:2] for record in ClosedLoop(Simulator.load(path), False).run()]
    assert offsets.max() < 0.58 * np.linalg.norm(pid, axis=1).max()
    assert offsets[180:].max() < 0.1
    times = set(map(stamp_of, odometry[180:-8]))
    answers = [read(m) for m in by_stamp(thrust) if stamp_of(m) in times]
    assert abs(np.array(answers) + (80, -40, 20)).max() < 25

    simulator.process.terminate()
    probe.wait(lambda: read(thrust[-1]) == (0, 0, 0))


def test_lockstep_waits_for_a_slow_controller_and_repeats_what_it_missed(probe):
    odometry = probe.collect(Odometry, "odom")
    path = scenario(probe, "{duration: 4, rate: 10, sensor: {noise: [0.002, 0.002, 0.001]}}")
    simulator = probe.start(
        "dob_simulator", scenario=path, control_period=0.5, stop_at_end=True, **LOCKSTEP
    )
    publisher = probe.node.create_publisher(WrenchStamped, "thrust", 10)
    expected = Simulator.load(path)
    for step in range(0, 41, 5):
        probe.wait(lambda step=step: len(by_stamp(odometry)) > step)
        if step == 10:  # time stands still, and a wrong stamp is no answer
            publisher.publish(WrenchStamped(wrench=wrench((-400.0, 0.0, 0.0))))
            await_more(probe, odometry, 1)
        assert stamp_of(odometry[-1]) == 10**12 + step * 10**8
        assert places(odometry)[-1] == pytest.approx(expected.eta[:2], abs=1e-9)
        push = (10.0 * step, 100.0, 0.0)
        answer = WrenchStamped(header=odometry[-1].header, wrench=wrench(push))
        timer = probe.node.create_timer(0.5, lambda answer=answer: publisher.publish(answer))
        publisher.publish(answer)
        probe.wait(lambda s=step: len(by_stamp(odometry)) > s + 1 or simulator.guard.poll() == 0)
        probe.node.destroy_timer(timer)
        for _ in range(5):
            expected.step(None, expected.command_for(push))
    assert simulator.guard.wait(20) == 0


SHORT_DEMO = """
from dob_framework.cli import demo, main
whole = demo.node_command
short = {"simulator": {"scenario": "short.yaml"}, "observer": {}}
demo.node_command = lambda name, parameters: whole(name, parameters | short[name])
raise SystemExit(main.main(["demo"]))
"""


@pytest.mark.parametrize("seconds", sweep([25, 120], 25))
def test_the_demo_shows_its_error_and_saves_a_plot(tmp_path, seconds):
    text = locate("scenario", "demo").read_text().replace("duration: 120", f"duration: {seconds}")
    (tmp_path / "short.yaml").write_text(text)
    command = [executable("dob"), "demo"] if seconds == 120 else [sys.executable, "-c", SHORT_DEMO]
    said = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=90)
    assert float(said.split("RMS error ")[1].split()[0]) < 30
    assert said.count("\n") > seconds / 5
    assert said.splitlines()[3].endswith("warming up")  # so the start was not missed
    assert imread(tmp_path / "dob_demo.png").std() > 0.05


def test_it_learns_live_as_in_replay_and_saves_the_vessel(probe):
    estimates, winds = (probe.collect(WrenchStamped, f"disturbance{n}") for n in ("", "/wind"))
    currents = probe.collect(Vector3Stamped, "current")
    markers = probe.collect(MarkerArray, "disturbance/markers")
    saved, learn = probe.folder / "boat.yaml", {"learn": True, "wind_topic": "wind"}
    options = {"vessel": "milliampere", "estimator": "adaptive"} | learn
    probe.start("dob_observer", qos_reliability="reliable", learnt_vessel=saved, **options)
    assert not probe.call(Trigger, "dob_observer/save_vessel", Trigger.Request()).success
    harbour = locate("scenario", "harbour").read_text().replace("rate: 10", "rate: 2.5")
    path = scenario(probe, harbour.replace("duration: 900", "duration: 220"))
    probe.start("dob_simulator", scenario=path, wait_for=1, **PLAYED)
    probe.wait(lambda: len(estimates) == 550, 100)
    assert (currents[-1].vector.x, currents[-1].vector.y) == pytest.approx((0.15, 0.32), abs=0.03)
    assert (currents[-1].header.frame_id, winds[-1].header.frame_id) == ("odom", "base_link")
    assert {m.ns for m in markers[-1].markers if m.action == m.ADD} >= {"wind", "current"}
    assert probe.call(Trigger, "dob_observer/save_vessel", Trigger.Request()).message == str(saved)
    assert Vessel.load(saved).hull.m11 == pytest.approx(Simulator.load(path).hull.m11, rel=0.03)

    log, out = probe.folder / "log.mcap", probe.folder / "out.csv"
    assert dob("simulate", path, "-o", log) == 0
    assert dob("replay", log, *(f"--set={n}={v}" for n, v in options.items()), "-o", out) == 0
    # A wind reading that arrives just after its velocity is used one sample later.
    difference = np.array(list(map(read, estimates))) - columns(read_table(out), "dist")
    assert difference[-190:].std() < 3
