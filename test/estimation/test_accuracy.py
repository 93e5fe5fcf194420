"""The accuracy that the docs claim, through the replay."""

from functools import cache
from math import inf

import numpy as np
import pytest
from support import DATA, first_seconds, needs_data, sweep

from yardsticks import common, peers

# Errors in N that were measured on the reference logs by code that shares nothing with ours.
PRINTED = {"paper": 52.2, "station": 23.6, "crossing": 62.7, "swell": 111.4, "squall": 28.6}
HINDSIGHT = {"paper": 48.9, "station": 20.4, "crossing": 20.2, "swell": 83.5, "squall": 15.6}
SHORT = ["station", "crossing", "swell"]
ADAPTIVE_SHARE = {"paper": 0.37, "station": 1.0, "crossing": 0.9, "swell": 0.5, "squall": 0.9}


@cache
def reference(name, estimator):
    steps = common.replay(DATA / "simulated" / f"{name}.csv", estimator)
    return common.error_of(steps), steps[0].estimate.std and common.coverage(steps)


@needs_data
@pytest.mark.parametrize("name", sweep(PRINTED, "station"))
def test_the_paper_estimator_and_the_peer_reproduce_the_baselines(name):
    steps = common.replay(DATA / "simulated" / f"{name}.csv", "paper")
    assert common.error_of(steps) == pytest.approx(PRINTED[name], rel=0.03)
    assert peers.hindsight_observer(common.as_log(steps)) == pytest.approx(
        HINDSIGHT[name], rel=0.03
    )


@needs_data
@pytest.mark.parametrize(
    ("names", "seconds"), sweep([(["crossing"], 80), (list(PRINTED), inf)], (["crossing"], 80))
)
def test_the_cascade_beats_the_printed_one(tmp_path, names, seconds):
    logs = [first_seconds(DATA / f"simulated/{name}.csv", seconds, tmp_path) for name in names]
    errors = [
        [common.error_of(common.replay(log, e)) for e in ("cascade", "paper")] for log in logs
    ]
    shares = [ours / printed for ours, printed in errors]
    assert np.exp(np.mean(np.log(shares))) <= 0.75
    assert max(shares) <= 1.15


@needs_data
@pytest.mark.parametrize("name", sweep(HINDSIGHT, "station"))
def test_adaptive_and_the_smoother_beat_the_hindsight_observer(name):
    assert reference(name, "adaptive")[0] <= ADAPTIVE_SHARE[name] * HINDSIGHT[name]
    assert reference(name, "smoother")[0] <= 0.6 * HINDSIGHT[name]


@needs_data
@pytest.mark.parametrize("names", sweep([["station"], list(HINDSIGHT)], ["station"]))
def test_the_intervals_are_honest(names):
    inside = [reference(name, "adaptive")[1] for name in names]
    assert min(inside) >= 0.90
    assert np.mean(inside) <= 0.99
    assert min(reference(name, "smoother")[1] for name in names) >= 0.90


@pytest.mark.parametrize("name", sweep(SHORT))
def test_the_targets_hold_on_a_fresh_seed(name, tmp_path):
    path = common.simulate(name, 7, tmp_path)
    steps = common.replay(path, "adaptive")
    hindsight = peers.hindsight_observer(common.as_log(steps))
    assert common.error_of(steps) <= ADAPTIVE_SHARE[name] * hindsight
    assert common.coverage(steps) >= 0.90
    assert common.error_of(common.replay(path, "smoother")) <= 0.6 * hindsight


@needs_data
@pytest.mark.parametrize(("estimator", "least"), sweep([("adaptive", 0.66), ("smoother", 0.74)]))
def test_the_slow_sway_force_follows_the_measured_wind_on_esso_osaka(estimator, least):
    assert common.wind_correlation(estimator) >= least
