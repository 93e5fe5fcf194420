"""The attitude, the gyro, the heading and the anemometer: missing, frozen, shaking or wrong."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FERRY, OTTER, simulated, sweep

from dob_framework.conditioning import health
from dob_framework.conditioning.anemometer import Anemometer
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Conditioner
from dob_framework.conditioning.inertial import NO_TILT
from dob_framework.conditioning.series import Series
from dob_framework.conditioning.windage import Windage
from dob_framework.settings.observer import Settings
from dob_framework.vectors import GRAVITY, ZERO
from dob_framework.vessel.coupling import Coupling
from yardsticks.sensors import WHITE

quick = settings(max_examples=20, deadline=None, derandomize=True)
vessels = st.sampled_from([OTTER, FERRY, replace(FERRY, length=120.0)])
outages = st.tuples(
    st.sampled_from([("roll",), ("p",), ("roll", "p")]),
    st.sampled_from(["missing", "frozen", "zero"]),
    st.integers(100, 160),
    st.sampled_from([1, 2, 4, 16, 100]),
)


def conditioner(vessel=FERRY, **parameters):
    return Conditioner(vessel, Settings(**parameters), health.Health())


def rolled(vessel, outage, sent=("roll", "p"), height=0.0):
    """Each sample, with the true roll rate. The roll's period is 3 s on 5 m, in 60 samples."""
    lost, kind, start, count = outage
    scale, subject = vessel.time_scale, conditioner(vessel, sensor_z=height)
    for k in range(270):
        t, phase = 0.05 * scale * k, k * math.tau / 60 + 0.3
        true = {"roll": 0.05 * math.sin(phase), "p": 0.05 * math.tau / 3 / scale * math.cos(phase)}
        if k < start:
            stand_in = {"missing": dict.fromkeys(true, math.nan), "frozen": true}.get(kind, {})
        out = lost if start <= k < start + count else ()
        read = {name: stand_in.get(name, 0.0) if name in out else true[name] for name in sent}
        subject.intake.add_thrust(t, ZERO)
        subject.intake.add_attitude(t, Attitude(**read), False)
        yield subject.add_velocity(t, (1e-3 * math.sin(k), -height * true["p"], 1e-9)), true["p"]


@quick
@given(vessels, outages, st.sampled_from([("roll",), ("p",), ("roll", "p")]))
def test_a_mast_whose_attitude_fails_is_corrected_or_not_valid(vessel, outage, sent):
    samples = [sample for sample, _ in rolled(vessel, outage, sent, 0.6 * vessel.length)]
    # Left in, the swing is 0.3 m/s on a vessel of 5 m.
    assert max(abs(s.nu[1]) for s in samples if not s.cause) < 0.025 * vessel.time_scale
    assert not samples[-1].cause
    if set(sent) - set(outage[0]):
        assert not any(sample.cause for sample in samples[10:])


@quick
@given(outages)
def test_the_rolls_force_is_known_or_not_valid(outage):
    coupling = Coupling(Ypdot=-2500.0)
    rows = list(rolled(replace(FERRY, coupling=coupling), outage))
    for (_, before), (sample, p) in zip(rows[10:], rows[11:], strict=False):
        if sample.cause:
            assert sample.cause == health.NO_ROLL
        else:  # as an impulse, within that of 0.025 m/s
            impulse = coupling.Ypdot * (p - before)
            assert sample.rolling[1] * sample.dt == pytest.approx(impulse, abs=0.025 * 2500)
    assert not rows[-1][0].cause


def test_an_imu_whose_gyro_and_attitude_freeze_is_left_out():
    rng, subject = np.random.default_rng(0), conditioner(estimator="adaptive", accelerometer=True)
    for k in range(300):
        if k < 100:
            attitude = Attitude(*rng.normal(0, 0.01, 5))
        subject.add_inertial(k / 20, rng.normal((0, 0, GRAVITY), 0.02), attitude, False)
        assert subject.pacer.fault == "" or k > 100
    assert subject.pacer.fault == NO_TILT


@quick
@given(st.integers(2, 10), st.integers(1, 5), st.floats(-0.1, 0.1))
def test_a_vibration_is_not_aliased_and_a_turn_does_not_lag(group, multiple, off):
    """Picking one reading in each group would give the whole vibration, at under 2 Hz."""
    series, step, misses = Series(1.0, 2.0, True), 0.05 / group, []
    tone = 20 * (1 + multiple % (group - 1) + off)
    for k in range(40 * group):
        t = k * step
        heading = math.remainder(3 + t * t / 4 + 0.01 * math.sin(math.tau * tone * t + 1), math.tau)
        series.add(t, heading, heading)
        if k % group == 0:
            misses.append(series.value(t, 0.05) - 3 - t * t / 4)
    assert np.abs(misses[10:]).max() < 0.01 / 20


@pytest.mark.parametrize("lack", [0.0, math.nan])
@pytest.mark.parametrize(
    ("gain", "source"),
    [(1, "gyro"), (1.02, "gyro"), *((gain, "heading") for gain in (-1, 0.5, 1.3, 57.3, 1 / 57.3))],
)
def test_a_gyro_stands_in_only_if_it_adds_up_to_the_heading(lack, gain, source):
    rng, subject = np.random.default_rng(0), conditioner()
    for t in np.arange(0, 20, 0.1).tolist():
        rate = 0.2 * math.cos(t / 5)
        subject.intake.add_pose(t, math.sin(t / 5) + rng.normal(0, 2e-4))
        subject.intake.add_attitude(t, Attitude(r=gain * rate + rng.normal(0, 1e-4)), False)
        sample = subject.add_velocity(t, (1 + rng.normal(0, 0.01), 0.0, lack))
        if t > 2:  # when the warm-up is over
            assert subject.yaw_rate.source == source
            assert sample.nu[2] == pytest.approx(rate, abs=0.015)


def test_one_yaw_rate_that_is_not_a_number_costs_only_its_own_sample():
    subject = conditioner()
    found = [subject.add_velocity(k / 10, (1, 0, math.nan if k == 5 else 0)) for k in range(10)]
    assert [k for k, sample in enumerate(found) if sample is None] == [5]


def heard(extra, real, seconds=75):
    """What is passed on of a wind of 6 m/s, and that wind, on a ferry that holds station."""
    rng, vane = np.random.default_rng(0), Anemometer(1.0, Windage(FERRY))
    for t in np.arange(0, seconds, 0.2).tolist():
        wind = -6 + 0.5 * math.sin(t / 2) + 0j
        reading = wind + extra(t - 40) + complex(*rng.normal(0, 0.15, 2))
        wind += real * extra(t - 40)
        vane.add(t, (reading.real, reading.imag))
        thrust = -1.8 * abs(wind) * wind
        air = vane.at(t, 0.0, ZERO, (thrust.real, thrust.imag, 0.0))
        yield t - 40, air and complex(*air), wind


@quick
@given(st.floats(3, 60), st.floats(0, math.tau), st.floats(0.2, 25), st.floats(0.01, 3))
def test_a_burst_of_the_anemometer_that_the_hull_does_not_feel_is_not_believed(
    size, angle, length, rise
):
    burst = size * np.exp(1j * angle)
    rows = list(heard(lambda t: burst * min(t / rise, 1) * (0 < t < length), False))
    assert max(abs(air - wind) for _, air, wind in rows if air) < 3
    assert all(air for t, air, _ in rows if t > length + 5)


def test_a_gross_reading_is_not_believed_however_long_it_lasts():
    assert not any(air for t, air, _ in heard(lambda t: 30 * (t > 0), False, 300) if t > 4)


@pytest.mark.parametrize("squall", [-8, -20, 12j])
@pytest.mark.parametrize("rise", [0.1, 5])
def test_a_squall_that_the_hull_feels_comes_through(squall, rise):
    rows = heard(lambda t: squall * min(max(t / rise, 0), 1), True)
    assert all(air and abs(air - wind) < 1 for t, air, wind in rows if t > rise + 3)


@pytest.mark.parametrize(("delay", "seed"), sweep([(0.4, 0), (0, 0), (0.7, 1), (0, 1)], (0.4, 0)))
def test_a_delay_is_found_behind_slow_thrusters(delay, seed):
    dt, lag, orders = 0.1, 0.8, [(400.0 * (k // 100 % 2), 0.0, 0.0) for k in range(700)]
    # The exact mean over each step of a first-order lag.
    reached, acted, share = 0.0, [], -math.expm1(-dt / lag)
    for k, (order, _, _) in enumerate(orders):
        acted.append([k * dt - 1e-6 * bool(k), order - (order - reached) * share * lag / dt, 0, 0])
        reached += share * (order - reached)
    sensor = WHITE | {"delay": delay}
    records = simulated(seed=seed, duration=69, rate=10, thrust={"steps": acted}, sensor=sensor)
    subject = conditioner(thrust_lag=lag)
    for record, order in zip(records, orders, strict=False):
        subject.intake.add_thrust(record.t, order)
        subject.add_velocity(record.t, record.measured)
    assert subject.delay == pytest.approx(delay, abs=0.11 * bool(delay))
