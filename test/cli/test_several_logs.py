"""`dob replay` and `dob info` on several logs of one trip."""

import math
from datetime import datetime, timezone

import numpy as np
import pytest
from logs.nmea.writing import NOON, lines, saved, sentence
from logs.px4.writing import ULog
from logs.sailing import BOAT, FORCE, crabbing, replayed
from pytest import approx
from support import columns, dob

from dob_framework.inputs import messages
from dob_framework.logs import shapes
from dob_framework.replay.sources import open_combined, open_source
from dob_framework.replay.trips import trips
from dob_framework.settings.observer import Settings
from yardsticks import recordings as rec
from yardsticks.ardupilot_logs import EPOCH, Bin, Tlog

# The speed wavers by more than its last digit, or it would pass for a held value.
TRIP = [s._replace(ve=s.ve + 5e-4 * (-1) ** k) for k, s in enumerate(crabbing(10, 14))]
ROS_SAMPLE = (1, -0.2, 0, 10, 0, 4)  # u, v, r, X, Y and N


def nmea(folder, names="GGA RMC HDT ROT", start=NOON, name="nav.nmea", trip=TRIP[:8]):
    return saved(folder, lines([s[:7] for s in trip], names, start), name)


def thrust(folder, clock=lambda t: NOON + t, titles="tau_x,tau_y,tau_n", row="10,0,4", name="tau"):
    rows = [f"{clock(s.t)},{row}" for s in TRIP]
    return saved(folder, [f"t,{titles}", *rows], f"{name}.csv")


def dated(form):
    return lambda t: datetime.fromtimestamp(NOON + t, timezone.utc).strftime(form)


def last_sample(*logs, **parameters):
    with open_source(logs, BOAT, Settings().with_values(parameters)) as source:
        *_, sample = source.samples()
    return sample.t, approx((*sample.nu, *sample.tau), abs=2e-3)


@pytest.mark.parametrize(
    ("options", "row", "sign"), [((), "10,0,4", -1), (("--set=axes=marine",), "10,0,-4", 1)]
)
def test_nmea_beside_thrust_gives_the_force_in_the_axes_of_both(tmp_path, options, row, sign):
    table = replayed(thrust(tmp_path, row=row), nmea(tmp_path, trip=TRIP), *options)
    assert columns(table, "dist")[-1] == approx(np.multiply(FORCE, (1, sign, sign)), abs=0.5)
    assert (table["t"][-1] - NOON, table["valid"][-1]) == (approx(13.9), 1)


@pytest.mark.parametrize(
    ("names", "written", "parameters"),
    [
        ("RMC HDT", {"clock": dated("%Y-%m-%d %H:%M:%S.%f")}, {}),
        ("RMC HDT", {"clock": dated("%H:%M:%S.%f")}, {}),
        ("GGA VTG HDT", {}, {}),
        ("RMC HDT", {"titles": "left,right", "row": "1500,1600"}, {}),
        ("RMC HDT", {"titles": "X,tau_y,tau_n"}, {"columns": ["tau_x=X"]}),
        ("RMC HDT", {"clock": lambda t: t}, {"thrust_delay": -NOON}),
        ("RMC HDT", {"clock": lambda t: NOON + t + 3600 * (t == 10.2)}, {}),
        ("RMC", {"titles": "tau_x,tau_y,tau_n,psi", "row": "10,0,4,0"}, {"pose_topic": "heading"}),
    ],
    ids=["dates", "no date", "no NMEA date", "thrusters", "mapped", "delay", "stray", "heading"],
)
def test_the_csv_file_may_take_any_of_its_forms(tmp_path, names, written, parameters):
    t, sample = last_sample(nmea(tmp_path, names), thrust(tmp_path, **written), **parameters)
    assert (t - NOON, ROS_SAMPLE) == (approx(10.7), sample)


def with_unix_time(kind):
    """Booted at EPOCH, which is 18 leap seconds before week 2437 and 137 618 s of GPS time."""
    log = kind().sail(TRIP[:8])
    if kind is Bin:
        log.add("GPS", 10.7, Status=3, GWk=2437, GMS=round((137_618 + 10.7) * 1000))
    elif kind is ULog:
        log.add("vehicle_gps_position", 10, time_utc_usec=(EPOCH + 10) * 10**6)
    return log


@pytest.mark.parametrize("kind", [Bin, Tlog, ULog])
@pytest.mark.parametrize("start", [0, EPOCH])
def test_an_autopilots_log_meets_another_on_either_of_its_clocks(tmp_path, kind, start):
    other = thrust(tmp_path, lambda t: start + t, row="7,0,0")
    t, sample = last_sample(with_unix_time(kind).save(tmp_path), other)
    assert (t - start, (*ROS_SAMPLE[:3], 7, 0, 0)) == (approx(10.7), sample)


def test_a_bag_gives_its_stacks_thrust_beside_nmea_and_takes_its_wind(tmp_path):
    moments = list(rec.trip(seed=1, duration=0.5))
    sent = (m for m in rec.mavros(moments) if "rc/out" in m.topic or "odom" in m.topic)
    bag, start = rec.write_bag(tmp_path / "a.mcap", sent), rec.EPOCH // 10**9 - 10
    wind = sentence("WIMWV", 90, "R", 5, "M", "A")
    text = saved(tmp_path, [*lines([s[:7] for s in TRIP[:4]], start=start), wind])
    assert last_sample(text, bag)[1] == (*ROS_SAMPLE[:3], 0, 0, 0)
    with open_combined([bag, text], BOAT, Settings()) as both:
        chosen = both.settings
        ((topic, _, air),) = both.messages([chosen.wind_topic])
        assert chosen.velocity_topic == "/mavros/local_position/odom"
        assert both.decoder(topic)(air).vector.y == approx(5)  # from starboard, so to port


def test_plotjugglers_files_can_be_given_one_by_one(tmp_path):
    twist = "twist/linear/x,twist/linear/y,twist/angular/z"
    velocity = thrust(tmp_path, titles=twist, row="1,-0.2,0", name="run__nav_twist")
    force = thrust(tmp_path, titles="force/x,force/y,torque/z", name="run__tau")
    assert last_sample(velocity, force)[1] == ROS_SAMPLE


def test_turning_to_ros_axes_keeps_the_roll_and_counts_the_heading_from_east():
    made = shapes.odometry(0, (1, 2, 3), (4, 5, 6), (0.1, 0.2, 0.3), (7, 8, 9))
    found = messages.velocity_reader("Odometry", ())(
        shapes.in_ros_axes(shapes.ODOMETRY, made, 1, 1)
    )
    assert (found.twist, found.rates, found.pose[1]) == ((5, 4, -9), (7, -8), (2, 1))
    angles = (*messages.roll_and_pitch(found.turn), found.pose[0])
    assert angles == approx((0.1, -0.2, math.pi / 2 - 0.3))


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ({"clock": lambda t: t}, "2026-09-22 12:00:10 UTC, and tau.csv runs from 10.0 s to 13.9 s"),
        ({"clock": lambda t: NOON + t + 7200}, "share no time"),
        ({"titles": "tau_x,tau_y,moment"}, "no column for tau_n"),
        (None, "NMEA 0183 carries no thrust"),
    ],
)
def test_logs_that_do_not_fit_end_in_one_line(tmp_path, capsys, written, words):
    others = [] if written is None else [thrust(tmp_path, **written)]
    assert replayed(nmea(tmp_path), *others) is None
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_info_takes_them_too_and_no_input_is_overwritten(tmp_path, capsys):
    logs = [nmea(tmp_path), thrust(tmp_path)]
    assert not dob("info", *logs)
    said = capsys.readouterr().out.splitlines()
    assert {"replay reads velocity: RMC", "replay reads thrust: thrust"} <= set(said)
    assert dob("replay", *logs, "--vessel=otter", "-o", logs[1])


def test_logs_of_several_trips_are_paired_by_their_times(tmp_path):
    early, late = (nmea(tmp_path, start=NOON + k, name=f"{k}.nmea") for k in (0, 600))
    first, second = (thrust(tmp_path, lambda t, k=k: NOON + k + t, name=k) for k in (0, 600))
    whole = thrust(tmp_path, titles="u,v,r,tau_x,tau_y,tau_n", row="1,0,0,0,0,0", clock=str)
    found = trips([early, late, whole, second, first], BOAT, Settings())
    assert found == [[early, first], [late, second], [whole]]
