"""Pose and velocity without the waves' motion."""

from functools import cache
from math import nan, pi

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import DATA, FERRY, dob, needs_data, read_table, simulated, sweep

from dob_framework import DisturbanceObserver, InputError, Vessel
from dob_framework.inputs.cdr import read_odometry
from dob_framework.logs.bag.writer import ODOMETRY
from dob_framework.products.calm.reckoning import Reckoning
from dob_framework.vectors import wrap
from yardsticks import positioning
from yardsticks.common import read_log

RATE = 10
NOISE = (0.03, 0.03, 0.002, 0.02, 0.02, 0.002)
STEPS = [[0, 250, 0, 0], [10, 0, 200, 150], [20, -150, -200, -200], [30, 250, 0, 80]]


@cache
def trip():
    """A minute of manoeuvres in a flat calm, with a steady wind."""
    wind = [{"force": [40, -30, 0]}]
    records = simulated(duration=60, rate=RATE, thrust={"steps": STEPS}, forces=wind)
    return tuple(
        np.array([getattr(r, name) for r in records]) for name in ("t", "eta", "nu", "tau")
    )


@cache
def swell(chop=0.0):
    """The ferry drifts in a steady push. Its motion with waves, and without them."""
    t, rng = np.arange(1200) / RATE, np.random.default_rng(1)
    omega = np.linspace(1.2, 1.8, 15)
    long, short = (np.cos(np.outer(t, k * omega) + rng.uniform(0, 7, 15)).sum(1) for k in (1, 3))
    waves = (long + chop * short) * np.minimum(t / 20, 1)
    motions = []
    for size in (1.0, 0.0):
        loads = size * np.outer(waves, (150, 200, 0)) + (10, 5, 0)
        plant, rows = positioning.Driven(LINEAR, t, loads), []
        for k in range(len(t)):
            rows.append((*plant.pose, *plant.velocity))
            plant.step(k, 0.0)
        motions.append(np.array(rows))
    return t, *motions


LINEAR = Vessel("linear", 5.0, type(FERRY.hull)(m11=2400, m22=2400, m33=5000, Xu=-300, Yv=-400))


def followed(t, eta, nu, tau, vessel=FERRY, spoil=None, **parameters):
    """`spoil(t, pose, nu)` may change the measurements in place."""
    observer = DisturbanceObserver(vessel, "adaptive", wave_filter=True, **parameters)
    measured = np.hstack([eta, nu]) + np.random.default_rng(0).normal(0, NOISE, (len(t), 6))
    calms, estimates = [], []
    for now, row, thrust in zip(t, measured, tau, strict=True):
        if spoil:
            spoil(now, row[:3], row[3:])
        estimates.append(observer.update(now, row[3:], thrust, row[2], position=row[:2]))
        calms.append(observer.calm)
    return calms, estimates


def misses(calms, eta, nu):
    miss = np.array([(*calm.pose, *calm.velocity) for calm in calms]) - np.hstack([eta, nu])
    miss[:, 2] = [wrap(angle) for angle in miss[:, 2]]
    return miss


def rms(rows):
    return np.sqrt(np.mean(np.square(rows), axis=0))


@pytest.mark.parametrize("source", ["auto", "position"])
def test_the_waves_motion_is_taken_out(source):
    t, moving, calm = swell()
    calms, _ = followed(
        t, moving[:, :3], moving[:, 3:], np.zeros((len(t), 3)), LINEAR, velocity_source=source
    )
    miss, waves = misses(calms[600:], calm[600:, :3], calm[600:, 3:]), (moving - calm)[600:]
    miss -= waves.mean(axis=0)  # the sea gave the vessel a push as it set in
    assert (rms(miss)[[0, 1, 3, 4]] < 0.25 * rms(waves)[[0, 1, 3, 4]]).all()
    variances = np.array([(*each.pose_variance, *each.velocity_variance) for each in calms[600:]])
    assert np.mean(abs(miss) < 2 * np.sqrt(variances)) > 0.9


def test_a_swell_is_taken_out_under_a_chop_that_pushes_harder():
    t, moving, calm = swell(chop=1.5)
    calms, _ = followed(t, moving[:, :3], moving[:, 3:], np.zeros((len(t), 3)), LINEAR)
    miss, waves = misses(calms[600:], calm[600:, :3], calm[600:, 3:]), (moving - calm)[600:]
    assert (miss.std(axis=0) < waves.std(axis=0) / 3)[[0, 1, 3, 4]].all()


def test_a_flat_calm_adds_no_lag_and_leaves_the_force_alone():
    t, eta, nu, tau = trip()
    calms, estimates = followed(t, eta, nu, tau)
    miss = misses(calms, eta, nu)[50:]
    assert (rms(miss) < np.multiply(NOISE, 0.7)).all()
    rates = np.gradient(np.hstack([eta[:, :2], np.unwrap(eta[:, 2:], axis=0), nu]), t, axis=0)[50:]
    lags = -(miss * rates).sum(axis=0) / (rates**2).sum(axis=0)
    assert abs(lags).max() < 0.5 / RATE
    plain = DisturbanceObserver(FERRY, "adaptive")
    measured = np.hstack([eta, nu]) + np.random.default_rng(0).normal(0, NOISE, (len(t), 6))
    for now, row, thrust, estimate in zip(t, measured, tau, estimates, strict=True):
        assert plain.update(now, row[3:], thrust, row[2], position=row[:2]) == estimate


def lose_position(now, pose, nu):
    pose[:2] += nan if 35 <= now < 50 else 0


def lose_all(now, pose, nu):
    pose += nan if 35 <= now < 50 else 0
    nu += nan if 35 <= now < 50 else 0


@pytest.mark.parametrize(
    ("spoil", "source"), [(lose_position, "auto"), (lose_all, "auto"), (lose_all, "position")]
)
def test_it_goes_on_without_a_position_and_says_so(spoil, source):
    t, eta, nu, tau = trip()
    calms, _ = followed(t, eta, nu, tau, spoil=spoil, velocity_source=source)
    off = np.hypot(*misses(calms[340:], eta[340:], nu[340:])[:, :2].T)
    std = np.sqrt([each.pose_variance[0] for each in calms[340:]])
    coasting = t[340:][[each.coasting for each in calms[340:]]]
    assert coasting[0] < 35.5
    assert 49.8 < coasting[-1] < 50.5
    assert (np.diff(std[20:160]) > 0).all()
    assert (off < 3.5 * std).all()
    assert off[159] < 0.2 * np.hypot(*(eta[499] - eta[350])[:2])
    assert off[-50:].max() < 0.1


def test_an_outlier_is_passed_over_and_a_jump_of_the_fix_is_no_force():
    t, moving, calm = swell()
    inputs = (t, moving[:, :3], moving[:, 3:], np.zeros((len(t), 3)), LINEAR)

    def spoil(now, pose, nu):
        pose[0] += 30.0 * (now == 80) + 1.0 * (now >= 100)

    calms, estimates = followed(*inputs, spoil=spoil)
    miss = misses(calms, calm[:, :3], calm[:, 3:])[:, 0]
    assert abs(miss[700:1000]).max() < 0.1
    assert abs(miss[1005:] - 1.0).max() < 0.1
    assert max(abs(each.slow[0] - 10) for each in estimates[700:] if each.valid) < 15


def test_one_stamp_an_hour_ahead_does_not_move_it():
    t, eta, nu, tau = (each[:200] for each in trip())
    calms, _ = followed(np.where(t == 15, 3615, t), eta, nu, tau)
    assert calms[150] is None
    assert abs(misses(calms[151:], eta[151:], nu[151:])[:, :2]).max() < 0.1


def test_it_is_given_in_marine_axes_and_only_once_there_is_a_position():
    t, eta, nu, tau = trip()
    observer = DisturbanceObserver(FERRY, "adaptive", wave_filter=True, axes="marine")
    for k in range(250):
        assert (observer.calm is None) == (k <= 20)
        place = eta[k, 1::-1] if k >= 20 else None
        observer.update(
            t[k], nu[k] * (1, -1, -1), tau[k] * (1, -1, -1), pi / 2 - eta[k, 2], position=place
        )
    assert observer.calm.pose == pytest.approx((*eta[k, 1::-1], wrap(pi / 2 - eta[k, 2])), abs=0.01)
    assert observer.calm.velocity == pytest.approx(nu[k] * (1, -1, -1), abs=0.01)
    observer.reset()
    assert observer.calm is None


def test_inputs_that_disagree_give_no_calm_motion():
    t, eta, nu, tau = trip()
    calms, estimates = followed(t, eta * (1, 1, -1), nu, tau)
    assert not estimates[-1].valid
    assert calms[-1] is None


def test_it_needs_the_adaptive_estimator():
    with pytest.raises(InputError, match="wave_filter needs the adaptive estimator"):
        DisturbanceObserver(FERRY, wave_filter=True)


def test_a_replay_writes_it_to_a_table_and_a_bag(tmp_path):
    from rosbags.highlevel import AnyReader

    t, eta, nu, tau = (each[:200] for each in trip())
    eta = eta + np.array([500_000, 7_000_000, 0])
    log, header = tmp_path / "log.csv", "t,x,y,psi,u,v,r,tau_x,tau_y,tau_n"
    np.savetxt(log, np.column_stack([t, eta, nu, tau]), delimiter=",", header=header, comments="")
    options = ("--vessel=milliampere", "--estimator=adaptive", "--set=wave_filter=true")
    for name in ("out.csv", "bag"):
        assert dob("replay", log, *options, "-o", tmp_path / name) == 0
    names = [f"calm_{name}" for name in ("x", "y", "psi", "u", "v", "r")]
    last = [read_table(tmp_path / "out.csv")[name][-1] for name in names]
    assert last == pytest.approx([*eta[-1], *nu[-1]], abs=0.003)
    with AnyReader([tmp_path / "bag"]) as bag:
        *_, data = (data for each, _, data in bag.messages() if each.topic == "/odom/calm")
        message = bag.deserialize(data, ODOMETRY)
    _, body, velocity, (heading, position), world, *_ = read_odometry(bytes(data))
    assert [*position, heading, *velocity] == pytest.approx(last, abs=1e-5)
    assert (
        (message.header.frame_id, message.child_frame_id) == (world, body) == ("odom", "base_link")
    )
    for part in (message.pose, message.twist):
        assert np.flatnonzero(part.covariance > 0).tolist() == [0, 7, 35]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(-0.05, 0.05), st.floats(1e-3, 0.3), st.integers(1, 10), st.booleans())
def test_a_biased_velocity_and_slow_or_held_fixes_still_give_the_place(bias, noise, every, held):
    rng, reckoning, fix, off = np.random.default_rng(0), Reckoning(0j, 2), 0j, []
    for k in range(1, 1500):
        reckoning.advance(0.1, 0.1 * (1 + bias), 0.02**2, 0.02**2 / 100)
        if news := k % every == 0:
            fix = 0.1 * k + complex(*rng.normal(0, noise, 2))
        if news or held:
            reckoning.correct(fix, 0j)
        off.append(abs(reckoning.place - 0.1 * k))
    assert rms(off[1000:]) < 2 * noise + 0.01


WILD = st.sampled_from([0.0, 0.01, -0.3, 2.0, 50.0, 1e9, nan, float("inf")])


@settings(max_examples=15, phases=[Phase.generate], derandomize=True, deadline=None)
@given(st.lists(st.tuples(*[WILD] * 10), max_size=12), st.sampled_from(["auto", "position"]))
def test_nonsense_gives_a_finite_calm_motion_or_none_and_it_recovers(rows, source):
    observer = DisturbanceObserver(FERRY, "adaptive", wave_filter=True, velocity_source=source)
    rng, t = np.random.default_rng(0), 0.0

    def rest(count):
        for k in range(count):
            x, y, psi, *nu = rng.normal(0, NOISE)
            observer.update(t + (k + 1) / RATE, nu, (0, 0, 0), psi, position=(x, y))
        return t + count / RATE

    t = rest(20)
    for step, x, y, psi, *row in rows:
        observer.update(t + step, row[:3], row[3:], psi, position=(x, y))
        t += step if step < 100 else 0
        assert observer.calm is None or np.isfinite(observer.calm[:4]).all()
    rest(60)
    assert observer.calm.pose == pytest.approx((0, 0, 0), abs=0.15)


SEAS = {
    "gunnerus_moderate": (8.0, 0.08, NOISE),
    "csad_chop": (1.3, 0.4, np.divide(NOISE, (10, 10, 1, 10, 10, 2))),
}


@needs_data
@pytest.mark.parametrize("sea", sweep(SEAS, "gunnerus_moderate"))
def test_it_holds_station_better_than_the_passive_observer(sea):
    vessel = Vessel.load(DATA / "seas" / f"{sea.split('_')[0]}.yaml")
    log, watch = read_log(DATA / "seas" / f"{sea}.csv"), positioning.Watch(vessel, *SEAS[sea])
    result = positioning.compare(lambda: positioning.Driven(vessel, log.t[:5000], log.truth), watch)
    assert result.measure <= 0.75
    assert result.ours.activity <= result.best.activity
