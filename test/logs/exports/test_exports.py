"""PlotJuggler's export, and a folder with one CSV file for each topic."""

import random
import re

import numpy as np
import pytest
from support import columns, dob, read_table, sweep

from yardsticks import recordings as rec

TRIP = list(rec.trip(seed=13, duration=22))[-100:]


@pytest.fixture(params=["plotjuggler", "folder"])
def export(request, tmp_path):
    """The log, and the file in it that holds the velocity."""
    log = rec.record_as(request.param, tmp_path, TRIP)
    return log, log / "odom.csv" if log.is_dir() else log


def replay(log, *options):
    """The status, and the rows that were written. A cascade without filters is the quickest."""
    boat, output = log.with_name("boat.yaml"), log.with_name("force.csv")
    boat.write_text(rec.BOAT)
    output.unlink(missing_ok=True)
    status = dob(
        "replay",
        log,
        "--vessel",
        boat,
        "--set=gains=[5, 4]",
        "--set=thresholds=[1]",
        "-o",
        output,
        *options,
    )
    return status, output.read_text().splitlines() if output.exists() else []


def test_no_row_counts_as_dropped(export, capsys):
    status, rows = replay(export[0])
    assert (status, len(rows)) == (0, 101)
    assert "dropped:" not in capsys.readouterr().out


SAVES = [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: f"Trip 3\n\n{text}".encode(),
    lambda text: text.upper().encode(),
    lambda text: "".join(",".join(x.split(",")[::-1]) + "\n" for x in text.split()).encode(),
    lambda text: text.replace(",", "\t").encode(),
    lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")).encode(),
    lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
]


def test_an_export_that_a_spreadsheet_saved_reads_the_same(export):
    log, file = export
    expected, text = replay(log), file.read_text()
    for number, save in enumerate(SAVES):
        file.write_bytes(save(text))
        assert replay(log) == expected, number


@pytest.mark.parametrize("tail", [b"", bytes(5000)])
def test_a_file_cut_short_gives_its_whole_rows_and_says_so(export, capsys, tail):
    log, file = export
    _, whole = replay(log)
    data = file.read_bytes()
    file.write_bytes(data[: data.index(b"\n", len(data) * 3 // 4) + 25] + tail)
    capsys.readouterr()
    status, rows = replay(log)
    assert (status, rows) == (0, whole[: len(rows)])
    assert 70 < len(rows) < 80
    assert re.search("cut short|NUL", capsys.readouterr().err)


@pytest.mark.parametrize("seed", sweep(range(4), 0))
def test_damage_ends_in_an_answer_or_in_one_line(export, capsys, seed):
    log, file = export
    data, rng = file.read_bytes(), random.Random(seed)
    bits = [b"", b",", b"\n", b'"', b"\0", b"\xff", b"-", b"nan", b"1e999", b"9" * 30, b"/", b"[7]"]
    for _ in range(8):
        damaged = bytearray(data)
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(rng.choice([900, len(data)]))
            damaged[at : at + rng.randint(0, 12)] = rng.choice(bits)
        file.write_bytes(damaged)
        status, rows = replay(log)
        said = capsys.readouterr().err.splitlines()
        assert bool(rows) == (status == 0)
        assert "nan" not in "".join(rows)
        assert status == 0 or said[-1].startswith("dob")


def test_a_folder_is_timed_by_its_stamps_and_passes_over_empty_and_odd_files(tmp_path, capsys):
    log = rec.record_as("folder", tmp_path, TRIP)
    expected = replay(log)
    (log / "nav").mkdir()
    header, *rows = (log / "odom.csv").read_text().splitlines()
    late = [f"{1.9e9 - k},{row.partition(',')[2]}" for k, row in enumerate(rows)]
    (log / "nav/state.csv").write_text("\n".join([header, *late, ""]))
    (log / "odom.csv").write_text("")
    (log / "crew.csv").write_text("name,role\na,b\n")
    capsys.readouterr()
    assert replay(log) == expected
    said = capsys.readouterr().err
    assert "velocity from nav/state" in said
    assert "crew is left out" in said


def test_a_velocity_file_that_cannot_be_read_is_named_in_the_error(tmp_path, capsys):
    log = rec.record_as("folder", tmp_path, TRIP)
    (log / "odom.csv").write_text("name,role\na,b\n")
    assert replay(log) == (1, [])
    assert "odom is left out" in capsys.readouterr().err


def test_a_plain_log_with_plotjugglers_time_column_stays_a_plain_log(tmp_path):
    rows = "".join(f"{k},{k},1,0,0,0,0,0\n" for k in range(5))
    (tmp_path / "log.csv").write_text(f"__time,t,u [m/s],v,r,tau_x,tau_y,tau_n\n{rows}")
    assert len(replay(tmp_path / "log.csv")[1]) == 6


def test_a_marine_folder_gives_marine_forces(tmp_path):
    def mirrored():
        for stamp, (record, _, _) in rec.stamped(TRIP):
            nu, tau = (np.multiply(each, (1, -1, -1)) for each in (record.measured, record.tau))
            yield rec.Message("/odom", stamp, rec.odometry(stamp, (0, 0, -record.eta[2]), nu))
            yield rec.Message("/thrust", stamp, rec.wrench(stamp, tau))

    forces = []
    for log in (
        rec.record_as("folder", tmp_path, TRIP),
        rec.write_folder(tmp_path / "b", mirrored()),
    ):
        marine = ["--set=velocity_axes=marine", "--set=thrust_axes=marine"]
        replay(log, *(marine if forces else []))
        forces.append(columns(read_table(tmp_path / "force.csv"), "dist"))
    assert forces[1] == pytest.approx(forces[0] * (1, -1, -1), abs=1e-3)
    assert forces[0][-1].all()
