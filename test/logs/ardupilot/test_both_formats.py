import math
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from logs.ardupilot.reading import motion
from logs.sailing import BOAT, BOAT_FILE, crabbing, replayed
from pytest import approx
from support import DATA, columns, dob, needs_data, read_table

from dob_framework import Vessel
from dob_framework.errors import InputError
from dob_framework.logs.ardupilot import framing
from dob_framework.logs.formats import open_recording
from dob_framework.logs.timeline import Reading, Timeline
from dob_framework.simulation.simulator import Simulator
from yardsticks.ardupilot_logs import UNAIDED, UNINITIALISED, Bin, State, Tlog, saved, steady

each_format = pytest.mark.parametrize("writer", [Bin, Tlog])
STACKS = DATA / "stacks"


@each_format
@pytest.mark.parametrize(("options", "sign"), [((), 1), (("--set", "output_axes=ros"), -1)])
def test_the_force_is_in_marine_axes_unless_others_are_asked_for(tmp_path, writer, options, sign):
    table = replayed(writer().sail(crabbing(10, 25)).save(tmp_path), *options)
    # Drag less thrust, and the drag of a set to starboard. The thruster and Munk's moment,
    # (m22 - m11)·u·v, both turn the boat to port, so a moment to starboard holds its heading.
    moment = 10 * 0.4 + (160 - 80) * 1 * 0.2
    assert columns(table, "dist")[-1] == approx([30 - 10, sign * 20, sign * moment], abs=0.3)
    assert (table["t"][-1], table["valid"][-1]) == (approx(24.9), 1)


@each_format
@pytest.mark.parametrize("flags", [0, UNAIDED, UNINITIALISED])
def test_an_ekf_without_a_solution_gives_no_estimate(tmp_path, capsys, writer, flags):
    states = crabbing(10, 15, flags=flags)
    assert replayed(writer().sail(states).save(tmp_path)) is None
    (line,) = capsys.readouterr().err.splitlines()
    assert "the EKF reported no velocity solution" in line
    table = replayed(writer().sail(states + crabbing(15, 20)).save(tmp_path))
    assert (table["t"][0], table["valid"][0], table["valid"][-1]) == (15, 0, 1)
    assert "50 of 100 velocities" in capsys.readouterr().err


def outputs(folder, writer, widths, armed_at):
    """What the boat's motors, on outputs 1 and 3, and a servo on 2 are taken to get."""
    log = writer()
    for t in range(10, 16):
        log.sail([State(t, pulses=(widths(t),) * 3)])
        if writer is Tlog:
            log.add("heartbeat", t, 11, 3, 128 * (t >= armed_at), 0, 4)
        elif t == armed_at:
            log.add("ARM", t, ArmState=1)
    opened = open_recording(log.save(folder))
    opened.suit(BOAT)
    topic = opened.parameters["thrust_topic"]
    return [tuple(opened.decoder(topic)(m[2]).channels[:3]) for m in opened.messages([topic])]


@each_format
@pytest.mark.parametrize("resting", [900, 1100, 1560])
def test_a_disarmed_motor_is_off_whatever_its_output_holds(tmp_path, writer, resting):
    found = outputs(tmp_path, writer, lambda t: resting, armed_at=13)
    assert found == [(0, resting, 0)] * 3 + [(resting,) * 3] * 3


@each_format
@pytest.mark.parametrize("widths", [lambda t: 1560 if t > 11 else 1500, lambda t: 1800])
def test_an_output_that_the_pilot_drives_while_disarmed_stays_as_it_is(tmp_path, writer, widths):
    assert outputs(tmp_path, writer, widths, 15) == [(widths(t),) * 3 for t in range(10, 16)]


@each_format
def test_outputs_whose_direction_is_in_a_relay_are_refused(tmp_path, capsys, writer):
    log = Bin(MOT_PWM_TYPE=3) if writer is Bin else Tlog()
    if writer is Tlog:
        log.add("param_value", 10, b"MOT_PWM_TYPE", 3, 2, 900, 1)
    path = log.sail(crabbing(10, 11)).save(tmp_path)
    assert replayed(path) is None
    (line,) = capsys.readouterr().err.splitlines()
    assert "MOT_PWM_TYPE 3" in line
    assert not dob("info", path)
    assert "a relay holds the direction" in capsys.readouterr().out


def test_a_change_of_core_is_no_force(tmp_path):
    log = Bin()
    for s in crabbing(10, 20):
        for core in (0, 1):
            log.ekf(s._replace(ve=s.ve + 0.1 * core), core, primary=int(s.t >= 15))
        log.outputs(s)
    table = replayed(log.save(tmp_path), "--estimator=adaptive")
    assert table["valid"][[49, -1]].all()
    assert table["dist_x"][table["valid"] == 1] == approx(30 * 1.05 - 10, abs=2.5)


def test_without_a_gyro_the_yaw_rate_comes_from_the_heading(tmp_path):
    log = Bin()
    for s in steady(10, 25, pulses=(1500, 0, 1500)):
        log.ekf(s._replace(yaw=0.1 * s.t, vn=1e-4 * math.sin(9 * s.t), ve=0))
        log.outputs(s)
    assert replayed(log.save(tmp_path))["dist_n"][-30:].mean() == approx(40 * 0.1, abs=0.2)


@pytest.mark.parametrize(
    ("writer", "velocity", "thrust"),
    [(Bin, "XKF1", "RCOU"), (Tlog, "LOCAL_POSITION_NED", "SERVO_OUTPUT_RAW")],
)
def test_info_names_the_logs_own_messages(tmp_path, capsys, writer, velocity, thrust):
    (tmp_path / "boat.yaml").write_text(BOAT_FILE)
    path = writer().sail(crabbing(10, 15)).save(tmp_path)
    assert not dob("info", path, "--vessel", tmp_path / "boat.yaml")
    lines = capsys.readouterr().out.splitlines()
    assert {f"replay reads velocity: {velocity}", f"replay reads thrust: {thrust}"} <= set(lines)


def test_identify_finds_the_hull_that_sailed(tmp_path):
    (tmp_path / "boat.yaml").write_text(BOAT_FILE)
    (tmp_path / "start.yaml").write_text(
        BOAT_FILE.replace("m11: 80", "m11: 60").replace("-40}", "-60}")
    )
    boat, states = Vessel.load(tmp_path / "boat.yaml"), []
    simulator = Simulator({"duration": 60, "rate": 10}, boat, use_thrusters=True)
    for left, right in np.random.default_rng(0).integers(1200, 1900, (15, 2)).repeat(40, axis=0):
        record = simulator.step(None, [left, right])
        (east, north, psi), (u, v, r) = record.eta, record.nu
        world = complex(u, v) * np.exp(1j * psi)
        place = (10 + record.t, north, east)
        states.append(
            State(*place, world.imag, world.real, math.pi / 2 - psi, -r, (right, 0, left))
        )
    log, output = Tlog().sail(states).save(tmp_path), tmp_path / "fitted.yaml"
    assert not dob("identify", log, "--vessel", tmp_path / "start.yaml", "-o", output)
    fitted = Vessel.load(output)
    assert (fitted.hull.m11, fitted.hull.Nr) == approx((80, -40), rel=0.05)
    assert fitted.thrusters == boat.thrusters


def shared_trip():
    """The motion of clean.csv with the pulses of the MAVROS bag, from 100 s after boot."""
    clean = read_table(STACKS / "clean.csv")
    with open_recording(STACKS / "mavros") as bag:
        decode = bag.decoder("/mavros/rc/out")
        pulses = [
            decode(item[2]).channels[:8].tolist() for item in bag.messages(["/mavros/rc/out"])
        ]
    world = (clean["u"] + 1j * clean["v"]) * np.exp(1j * clean["psi"])  # east, north
    rows = zip(clean, world, np.cumsum(world) * 0.05, strict=True)
    return clean, [
        State(100 + row["t"], p.imag, p.real, v.imag, v.real, math.pi / 2 - row["psi"], -row["r"])
        ._replace(pulses=() if k % 2 else pulses[k // 2])
        for k, (row, v, p) in enumerate(rows)
    ]  # fmt: skip


@needs_data
@pytest.mark.sweep
def test_a_trip_is_estimated_as_well_from_either_format_as_from_the_clean_log(tmp_path):
    clean, states = shared_trip()

    def error(log, vessel, signs):
        output = tmp_path / "out.csv"
        assert not dob(
            "replay", log, "--vessel", STACKS / vessel, "--estimator=adaptive", "-o", output
        )
        table = read_table(output)
        assert len(table) == len(clean) and table["valid"][400:].all()
        misses = (columns(table, "dist") * signs - columns(clean, "true"))[400:]
        return math.sqrt(np.mean(np.sum(misses**2, axis=1)))

    best = error(STACKS / "clean.csv", "twin_newtons.yaml", (1, 1, 1))
    for writer in (Bin, Tlog):
        path = writer().sail(states).save(tmp_path)
        assert error(path, "twin_pulses.yaml", (1, -1, -1)) < 1.2 * best


@each_format
def test_a_missing_pymavlink_gives_the_install_command(tmp_path, monkeypatch, capsys, writer):
    path = writer().sail(steady(10, 11)).save(tmp_path)
    for name in ("pymavlink.DFReader", "pymavlink.dialects.v20.ardupilotmega"):
        monkeypatch.setitem(sys.modules, name, None)
    assert dob("info", path)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith("pip install pymavlink")


@each_format
@pytest.mark.parametrize("name", ["00000007.BIN", "a name: with a colon.tlog", "no suffix"])
def test_the_contents_tell_the_format_whatever_the_name(tmp_path, writer, name):
    path = writer().sail(steady(10, 11)).save(tmp_path).rename(tmp_path / name)
    assert np.array(motion(path)[0]) == approx(np.array([s[:7] for s in steady(10, 11)]), abs=1e-4)


@each_format
@pytest.mark.parametrize("data", [b"", bytes(3000), b"\xfe\xfd\xa3\x95\0" * 600], ids=len)
def test_a_file_without_records_is_refused(tmp_path, writer, data):
    with pytest.raises(InputError, match="holds no"):
        open_recording(saved(tmp_path, data, writer.suffix))


def test_a_text_file_stays_a_csv_log_whatever_its_name(tmp_path):
    assert open_recording(saved(tmp_path, b"t,u,v,r\n0,1,0,0\n", ".bin")) is None


@each_format
def test_a_file_cut_anywhere_gives_its_whole_records(tmp_path, writer):
    *whole, last = writer().sail(steady(10, 10.3)).records  # it ends with the outputs
    for kept in range(1, len(last)):
        rows, notes = motion(saved(tmp_path, b"".join(whole) + last[:kept], writer.suffix))
        assert len(rows) == 3
        assert notes == [
            f"log{writer.suffix} is cut short: its last {kept} bytes hold no whole record"
        ]


@each_format
@pytest.mark.parametrize("block", [100, 777, 1 << 16])
@pytest.mark.parametrize("filler", [b"", bytes(2000), b"\xa3\x95\xfd\xfe" * 500], ids=len)
def test_reading_goes_on_after_damage_and_says_so(tmp_path, monkeypatch, writer, block, filler):
    monkeypatch.setattr(framing, "_BLOCK", block)
    *before, broken = writer().sail(steady(10, 12)).records
    after = writer().sail(steady(12, 14)).records[-5 * 20 if writer is Tlog else -4 * 20 :]
    start, damage = b"".join(before), broken[:13] + b"?" + filler
    rows, notes = motion(saved(tmp_path, start + damage + b"".join(after), writer.suffix))
    assert [row[0] for row in rows] == approx([s.t for s in steady(10, 14)])
    assert f"one place, at byte {len(start)}: {len(damage)} of its" in notes[0]


@each_format
def test_every_pass_ends_where_a_growing_file_ended_at_first(tmp_path, writer):
    log = writer().sail(steady(10, 11))
    opened = open_recording(log.save(tmp_path))
    log.sail(steady(11, 12)).save(tmp_path)
    assert len(list(opened.messages())) == sum(topic.count for topic in opened.topics.values())


def test_the_timeline_reads_only_seconds_ahead():
    source = iter([Reading(k * 10**8, "a", 0, ()) for k in range(1000)])
    next(Timeline().play(source))
    assert next(source).time < 10 * 10**9


EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 90), st.binary(max_size=9)), max_size=6)


@each_format
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(edits=EDITS, in_place=st.booleans())
def test_any_damage_gives_messages_in_order_or_one_error(tmp_path, capfd, writer, edits, in_place):
    data = bytearray(b"".join(writer().sail(steady(10, 11.5)).records))
    for where, cut, new in edits:
        at = int(where * len(data))
        data[at : at + (len(new) if in_place else cut)] = new
    try:
        log = open_recording(saved(tmp_path, data, writer.suffix))
        items = list(log.messages())
        found = [log.decoder(topic)(payload) for topic, _, payload in items]
    except InputError as error:
        assert "\n" not in str(error)
        return
    assert [item[1] for item in items] == sorted(item[1] for item in items)
    assert len(items) == sum(topic.count for topic in log.topics.values())
    assert capfd.readouterr() == ("", "")
    if writer is Tlog:  # its checksums let no wrong number through
        assert all(m.channels[:3] == (1600, 0, 1400) for m in found if hasattr(m, "channels"))
