import math
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from logs.nmea.writing import KNOT, NOON, epoch, lines, saved, sentence
from logs.reading import motion, read
from pytest import approx
from support import dob

from dob_framework.errors import InputError
from dob_framework.logs.formats import open_recording

DAY = 86_400
# t, north, east, vn, ve, yaw and r. The heading passes through north.
TURN = [(t, t, -0.5 * t, 1.0, -0.5 - 0.1 * t, 0.1 * t - 0.25, 0.1) for t in range(6)]
quick = settings(
    max_examples=30, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


def check(folder, text, start=NOON, states=TURN):
    """The velocities are those of `states`. Returns the notes."""
    rows, notes = motion(saved(folder, text))
    assert np.array(rows) - (start, 0, 0, 0, 0, 0, 0) == approx(np.array(states), abs=2e-3)
    return notes


@pytest.mark.parametrize(
    ("names", "start"),
    [
        ("GGA RMC VTG HDT ROT", NOON),
        ("HDT ROT RMC", NOON),
        ("GGA VTG HDT ROT", DAY / 2),
        ("HDT VTG ROT GGA", DAY / 2),
        ("RMC RMC HDT ROT", NOON),
    ],
)
def test_sentences_without_a_time_get_that_of_their_fix(tmp_path, names, start):
    assert not check(tmp_path, lines(TURN, names), start)


@pytest.mark.parametrize(
    "form",
    [
        "{iso}Z {line}",
        "[{clock}] {line}",
        '{t:.3f},"{line}"',
        "{ms};N;{line}",
        "\\s:mast,c:{t:.0f}*00\\{line}",
        "{line},{t:.0f}",
        "\xb5b\x01 {line}",
    ],
)
def test_what_a_logger_writes_around_a_sentence_changes_nothing(tmp_path, form):
    text = []
    for state in TURN:
        t, clock = NOON + state[0] + 0.125, f"12:00:{state[0]:02}.125"
        values = {"t": t, "ms": int(t * 1000), "clock": clock, "iso": f"2026-09-22T{clock}"}
        text += [form.format(line=line, **values) for line in lines([state])]
    assert not check(tmp_path, text)


def test_a_loggers_clock_gives_the_date_and_is_taken_where_it_differs(tmp_path):
    text = [f"{NOON + s[0] + 7.5} {line}" for s in TURN for line in lines([s], "GGA VTG HDT ROT")]
    assert "7.5 s ahead" in check(tmp_path, text, NOON + 7.5)[0]


def test_a_fast_heading_is_spread_between_the_fixes(tmp_path):
    text = []
    for k in range(11):
        made = epoch(NOON + k / 5, yaw=k / 50)
        text += [made["RMC"]] * (k % 5 == 0) + [made["HDT"]]
    with open_recording(saved(tmp_path, text)) as log:
        found = [(time / 1e9 - NOON, values[1]) for _, time, values in log.messages(["HDT"])]
    assert np.array(found) == approx(np.array([(k / 5, k / 50) for k in range(11)]), abs=1e-4)


@pytest.mark.parametrize(
    ("names", "day"), [("GGA RMC HDT ROT", NOON - DAY / 2), ("GGA VTG HDT ROT", 0)]
)
def test_time_counts_on_through_midnight(tmp_path, names, day):
    check(tmp_path, lines(TURN, names, NOON + DAY / 2 - 3), day + DAY - 3)


@pytest.mark.parametrize("pause", [600, 0.9 * DAY, 3.1 * DAY])
def test_the_date_bridges_a_pause(tmp_path, pause):
    rows, _ = motion(saved(tmp_path, lines(TURN) + lines(TURN, start=NOON + pause)))
    assert [row[0] for row in rows[-5:]] == approx(
        [NOON + pause + t for t in range(1, 6)], abs=1e-3
    )


@pytest.mark.parametrize(
    ("bad", "note"),
    [
        (epoch(NOON + 2, yaw=3)["HDT"][:-2] + "00", "wrong checksum: 1"),
        (epoch(NOON + 2, yaw=3)["HDT"][:9], "missing checksum: 1"),
        (sentence("IIHDT", 200.0, "T"), "talker HE, and not from II"),
        (sentence("HEROT", 900, "V"), ""),
        (sentence("HEHDT", "", "T"), ""),
        (sentence("GPRMC", "000001", "V", *[""] * 4, 9, 9, "060180", "", "", "N"), "void fix: 1"),
        (epoch(NOON + 3600)["GGA"], ""),
        (sentence("GPZDA", "000001", 6, 1, 1980, "", ""), ""),
    ],
)
def test_a_bad_sentence_costs_only_itself(tmp_path, bad, note):
    text = lines(TURN[:3]) + [bad] + lines(TURN[3:])
    assert note in "".join(check(tmp_path, text))


def test_one_receiver_may_change_its_talker_but_of_two_only_one_is_read(tmp_path):
    def renamed(text):
        return [sentence(line[1:-3].replace("GP", "GN")) for line in text]

    assert not check(tmp_path, lines(TURN[:2]) + renamed(lines(TURN[2:])))
    text = [line for s in TURN for line in lines([s]) + renamed(lines([s[:1]], "RMC"))]
    assert "talker GP, and not from GN" in check(tmp_path, text)[0]


def test_a_vtg_beside_a_void_fix_is_void(tmp_path):
    text = lines(TURN, "GGA VTG HDT ROT")
    text[8] = sentence("GPGGA", "120002.00", *[""] * 4, 0, 0, *[""] * 7)
    check(tmp_path, text, DAY / 2, TURN[:2] + TURN[3:])


def test_a_course_that_the_receiver_holds_is_left_out(tmp_path):
    slowing = [(t, 0, 0, speed, 0, 0.5, 0) for t, speed in enumerate([1, 0.6, 0.4, 0.3, 0.3, 0.01])]
    rows, notes = motion(saved(tmp_path, lines(slowing)))
    assert [row[3] for row in rows] == approx([1, 0.6, 0.4, 0], abs=1e-3)
    assert "held its last" in notes[0]


@pytest.mark.parametrize(
    ("heading", "degrees"),
    [
        (("HCHDG", 100, 2, "W", 7, "E"), 105),
        (("HCHDG", 100, "", "", "", ""), 97),
        (("HCHDM", 100, "M"), 97),
        (("HETHS", 100, "A"), 100),
        (("VWVHW", 100, "T", 103, "M", 5, "N", "", "K"), 100),
    ],
)
def test_any_true_heading_serves_and_a_magnetic_one_is_made_true(tmp_path, heading, degrees):
    fix = ("A", "6000.0", "N", "00500.0", "E", 4, 90, "220926", 3, "W")
    text = [
        line for t in (1, 2) for line in (sentence("GPRMC", 120000 + t, *fix), sentence(*heading))
    ]
    rows, _ = motion(saved(tmp_path, text))
    assert rows[0][3:6] == approx((0, 4 * KNOT, math.radians(degrees)))


@pytest.mark.parametrize(("speed", "unit"), [(5 / KNOT, "N"), (18, "K"), (5, "M")])
def test_the_apparent_wind_is_read_in_any_unit_and_the_true_wind_is_not(tmp_path, speed, unit):
    winds = [(20, "T", 9, "M", "A"), (20, "R", 9, "M", "V"), (90, "R", speed, unit, "A")]
    text = lines(TURN[:1]) + [sentence("WIMWV", *wind) for wind in winds]
    (air,), _ = read(saved(tmp_path, text), "wind_topic")
    assert (air.vector.x, air.vector.y) == approx((0, -5))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lines(TURN), "replay reads velocity: RMC"),
        (lines(TURN, "GGA HDT"), "replay reads pose: HDT"),
        (lines(TURN, "GGA RMC"), "it has no heading"),
        (lines(TURN, "RMC") + [sentence("HCHDM", 9, "M")], "its heading is magnetic"),
        (lines(TURN, "VTG HDT"), "it has no time"),
        ([sentence("GPZDA", 120000, 1, 1, 2026), sentence("VWVHW", *[""] * 4, 5, "N")], "the sway"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_info_says_what_a_log_offers_and_lacks(tmp_path, capsys, text, words):
    assert not dob("info", saved(tmp_path, text))
    said = capsys.readouterr().out
    assert words in said
    assert "NMEA 0183 carries no thrust" in said


def test_a_csv_log_with_sentences_in_a_column_stays_a_csv_log(tmp_path):
    rows = [f'{t},1,0,0,0,0,0,"{epoch(t)["HDT"]}"' for t in range(5)]
    assert open_recording(saved(tmp_path, ["t,u,v,r,tau_x,tau_y,tau_n,raw", *rows])) is None


def test_a_missing_pynmea2_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pynmea2", None)
    with pytest.raises(InputError, match="pip install pynmea2"):
        open_recording(saved(tmp_path, lines(TURN)))


CELLS = st.sampled_from(["", "-", "nan", "1e999", "9" * 20, "0", "246060", "x", "1.", "-5", "V"])


@quick
@given(st.lists(st.tuples(st.integers(0, 29), st.integers(1, 12), CELLS), max_size=12))
def test_any_cells_give_messages_in_order(tmp_path, edits):
    table = [line[1:-3].split(",") for line in lines(TURN)]
    for row, column, cell in edits:
        table[row][column : column + 1] = [cell]
    with open_recording(saved(tmp_path, [sentence(*cells) for cells in table])) as log:
        times = [time for _, time, _ in log.messages()]
    assert times == sorted(times)
    assert len(times) == sum(topic.count for topic in log.topics.values())
