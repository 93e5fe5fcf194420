"""A navigation system that stops, holds, bunches, delays, or sits on a mast."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dob_framework.conditioning.health import FROZEN
from dob_framework.inspection import noise_checks
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.motion import Motion, alignment, wrapped
from dob_framework.inspection.probe import Probe
from dob_framework.inspection.thinned import Array

_LEAST_SAMPLES = 100
_TURNED = 0.05  # rad
_TOGETHER = 0.15  # of the mean step
# For a vessel of 5 m.
_LONG_BURST = 0.08  # s
_DELAYS = np.arange(0.0, 2.0, 0.01)  # s
_LATE = 0.15  # s
_ROLL_STEP = 0.3  # s: differences over this keep the roll, and drop the vessel's own motion
_SWINGING = 0.01  # m/s


def check_yaw_rate(motion: Motion, probe: Probe) -> tuple[list[Finding], Motion]:
    """Also return the motion with the heading's rate, so that the axes are not blamed."""
    turns = np.nan_to_num(wrapped(np.diff(motion.heading)))
    turned = float(np.ptp(np.cumsum(turns))) if len(turns) else 0.0
    if probe.sensor.has_yaw_rate or probe.settings.from_position or turned < _TURNED:
        return [], motion
    nu = motion.nu.copy()
    nu[1:, 2] = turns / np.maximum(np.diff(motion.t), motion.step / 2)
    finding = Finding(
        "no yaw rate",
        f"the yaw rate is 0 throughout, while the heading turns through {np.degrees(turned):.0f}°",
        "replay takes it from a gyro, or else the heading; name the gyro with imu_topic",
    )
    return [finding], replace(motion, nu=nu)


def check_sensor(probe: Probe, sound_thrust: bool) -> Iterator[Finding]:
    """Thrust with a wrong sign is no witness to a delay."""
    log, scale = probe.sensor, probe.vessel.time_scale
    for cause, outages in log.outages.items():
        frozen = cause == FROZEN
        yield Finding(
            "frozen velocity" if frozen else "zeroed velocity",
            f"it {'stands still' if frozen else 'reads exactly zero'} under fresh stamps for"
            f" {outages.seconds:.1f} s, in {outages.count} spell{'s' * (outages.count > 1)},"
            f" first at {outages.first:.1f} s",
            "no setting mends this, and the estimate is not valid there; have the driver stop"
            " publishing when it has no fix",
        )
    t, twist, nu, rates, heading = log.columns()
    end = int(np.argmax(np.append(np.diff(t), -1) <= 0)) + 1  # the first clock's samples
    t, twist, nu, rates, heading = t[:end], twist[:end], nu[:end], rates[:end], heading[:end]
    if len(t) < _LEAST_SAMPLES:
        return
    lag = _lag_behind_heading(t, nu[:, 2], heading, scale) or (log.delay if sound_thrust else 0.0)
    # Each of these also looks like the ones after it.
    if finding := (
        _held(t, twist, probe)
        or _bursts(t, scale)
        or noise_checks.rounded(twist, scale, probe.vessel.arm)
        or noise_checks.sawtooth(t, twist, scale)
        or noise_checks.smoothed(t, twist, scale, lag)
        or _late(lag, probe)
    ):
        yield finding
    if finding := _mast(t, nu, rates, probe):
        yield finding


def _held(t: Array, twist: Array, probe: Probe) -> Finding | None:
    log = probe.sensor
    waits = np.diff(t[1:][np.diff(twist[:, :2], axis=0).any(axis=1)])
    if log.held < 0.2 * log.count or not len(waits):
        return None
    period = float(waits[waits < 2.5 * np.median(waits)].mean())
    remedy = "replay drops the repeats, so expect fewer estimates; raise the receiver's own rate"
    if period > 0.8 * probe.longest_step:
        remedy += f", or --set velocity_timeout={2.5 * period:.2g}"
    sent = log.count / log.seconds
    evidence = f"it is sent at {sent:.3g} Hz, but its value is renewed at {1 / period:.2g} Hz"
    return Finding("held velocity", evidence, remedy)


def _bursts(t: Array, scale: float) -> Finding | None:
    steps = np.diff(t)
    together = steps < _TOGETHER * min(steps.mean(), np.quantile(steps, 0.95))
    if together.mean() < 0.4 or (period := np.median(steps[~together])) < _LONG_BURST * scale:
        return None
    return Finding(
        "stamps in bursts",
        f"{1 / (1 - together.mean()):.2g} samples at a time are stamped together, every"
        f" {period:.2g} s, as when they are stamped on arrival",
        f"stamp each when it is measured; until then, --set velocity_delay={period / 2:.2g}",
    )


def _lag_behind_heading(t: Array, rate: Array, heading: Array, scale: float) -> float:
    """The delay under which the yaw rate adds up to the heading best, if that is clearly so."""
    if not (np.isfinite(heading).all() and rate.any()):
        return 0.0
    turned = np.append(0.0, np.cumsum(wrapped(np.diff(heading))))
    summed = np.append(0.0, np.cumsum((rate[1:] + rate[:-1]) / 2 * np.diff(t)))
    delays = _DELAYS * scale
    marks = np.arange(t[0] + delays[-1], min(t[-1], t[0] + 5000 * scale), scale)
    if len(marks) < 20:
        return 0.0
    by_rate = np.diff(np.interp(marks, t, summed))
    misfits = [np.var(by_rate - np.diff(np.interp(marks - d, t, turned))) for d in delays]
    best = int(np.argmin(misfits))
    return (
        float(delays[best]) if misfits[best] < 0.3 * misfits[0] and best < len(delays) - 1 else 0.0
    )


def _late(lag: float, probe: Probe) -> Finding | None:
    known = probe.vessel.calibration.delay
    if (
        abs(lag - probe.settings.velocity_delay - known) < _LATE * probe.vessel.time_scale
        or not lag
    ):
        return None
    behind = "the thrust's steps" if lag == probe.sensor.delay else "the heading"
    remedy = f"--set velocity_delay={max(lag - known, 0):.2g}"
    if lag == probe.sensor.delay:
        remedy += "; or if the thrusters are slow, give their lag"
    return Finding("late velocity", f"it runs {lag:.2g} s behind {behind}", remedy)


def _mast(t: Array, nu: Array, rates: Array, probe: Probe) -> Finding | None:
    """In ROS axes, a sensor at height z reads u + q·z and v - p·z."""
    scale = probe.vessel.time_scale
    every = max(round(_ROLL_STEP * scale / np.median(np.diff(t))), 1)
    read, swing = (
        np.diff(each[::every], 2, axis=0).ravel() for each in (nu[:, :2], rates[:, ::-1] * (1, -1))
    )
    read, swing = read[swing != 0], swing[swing != 0]
    if len(read) < _LEAST_SAMPLES / 4 or abs(alignment(read, swing)) < 0.7:
        return None
    more = float(read @ swing / (swing @ swing))
    false_speed = abs(more) * float(np.sqrt((rates**2).sum(axis=1).mean()))
    height = probe.settings.sensor_z + more
    if false_speed < _SWINGING * scale or abs(more) < 0.05 * abs(height):
        return None
    return Finding(
        "sensor on a mast",
        f"the velocity swings with the roll and pitch by {false_speed:.2g} m/s, as it would"
        f" {height:.2g} m above their axes",
        f"--set sensor_z={height:.2g}",
    )
