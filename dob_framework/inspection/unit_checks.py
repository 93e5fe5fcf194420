"""Units and signs of time, yaw rate and heading: the heading must change by the yaw rate's sum."""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from dob_framework.inspection.finding import Finding
from dob_framework.inspection.motion import Motion, Windows, alignment, complete, wrapped
from dob_framework.inspection.survey import Survey
from dob_framework.inspection.thinned import Array
from dob_framework.logs.csv.units import split_unit

_DEGREE = math.pi / 180
_TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_AGREEMENT = 0.8  # a correlation of the two turns that is enough in any log
_SIGMAS = 4.5  # a weaker one must stand this far out of the noise
_WEAKEST = 0.2
_TOLERANCE = 1.6  # the factor by which their sizes may differ
_FASTEST_TURN = 2.5  # rad/s, kept up for a twentieth of a log
_NOISIEST_GYRO = 0.05  # rad/s
_LONGEST_STEP = 3.0  # s: as a rule, a longer one is in a smaller unit


class _Reading(NamedTuple):
    """How the numbers must be read to make sense."""

    time_unit: str = "s"
    rate_unit: float = 1.0  # rad/s
    heading_unit: float = 1.0  # rad
    sign: float = 1.0


def check_units(motion: Motion, survey: Survey) -> tuple[list[Finding], Motion]:
    """Also return the motion in SI units, so that one mistake does not look like several."""
    streams = [s for s in survey.streams.values() if s.role in ("velocity", "rows")]
    step = streams[0].cadence.step() if streams else math.nan
    time_unit = "s" if survey.bag else _time_unit(step)
    reading = _from_turns(motion, survey.bag) if len(motion.t) > 1 else None
    if reading:
        basis = "going by how far the heading turns for the yaw rate"
    else:
        reading, basis = _from_sizes(motion, time_unit), "going by its size"
        if _outruns_heading(motion, reading):
            reading = reading._replace(rate_unit=_DEGREE)
    nu = motion.nu * (1.0, 1.0, reading.rate_unit)
    heading = motion.heading + (motion.logged_heading * (reading.heading_unit - 1) * _sense(survey))
    if reading.sign < 0:  # which of the two is wrong is not known
        heading = heading * np.nan
    mended = replace(motion, t=motion.t * _TIME_UNITS[reading.time_unit], nu=nu, heading=heading)
    return _findings(reading, basis, step, survey), mended


def _sense(survey: Survey) -> float:
    """The sign with which the logged heading enters the one in ROS axes."""
    return -1.0 if survey.probe.settings.marine_pose else 1.0


def _time_unit(step: float) -> str:
    return next((n for n, unit in _TIME_UNITS.items() if not step * unit >= _LONGEST_STEP), "s")


def _from_turns(motion: Motion, bag: bool) -> _Reading | None:
    """The reading under which the two turns agree best. None if the log does not turn enough."""
    fits = []
    for size, heading_unit in product((4, 16, 64, 256), (1.0, _DEGREE)):
        windows = Windows(motion, size)
        turn = windows.total(wrapped(np.diff(motion.heading) * heading_unit))
        table = complete(turn, windows.integral(motion.nu[:, 2]))
        if table is None:
            continue
        by_heading, by_rate = table.T
        agreement = alignment(by_heading, by_rate)
        if abs(agreement) < min(_AGREEMENT, max(_SIGMAS / math.sqrt(len(table)), _WEAKEST)):
            continue
        # The yaw rate is the noisier of the two, and its noise does not bias this slope.
        ratio = float(by_heading @ by_heading) / abs(float(by_heading @ by_rate))
        for name, rate_unit in product(["s"] if bag else _TIME_UNITS, (1.0, _DEGREE)):
            if 1 / _TOLERANCE < ratio / (_TIME_UNITS[name] * rate_unit) < _TOLERANCE:
                reading = _Reading(name, rate_unit, heading_unit, math.copysign(1.0, agreement))
                fits.append((abs(agreement), reading))
    if not fits:
        return None
    # Both in degrees agree as well as both in radians, until the heading wraps.
    best = max(agreement for agreement, _ in fits)
    readings = [reading for agreement, reading in fits if agreement > best - 0.02]
    sizes = _from_sizes(motion, "s")
    in_degrees = sizes.rate_unit != 1 or sizes.heading_unit != 1
    return (min if in_degrees else max)(readings, key=lambda r: r.rate_unit + r.heading_unit)


def _from_sizes(motion: Motion, time_unit: str) -> _Reading:
    fast = len(motion.t) > 0 and bool(np.quantile(abs(motion.nu[:, 2]), 0.95) > _FASTEST_TURN)
    large = _looks_like_degrees(motion.logged_heading[np.isfinite(motion.logged_heading)], fast)
    return _Reading(time_unit, _DEGREE if fast else 1.0, _DEGREE if large else 1.0)


def _outruns_heading(motion: Motion, reading: _Reading) -> bool:
    """On station the yaw rate is mostly noise, but no gyro has this much beside a calm heading."""
    steps = np.diff(motion.t) * _TIME_UNITS[reading.time_unit]
    table = complete(wrapped(np.diff(motion.heading) * reading.heading_unit), steps)
    if table is None:
        return False
    by_heading = float(abs(table[:, 0]).sum() / abs(table[:, 1]).sum())
    by_rate = float(np.median(abs(motion.nu[:, 2])))
    return by_heading > 0 and by_rate > max(30 * by_heading, _NOISIEST_GYRO)


def _looks_like_degrees(heading: Array, fast: bool) -> bool:
    """An unwrapped heading in radians grows large too, but smoothly and from within one turn."""
    if not len(heading) or abs(heading).max() < math.tau + 0.1:
        return False
    wraps = (abs(abs(np.diff(heading)) - 360) < 20).any()
    return bool(fast or wraps or math.tau + 0.1 < abs(heading[0]) <= 360)


def _findings(reading: _Reading, basis: str, step: float, survey: Survey) -> list[Finding]:
    def remedy(name: str, unit: str) -> str:
        if survey.bag:
            return "convert to radians in the publisher: ROS messages are in SI units"
        header = next((entry.name for entry in survey.entries if entry.meaning == name), name)
        return f"--column '{name}={split_unit(header)[0]} [{unit}]'"

    findings = []
    if (unit := reading.time_unit) != "s":
        evidence = f"samples are {step:.4g} apart, which as {unit} is"
        evidence += f" {1 / (step * _TIME_UNITS[unit]):.4g} Hz"
        findings.append(Finding(f"time in {unit}", evidence, remedy("t", unit)))
    elif step > (timeout := survey.probe.longest_step):
        evidence = f"samples are {step:.3g} s apart, and over {timeout:g} s counts as a gap"
        advice = "log faster, or raise velocity_timeout and restart_after"
        findings.append(Finding("slow velocity", evidence, advice))
    if reading.rate_unit != 1:
        evidence = f"r is some 57 times too large, {basis}"
        findings.append(Finding("yaw rate in degrees", evidence, remedy("r", "deg/s")))
    if reading.heading_unit != 1:
        evidence = f"the heading is some 57 times too large, {basis}"
        findings.append(Finding("heading in degrees", evidence, remedy("psi", "deg")))
    return findings
