import math
import re
import shlex
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, needs_data

from dob_framework.errors import InputError
from dob_framework.logs.csv.lines import MAX_LINE
from dob_framework.logs.csv.log import CsvLog, Row

HEADER = "t,u,v,r,tau_x,tau_y,tau_n"
BODY = "0.0,1.234,-0.5,0.25,1500.5,20.0,-3.25\n0.1,1.5,-0.75,0.125,1250.0,21.0,-3.75\n"
CLEAN = f"{HEADER}\n{BODY}"
ROWS = [
    Row(0.0, (1.234, -0.5, 0.25), (1500.5, 20.0, -3.25), None, None, None),
    Row(0.1, (1.5, -0.75, 0.125), (1250.0, 21.0, -3.75), None, None, None),
]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
NOON = 1709294400  # 2024-03-01 12:00 UTC
quick = settings(derandomize=True, max_examples=100, deadline=None, database=None)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    path = tmp_path_factory.mktemp("csv") / "log.csv"

    def open_log(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return CsvLog(path, **options)

    return open_log


def timed(*stamps, header="t"):
    return f"{header}{HEADER[1:]}\n" + "".join(f"{stamp},1,2,3,4,5,6\n" for stamp in stamps)


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": f"Prøve på fjorden\n{CLEAN}".encode("cp1252"),
    "semicolons": SEMICOLONS,
    "thousands": SEMICOLONS.replace("1500,5", "1.500,5").replace("1250,0", "1.250"),
    "quoted thousands": CLEAN.replace("1250.0", '"1,250"'),
    "quoted commas": '"' + SEMICOLONS.replace(";", '","').replace("\n", '"\n"')[:-1],
    "spaces": CLEAN.replace(",", "   "),
    "sep line": f"sep=;\n{SEMICOLONS}",
    "capitals": CLEAN.upper(),
    "padding": CLEAN.replace(",", " , "),
    "title": f"Trial 3, calm\nTime,12:00\n# u and v in the body frame\n\n{CLEAN}",
    "commented header": f"# {CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n") + ",,,,,,,,,\n" * 300,
    "trailing commas": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "timestamp": "Timestamp" + CLEAN[1:],
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "repeated header": HEADER + "\n" + BODY.replace("\n", f"\n{HEADER}\n"),
    "repeated units": "".join(f"{HEADER}\ns,m/s,m/s,rad/s,N,N,Nm\n{r}\n" for r in BODY.split()),
    "row of dashes": f"{HEADER}\n-,-,-,-,-,-,-\n{BODY}",
    "comment between rows": f"{HEADER}\n#0.0,9,9,9,9,9,9\n{BODY}",
    "no last line end": CLEAN[:-1],
    "text padded with NULs": f"{HEADER},mode\n" + BODY.replace("\n", ",AUTO\0\0\0\0\n"),
    "last note ends in text": f"{HEADER},note\n" + BODY.replace("\n", ',"calm,\nthen gusts"\n'),
    "mode called max": f"{HEADER},mode\n" + BODY.replace("25\n", "25,idle\n")[:-1] + ",max\n",
    "note of two lines": f"{HEADER},note\n" + BODY.replace("\n", ',"a, b\n1,2,3,4,5,6,7,c"\n'),
    "T is not t": f"{HEADER},T\n" + BODY.replace("\n", ",18.5\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_gives_the_clean_rows_on_every_pass(log, form):
    opened = log(SAVED[form])
    assert list(opened.rows()) == list(opened.rows()) == ROWS
    assert (opened.notes, opened.progress, opened.column_counts()[0]) == ([], 1.0, 2)


@pytest.mark.parametrize(
    "header",
    [
        "t [ms],u (kn),v [km/h],r [°/s],tau_x [kN],tau_y [N],tau_n [kN·m],psi (Degrees)",
        f"{HEADER},psi\nms,knots,km/h,deg/s,kN,N,kNm,deg",
        f"{HEADER},psi\n[ms],[kt],[kph],[deg/sec],[kN],,[kN-m],[°]",
    ],
)
def test_units_become_si(log, header):
    (row,) = log(f"{header}\n300,3600,36,180,2,3,4,90\n").rows()
    assert (row.t, row.thrust) == (0.3, (2000, 3, 4000))
    assert (*row.nu, row.psi) == pytest.approx((1852, 10, math.pi, math.pi / 2))


def test_a_mapping_gives_names_units_and_positions(log):
    columns = {"t": "clock", "u": "#3", "v": "Speed", "r": "YawRate [deg/s]", "x": ""}
    text = (
        "Clock,Speed,u,YawRate,fore [rpm],aft [kN],fore_angle [deg],X [N]\n1,2,3,180,900,2,90,7\n"
    )
    opened = log(text, columns=columns, thrust_columns=("fore", "aft", "fore_angle"))
    assert list(opened.rows()) == [
        Row(1, (3, 2, math.pi), (900, 2000, math.pi / 2), None, None, None)
    ]
    assert opened.found["r"] == "YawRate"


def test_empty_cells_are_nan_or_none(log):
    body = "0,,N/A,#N/A,NaN,2,3,,1,,1,2,\n1,1,1,1,1,1,1,4,5,6,7,8,9\n"
    first, second = log(f"{HEADER},psi,x,y,true_x,true_y,true_n\n{body}").rows()
    assert all(map(math.isnan, (*first.nu, first.thrust[0])))
    assert (first[3:6], second[3:6]) == ((None, None, None), (4, (5, 6), (7, 8, 9)))


def test_a_foreign_table_can_be_inspected(log):
    opened = log("My boat\nZeit;Fahrt;Fahrt\n0,5;1,5;\n1,5;2,5;3\n", strict=False)
    assert opened.missing == HEADER.split(",")
    assert opened.column_counts() == (2, {"Zeit": 2, "Fahrt": 2, "Fahrt #3": 1})
    assert [math.isnan(row.t) for row in opened.rows()] == [True, True]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (timed("2024-03-01T12:00:00.5Z", "2024-03-01 13:30:01+01:30"), [NOON + 0.5, NOON + 1]),
        (timed("01.03.2024 12:00:00", "2.3.24 12:00"), [NOON, NOON + 86400]),
        (timed("3/1/2024 12:00:00 PM", "3/13/2024 12:00:00 AM"), [NOON, NOON + 11.5 * 86400]),
        (timed("1.3.2024 12:00:00", "1.3.2024 12:00:01"), [NOON, NOON + 1]),
        (timed("3/3/2024 12:00:00"), [NOON + 2 * 86400]),
        (timed("1/3/2024 23:59:59", "2/3/2024 00:00:00"), [NOON + 43199, NOON + 43200]),
        (timed("3/1/2024 23:59:59", "3/2/2024 00:00:00"), [NOON + 43199, NOON + 43200]),
        (timed("24-03-01 12:00:00", header="t [yy-mm-dd hh:mm:ss]"), [NOON]),
        (timed("3/1/2024 12:00", "3/2/2024 12:00", header="t [mdy]"), [NOON, NOON + 86400]),
        (timed("01-Mar-2024 12:00:00"), [NOON]),
        (
            timed("23:59:59.5", "00:00:00.5", "23:59:59", "0:00:01"),
            [86399.5, 86400.5, 86399, 86401],
        ),
        (timed("59:59.5", "00:00.5"), [3599.5, 3600.5]),
        (timed("2024-03-01,12:00:00", header="Date,Time"), [NOON]),
        (timed(NOON * 1000, NOON * 1000 + 500), [NOON, NOON + 0.5]),
        (timed("45352.50", "45352.51"), [45352.5, 45352.51]),
    ],
)
def test_dates_and_clock_times_become_seconds(log, text, times):
    assert [row.t for row in log(text).rows()] == times


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("t", "1/3/2024 12:00:00"),
        ("Time [UTC]", "01-03-24 12:00"),
        ("Date (UTC),Time", "1/ 3/2024,12:00:00"),
        ("Skipper's time", "1/3/2024 12:00:00"),
    ],
)
def test_an_ambiguous_date_stops_the_read_and_each_remedy_opens_the_file(log, header, stamp):
    text = timed(stamp, header=header)
    with pytest.raises(InputError, match="day first or month first") as stop:
        log(text, columns={"t": "#1"} if "'" in header else {})
    options = [shlex.split(o)[1] for o in re.findall("--column '.*?'", str(stop.value))]
    times = [next(log(text, columns=dict([o.split("=")])).rows()).t for o in options]
    assert times == [NOON, NOON - 58 * 86400]  # 1 March and 3 January


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("nuls", [2, 100, 3 * MAX_LINE])
@pytest.mark.parametrize(
    ("before", "after", "note"),
    [
        (CLEAN, "", "the file ends in"),
        (CLEAN + "0.2,1,2,3,4,5,6.123", "", "the file ends in"),
        (CLEAN[:64] + "0.05,1,2,3", "1,4,5,6\n" + CLEAN[64:], "line 3 was left out for"),
        (CLEAN + "0.2,1,2,3", "1,4,5,6", "line 4 was left out for"),
    ],
    ids=["end", "end within a row", "two rows spliced", "last line spliced"],
)
def test_nuls_cost_only_the_rows_they_touch_and_are_noted(log, before, after, note, nuls, encoding):
    opened = log((before + "\0" * nuls + after).encode(encoding))
    assert list(opened.rows()) == ROWS
    assert opened.notes[0].startswith(f"{note} {nuls * (1 + (encoding == 'utf-16'))} NUL bytes")


def test_a_log_begun_anew_after_nuls_is_read(log):
    opened = log("\0" * MAX_LINE + CLEAN)
    assert list(opened.rows()) == ROWS
    assert opened.notes[0].startswith("the file starts with 65536 NUL bytes")


def test_rows_spliced_within_an_ignored_column_are_left_out(log):
    text = "t,note,u,v,r,tau_x,tau_y,tau_n\n0,a,1,2,3,4,5,6\n1,b" + "\0" * 512 + "c,9,9,9,9,9,9\n"
    assert [row.t for row in log(text).rows()] == [0]


def test_memory_does_not_grow_with_the_nuls(log):
    opened = log(CLEAN + "\0" * 5_000_000 + "\n" + BODY + "\0" * 5_000_000)
    tracemalloc.start()
    rows = list(opened.rows())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (rows, len(opened.notes)) == (2 * ROWS, 2)
    assert peak < 500_000


TABLE = np.column_stack([np.arange(300) / 10, np.random.default_rng(1).normal(1, 1, (300, 6))])


def line(values):
    return ",".join(f"{value:.3f}" for value in values)


SUMS, MEANS = line(TABLE.sum(0)[1:]), line(TABLE.mean(0)[1:])
FOOTERS = {
    "total": f"Total,{SUMS}\n",
    "no line end": f"Summe:,{SUMS}",
    "empty time": f",{SUMS}\n",
    "label in a number's cell": "4485,Total,,,300,300,300\n",
    "label in a spare cell": f"30,{MEANS},Average\n",
    "bare sums": line(TABLE.sum(0)) + "\n",
    "bare means": line(TABLE.mean(0)) + "\n",
    "duration and sums": f"30.0,{SUMS}\n",
    "several": "".join(line(f(TABLE, 0)) + "\n" for f in (np.sum, np.mean, np.min, np.max)),
    "text": 'Exported by "Logger, v2\n300 rows\n2024-03-01 12:00\na,b,c,d,e,f,g,h,i,j\n',
    "then empty rows": f"Mean,{MEANS}\n" + ",,,,,,\n" * 500,
}


@pytest.mark.parametrize("dialect", [",.", ";,"])
@pytest.mark.parametrize("footer", FOOTERS)
def test_a_footer_is_left_out_and_noted(log, footer, dialect):
    text = "\n".join([HEADER, *map(line, TABLE), "", FOOTERS[footer]])
    opened = log(text.translate(str.maketrans(",.", dialect)))
    rows = [(row.t, *row.nu, *row.thrust) for row in opened.rows()]
    assert np.array(rows) == pytest.approx(TABLE, abs=5.1e-4)
    (note,) = opened.notes
    assert re.match("lines? 303 .*left out as totals or a footer", note)
    assert opened.column_counts()[0] == 300


def test_totals_below_dates_are_left_out(log):
    stamps = [f"2024-03-01 12:00:0{i}" for i in range(4)]
    for time in ("Total", "", "181410.0"):
        opened = log(timed(*stamps) + f"{time},4,8,12,16,20,24\n")
        assert [row.t - NOON for row in opened.rows()] == [0, 1, 2, 3]


@pytest.mark.parametrize("last", ["900,1,1,1,1,1,1", "0,1,1,1,1,1,1", "30,50,1,1,900,1,1"])
def test_a_last_sample_after_a_gap_a_restart_or_a_jolt_is_kept(log, last):
    opened = log("\n".join([HEADER, *map(line, TABLE), last, ""]))
    assert (len(list(opened.rows())), opened.notes) == (301, [])


@pytest.mark.parametrize("lost", range(2, 38))
def test_a_last_line_cut_short_is_left_out_and_noted(log, lost):
    opened = log(CLEAN[:-lost])
    assert list(opened.rows()) == ROWS[:1]
    assert opened.notes == ["the last line (3) is cut short and was left out"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("-0.75", "fast"), "log.csv, line 3, column 'v': 'fast' is not a number"),
        (CLEAN.replace("r,", "r [furlong],"), "unknown unit 'furlong' for r"),
        (CLEAN.replace("u,", "u [deg],", 1), "unknown unit 'deg' for u"),
        (f"{HEADER}\ns,m/s,m/s,furlong,N,N,Nm\n{BODY}", "unknown unit 'furlong' for r"),
        (CLEAN.replace("v,", "sway,"), "no column for v.*--column v=HEADER"),
        (CLEAN.replace("tau_n", "tau_n,u"), "columns 2 .* and 8 .*--column 'u=#2'"),
        (CLEAN.replace(".", ","), "line 2: 14 cells under a header of 7.*decimal commas"),
        (f'{HEADER}\n0,"1,234",0,0,0,0,0\n', "'1,234' is ambiguous: 1234 or 1.234"),
        (timed("01/02/2024 12:00:00", "02/02/2024 12:00:00"), r"day first.*\[dmy\]"),
        (timed("2024-03-01 12:00", "3/4/2024 12:00"), "line 3.*day first or month first"),
        (CLEAN + "Total,1,2,3,4,5,6\n" + BODY, "line 4, column 't': 'Total' is not a number"),
        (CLEAN + "engine stopped\n" + BODY + "The end\n", "line 4.*is not a number"),
        (CLEAN + "0.2s,1,2,3,4,5,6\n", "line 4.*is not a number"),
        (timed("noon", "later"), "line 2.*is not a number"),
        (bytes(5000), "only NUL bytes"),
        (timed("2024-02-30 12:00:00"), "not a date of the calendar"),
        (timed("45352.5", "45352.500012"), r"spreadsheet's dates.*\[d\]"),
        (f'{HEADER}\n0,"1,2,3,4,5,6\n{BODY}', "line 2: a quotation mark is never closed"),
        (CLEAN + "1" * (MAX_LINE + 1), "line 4: longer than the limit of 64 KiB"),
        (b"PK\x03\x04" + bytes(range(256)), "Excel"),
        (bytes(range(256)) * 4, "binary"),
        (BODY, "no header"),
        ("", "is empty"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_fault_is_named(log, content, message):
    with pytest.raises(InputError, match=message):
        list(log(content).rows())


def test_a_misspelt_mapping_is_named(log):
    with pytest.raises(InputError, match="no column 'tau_xx' for u; did you mean 'tau_x'"):
        log(CLEAN, columns={"u": "tau_xx"})
    with pytest.raises(InputError, match="did you mean 'psi'"):
        log(CLEAN, columns={"pzi": "u"})


def test_memory_does_not_grow_with_the_log(log):
    opened = log(HEADER + "\n" + BODY * 20_000)
    tracemalloc.start()
    count = sum(1 for _ in opened.rows())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 40_000
    assert peak < 500_000


@quick
@given(
    st.lists(st.tuples(*[st.floats(-1e4, 1e4)] * 7), min_size=1, max_size=5),
    st.sampled_from([",.", ";,", ";.", "\t,", "\t.", "|."]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_any_numbers_survive_any_dialect(log, table, dialect, encoding):
    table = [(0.5,) * 7, *table]
    text = "\r\n".join([HEADER, *(",".join(map(repr, row)) for row in table), ""])
    rows = log(text.translate(str.maketrans(",.", dialect)).encode(encoding)).rows()
    assert [(row.t, *row.nu, *row.thrust) for row in rows] == table


@quick
@given(
    st.sampled_from([CLEAN, SEMICOLONS, timed("1/2/2024 10:00:00", "13/2/2024 10:00:01")]),
    st.integers(0, 100),
    st.text('01,.;:/-"\n\t\0 e[]#²t', max_size=8),
    st.booleans(),
)
def test_any_damage_gives_rows_or_one_line(log, text, place, junk, strict):
    try:
        opened = log(text[:place] + junk + text[place + 2 :], strict=strict)
        assert len(list(opened.rows())) == opened.column_counts()[0]
    except InputError as error:
        assert "\n" not in str(error)


@needs_data
def test_a_real_log_agrees_with_numpy():
    path = DATA / "simulated" / "station.csv"
    rows = [[r.t, *r.nu, *r.thrust, r.psi, *r.truth] for r in CsvLog(path).rows()]
    assert rows == np.loadtxt(path, delimiter=",", skiprows=1).tolist()
