"""A force that a load cell measured, and logs with an accelerometer."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from support import DATA, first_seconds, needs_data, sweep

from dob_framework.vessel.coupling import Coupling
from yardsticks import measured
from yardsticks.cases import score

pytestmark = needs_data
WAVES = sweep(measured.WAVES, "wave04")  # the nearest to its targets


@pytest.mark.parametrize(
    ("wave", "source", "estimator"),
    sweep(
        product(measured.WAVES, ["velocity", "inertial"], ["adaptive", "smoother"]),
        ("wave04", "velocity", "smoother"),
        ("wave04", "inertial", "adaptive"),
    ),
)
def test_adaptive_follows_the_load_cell(wave, source, estimator):
    result = measured.flume(wave, source, estimator)
    assert result["error"] <= 0.2
    assert result["inside"] >= 0.85


@pytest.mark.parametrize("wave", WAVES)
def test_the_cascade_follows_the_load_cell(wave):
    assert measured.flume(wave, "velocity", "cascade")["error"] <= 0.3


@pytest.mark.parametrize("estimator", ["cascade", "adaptive"])
@pytest.mark.parametrize("wave", sweep(measured.WAVES, "wave10"))
def test_a_camera_alone_beats_saying_zero(wave, estimator):
    assert measured.flume(wave, "camera", estimator)["error"] <= 0.6


def start_of(name, seconds, folder, accelerometer=False, **changes):
    case = measured.inertial_case(name, accelerometer)
    case = case._replace(log=str(first_seconds(DATA / case.log, seconds, folder)), **changes)
    return score(case, case.replay("adaptive"))


def test_the_accelerometer_cuts_the_error_and_keeps_the_intervals_honest(tmp_path):
    without, result = (start_of("ferry_crossing", 50, tmp_path, used) for used in (False, True))
    assert result["error"] <= 0.9 * without["error"]
    assert 0.88 <= result["inside"] <= 0.995


@pytest.mark.sweep
def test_the_accelerometer_beats_the_strapdown_prototype():
    names = list(measured.PROTOTYPE)
    results = [measured.inertial(name) for name in names]
    shares = [r["error"] / measured.PROTOTYPE[n] for n, r in zip(names, results, strict=True)]
    assert max(shares) <= 1.2
    assert np.exp(np.mean(np.log(shares))) <= 1.0
    assert all(0.88 <= result["inside"] <= 0.995 for result in results)


@pytest.mark.parametrize("name", sweep(measured.PROTOTYPE))
def test_one_more_sensor_is_never_worse(name):
    assert measured.inertial(name)["error"] <= 1.1 * measured.inertial(name, False)["error"]


def test_coupling_keeps_the_roll_out_of_the_sway_force(tmp_path):
    ship = measured.mounted("gunnerus_beam")[0]
    coupled, uncoupled = (
        start_of("gunnerus_beam", 200, tmp_path, vessel=vessel)["error"]
        for vessel in (ship, replace(ship, coupling=Coupling()))
    )
    assert coupled < 0.75 * uncoupled
