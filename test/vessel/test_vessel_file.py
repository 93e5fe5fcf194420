import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dob_framework import InputError, Vessel
from dob_framework.files.yaml_file import parse_yaml
from dob_framework.vessel.vessel import read_vessel

CLEAN = """\
# Båt
name: boat
length: 2.5
mass: {m11: 30000.0, m22: 60, m33: 10}
damping:
  Xu: -0.5
"""


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "boat.yaml"
    path.write_bytes(text.encode(encoding))
    return Vessel.load(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_encoding_reads_alike(tmp_path, encoding):
    assert load(tmp_path, CLEAN, encoding) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("  Xu", "\tXu"),
        ("  Xu", "\u00a0\u00a0Xu"),
        ("30000.0", "3e4"),
        ("-0.5", "-0,5"),
        ("-0.5", "\u22120.5"),
        ("-0.5", '"-0.5"'),
        ("Xu", "XU"),
        ("length", "Length"),
        ("m22: 60", "m22: 060"),
    ],
)
def test_other_spellings_read_alike(tmp_path, old, new):
    assert load(tmp_path, CLEAN.replace(old, new)) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Xu:", "Xuv:", "'Xuv'; did you mean 'Xu'"),
        ("length", "lenght", "did you mean 'length'"),
        ("length: 2.5\n", "", "length is missing"),
        ("m22: 60", "m22: -60", "m22 must be positive"),
        ("m22: 60", "m22: .nan", "m22 must be a finite number"),
        ("m22: 60", "m22: 60,5", "decimal comma"),
        ("-0.5", "-1,500", "ambiguous"),
        ("m33: 10", "m33: 10, m23: 40, m32: 40", "impossible mass matrix"),
        ("-0.5", "0.5", "Xu is positive"),
        ("name: boat", "length: 3", "'length' repeats"),
        ("name: boat", "format: 2", "newer dob_framework"),
        ("name: boat", "name: [boat", "not valid YAML: line"),
        ("name: boat", "thrusters: [{name: a}, {name: a}]", "same name"),
        ("name: boat", "thrusters: [{name: a, min: 5, max: 1}]", "less than max"),
        ("name: boat", "thrusters: [{name: a, azimuth_rate_deg: 5}]", "azimuth must be true"),
        ("name: boat", "thrusters: [{name: a, curve: {table: [[1, 2], [0, 1]]}}]", "must rise"),
        ("name: boat", "name: " + "[" * 5000, "nested deeper"),
        ("name: boat", "#" * 300_000, "limit of 256 KiB"),
        ("name: boat", "name: &a [*a]", "aliases expand"),
        (CLEAN, "", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named_in_one_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        load(tmp_path, CLEAN.replace(old, new))
    assert "boat.yaml" in str(caught.value)
    assert "\n" not in str(caught.value)


def test_a_misspelt_built_in_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'milliampere'"):
        Vessel.load("miliampere")


def test_thrusters_may_be_placed_in_marine_axes(tmp_path):
    text = CLEAN + "axes: marine\nthrusters: [{name: a, x: 1, y: 0.5, angle_deg: 90}]"
    (thruster,) = load(tmp_path, text).thrusters
    assert thruster.y == -0.5
    assert thruster.wrench(10, 0) == pytest.approx((0, -10, -10))


@given(st.integers(0, len(CLEAN)), st.text(":-,[]{}&*!?\n \t0e.x\x00", max_size=5))
def test_a_damaged_file_loads_or_is_refused_cleanly(at, damage):
    with contextlib.suppress(InputError):
        assert read_vessel(parse_yaml(CLEAN[:at] + damage + CLEAN[at:]), "boat").hull.m11 > 0


def test_tabs_may_indent_a_list(tmp_path):
    (thruster,) = load(tmp_path, CLEAN + "thrusters:\n\t- name: a\n\t\tx: 1").thrusters
    assert thruster.x == 1
