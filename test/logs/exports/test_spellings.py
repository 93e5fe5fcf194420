"""The same messages, as each version of PlotJuggler and of Foxglove writes them."""

import re

import pytest
from pytest import approx

from dob_framework.errors import InputError
from dob_framework.logs.formats import open_recording
from dob_framework.replay.sources import open_source
from dob_framework.settings.observer import Settings
from yardsticks import recordings as rec

TRIP = list(rec.trip(seed=13, duration=15.3))[-10:]
NEWTONS = rec.TWIN.in_newtons()
ODOMETRY = "time,/odom/twist/twist/linear/x,/odom/twist/twist/linear/y,/odom/twist/twist/angular/z"


def samples(path, vessel=rec.TWIN):
    """The time, the velocity and the thrust of each."""
    with open_source(path, vessel, Settings()) as source:
        return [x for s in source.samples() for x in (s.t % 100, *s.nu, *(s.tau or ()))]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return approx(samples(rec.record_as("plain", tmp_path_factory.mktemp("bag"), TRIP)), abs=1e-4)


def late(messages):
    """Only the header stamps then give the right times."""
    return (message._replace(time=message.time + 3 * 10**7) for message in messages)


@pytest.mark.parametrize(
    "spelt",
    [
        lambda titles: titles.replace("/header/", "/header/header/"),
        lambda titles: titles.replace("__time", "time"),
        lambda titles: titles.replace("__time", "time").replace(",/", ","),
        lambda titles: titles.replace("/twist/twist/angular/x", "/twist/covariance[4,4]"),
        lambda titles: titles.replace("/twist/twist/angular/x", "/twist/covariance/[4;4]"),
    ],
    ids=["3.8.3", "3.17", "no slash", "commas", "semicolons"],
)
def test_each_of_plotjugglers_spellings_reads_as_the_bag(tmp_path, expected, spelt):
    path = rec.write_plotjuggler(tmp_path / "export.csv", late(rec.plain(TRIP)))
    titles, rows = path.read_text().split("\n", 1)
    path.write_text(f"{spelt(titles)}\n{rows}{spelt(titles)}\n")
    assert samples(path) == expected


@pytest.mark.parametrize("header", ["", ",/thrust/header/header/frame_id"])
def test_a_joint_state_has_its_names_in_its_titles(tmp_path, header):
    joints = "/thrust/left/position,/thrust/left/effort,/thrust/right/effort"
    rows = [
        f"{ODOMETRY},{joints}{header}",
        "1,,,,0,30,",
        "1.01,,,,,,10",
        "1.1,1,0,0",
        "1.2,1,0,0",
    ]
    (tmp_path / "export.csv").write_text("\n".join([*rows, ""]))
    assert samples(tmp_path / "export.csv", NEWTONS)[-3:] == approx([40, 0, -0.4 * 20])


def test_a_last_row_without_a_line_end_may_end_in_another_topics_empty_cells(tmp_path, expected):
    path = rec.write_plotjuggler(tmp_path / "export.csv", list(rec.plain(TRIP))[:-1])
    path.write_text(path.read_text().rstrip())
    assert samples(path) == expected


def test_an_export_of_several_files_gets_its_topics_names_back(tmp_path):
    for topic in ("local_position/odom", "global_position/local", "wind_estimation", "rc/out"):
        own = (m for m in rec.mavros(TRIP) if m.topic == f"/mavros/{topic}")
        path = tmp_path / "run" / f"day_2__mavros_{topic.replace('/', '_')}.csv"
        text = rec.write_plotjuggler(path, own).read_text()
        path.write_text(text.replace("__time", "time").replace(f"/mavros/{topic}/", ""))
    assert samples(tmp_path / "run") == approx(samples(rec.record_as("mavros", tmp_path, TRIP)))


def test_the_file_of_ungrouped_series_may_hold_several_topics(tmp_path, expected):
    rec.write_plotjuggler(tmp_path / "run_ungrouped.csv", rec.plain(TRIP))
    assert samples(tmp_path) == expected


@pytest.mark.parametrize("stamps", [False, True])
def test_foxgloves_series_are_joined_into_messages(tmp_path, expected, stamps):
    messages = (
        late(rec.plain(TRIP))
        if stamps
        else (m._replace(time=m.time - m.time % 10**7) for m in rec.plain(TRIP))
    )
    assert samples(rec.write_foxglove(tmp_path / "plot.csv", messages, stamps)) == expected


def test_a_slice_in_foxglove_is_an_array_and_what_is_lacking_is_named(tmp_path):
    rows = ["/thrust.data[:],30", "/thrust.data[:],10", "Speed,1", "/odom.twist.twist.linear.x,1"]
    path = tmp_path / "plot.csv"
    path.write_text("elapsed time,timestamp,topic,value\n" + "".join(f"0,5,{r}\n" for r in rows))
    with open_recording(path) as log:
        assert [list(m[2].data) for m in log.messages(["/thrust"])] == [[30, 10]]
    with pytest.raises(InputError, match="'Speed'.*/odom lacks twist.twist.linear.y and"):
        samples(path)


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"2020-01-02T03:04:05.000Z,2,127250,7,255,2,ff,0a\n" * 3, "NMEA 2000"),
        (b"(1600000000.000100) can0 09F11207#FF0A\n", "NMEA 2000"),
        (b'<?xml version="1.0"?>\n<gpx version="1.1">', "GPX track, which has neither a heading"),
        (b'{"context":"vessels.self","updates":[]}\n', "Signal K"),
        (b"FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n", "give the .bin"),
        (b"ULogEnc\x01\x00\x00", "encrypted"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"\xb5\x62\x01\x07\x5c\x00", "u-blox"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_cannot_be_used_is_named(tmp_path, start, name):
    (tmp_path / "log").write_bytes(start)
    with pytest.raises(InputError, match=re.escape(name)):
        open_recording(tmp_path / "log")
