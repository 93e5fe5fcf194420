"""A vessel as numbers to fit: the hull's coefficients, and then its calibration."""

from dataclasses import replace

import numpy as np

from dob_framework.learning.fitting.windows import Array
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.hull import COEFFICIENTS, Hull
from dob_framework.vessel.vessel import Vessel

NAMES = ("surge gain", "sway gain", "yaw gain", "thrust lag", "velocity delay", "sensor yaw")
SURGE_GAIN, DELAY = 0, 4
HULL = len(COEFFICIENTS)
COUNT = HULL + len(NAMES)


def to_values(vessel: Vessel) -> Array:
    given = vessel.calibration
    return np.array([*vessel.hull.values, *given.gain, given.lag, given.delay, given.yaw])


def to_hull(values: Array) -> Hull:
    return Hull(*values[:HULL].tolist())


def to_calibration(values: Array) -> Calibration:
    x, y, n, lag, delay, yaw = values[HULL:].tolist()
    return Calibration((x, y, n), max(lag, 0.0), max(delay, 0.0), yaw)


def to_vessel(start: Vessel, values: Array) -> Vessel:
    return replace(start, hull=to_hull(values), calibration=to_calibration(values))
