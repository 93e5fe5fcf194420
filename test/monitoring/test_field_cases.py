"""Inputs from public bug reports, each against the limits that come with it."""

import shlex

import numpy as np
import pytest
import yaml
from support import DATA, columns, dob, needs_data, read_table, sweep

pytestmark = needs_data

FIELD = DATA / "field"
CASES = yaml.safe_load((FIELD / "cases.yaml").read_text()) if DATA.is_dir() else {}
QUICK = ("host_clock_ahead", "stale_attitude", "nmea_vel")
REMEDIES = {
    "host_clock_ahead": "thrust_delay=5.000",
    "heading_zero_north": "heading_offset=1.571",
    "heading_clockwise": "pose_axes=marine",
    "world_twist_under_way": "twist_frame=world",
}


def replayed(name, output, *more):
    """The share of the scored rows that is valid, and their error. None for a refusal."""
    case, truth = CASES[name], read_table(DATA / "stacks" / "clean.csv")
    words = [FIELD / w if w.startswith("..") else w for w in shlex.split(case["arguments"])]
    if dob("replay", FIELD / name, *words, "--estimator", "adaptive", "-o", output, *more):
        return None
    table = read_table(output)
    t, (start, end) = table["t"] - case["start"], case["scored"]
    force = columns(table, "dist") * ((1, -1, -1) if case["axes"] == "marine" else 1)
    miss = force - np.column_stack([np.interp(t, truth["t"], c) for c in columns(truth, "true").T])
    scored = (start <= t) & (t <= end)
    valid = scored & (table["valid"] > 0)
    return valid.sum() / scored.sum(), np.sqrt((miss[valid] ** 2).sum() / max(valid.sum(), 1))


@pytest.mark.parametrize("name", sweep(CASES, *QUICK))
def test_a_case_is_right_or_not_valid(name, tmp_path, capsys):
    share, error = replayed(name, tmp_path / "out.csv") or (0.0, 0.0)
    assert share >= CASES[name]["valid"]
    assert error <= CASES[name]["limit"]
    assert REMEDIES.get(name, "") in capsys.readouterr().err


@pytest.mark.parametrize("name", sweep(REMEDIES, "world_twist_under_way"))
def test_info_gives_the_remedy_and_it_mends_the_log(name, tmp_path, capsys):
    assert dob("info", FIELD / name, "--vessel", DATA / "stacks" / "twin_newtons.yaml") == 0
    assert f"remedy: --set {REMEDIES[name]}" in capsys.readouterr().out
    share, error = replayed(name, tmp_path / "out.csv", "--set", REMEDIES[name])
    assert share > 0.9
    assert error <= CASES[name]["limit"]


@pytest.mark.parametrize(
    "name", sweep(["heading_clockwise", "heading_zero_north"], "heading_clockwise")
)
def test_the_smoother_withdraws_what_came_before_the_disagreement_showed(name, tmp_path):
    replayed(name, tmp_path / "out.csv", "--smooth")
    assert not read_table(tmp_path / "out.csv")["valid"].any()
