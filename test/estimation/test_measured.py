"""A force that a load cell measured, and logs with an accelerometer."""

from dataclasses import replace

import numpy as np
import pytest
from support import needs_data, sweep

from dob_framework.vessel.coupling import Coupling
from yardsticks import measured

pytestmark = needs_data
WAVES = sweep(measured.WAVES, "wave04")  # the nearest to its targets


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize("source", ["velocity", "inertial"])
@pytest.mark.parametrize("estimator", ["adaptive", "smoother"])
def test_adaptive_follows_the_load_cell(wave, source, estimator):
    result = measured.flume(wave, source, estimator)
    assert result["error"] <= 0.2
    assert result["inside"] >= 0.85


@pytest.mark.parametrize("wave", WAVES)
def test_the_cascade_follows_the_load_cell(wave):
    assert measured.flume(wave, "velocity", "cascade")["error"] <= 0.3


@pytest.mark.parametrize("wave", measured.WAVES)
def test_a_camera_alone_beats_saying_zero(wave):
    assert measured.flume(wave, "camera", "adaptive")["error"] <= 0.6


@pytest.mark.parametrize(
    "names", sweep([["ferry_squall"], list(measured.PROTOTYPE)], ["ferry_squall"])
)
def test_the_accelerometer_beats_the_strapdown_prototype(names):
    results = [measured.inertial(name) for name in names]
    shares = [r["error"] / measured.PROTOTYPE[n] for n, r in zip(names, results, strict=True)]
    assert max(shares) <= 1.2
    assert len(names) == 1 or np.exp(np.mean(np.log(shares))) <= 1.0
    assert all(0.88 <= result["inside"] <= 0.995 for result in results)


@pytest.mark.parametrize("name", sweep(measured.PROTOTYPE, "ferry_crossing"))
def test_one_more_sensor_is_never_worse(name):
    assert measured.inertial(name)["error"] <= 1.1 * measured.inertial(name, False)["error"]


def test_coupling_keeps_the_roll_out_of_the_sway_force():
    plain = replace(measured.mounted("gunnerus_beam")[0], coupling=Coupling())
    coupled, uncoupled = (
        measured.inertial("gunnerus_beam", False, vessel=vessel)["error"]
        for vessel in (None, plain)
    )
    assert coupled < 0.75 * uncoupled
