"""With a wind model in memory: a squall, a false burst, and an anemometer that stops."""

import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support import FERRY, sweep

from yardsticks import learning

STORED = Path(__file__).with_name("memory_format_1.json")


@cache
def trip(gain, rise=2.0):
    return learning.squall(gain, rise)


@pytest.fixture
def error(tmp_path):
    def of(records, reading):
        return learning.squall_error(records, reading, shutil.copy(STORED, tmp_path))

    return of


@pytest.mark.parametrize("rise", sweep([2.0, 5.0], 2.0))
def test_an_anemometer_takes_a_third_or_more_off_the_error_in_a_squall(error, rise):
    assert error(trip(8, rise), lambda r: r.air) < 2 / 3 * error(trip(8, rise), lambda r: None)


def test_a_false_burst_of_half_a_second_does_not_reach_the_estimate(error):
    def burst(r):
        return (40.0, 0.0) if 0 < r.t - learning.SQUALL_AT < 0.55 else r.air

    assert error(trip(0), burst) < 1.3 * error(trip(0), lambda r: r.air)


def test_the_last_mean_wind_stands_in_for_an_anemometer_that_stops(tmp_path):
    records = [r._replace(air=r.air if r.t < 10 else None) for r in trip(0)]
    given, samples = learning.conditioned(records, FERRY, memory=shutil.copy(STORED, tmp_path))
    environment = learning.taught(FERRY, given, samples)
    truth = records[-1].truth[:2]
    assert environment.foretold[:2] == pytest.approx(truth, abs=0.35 * np.hypot(*truth))
    assert environment.wind is None
