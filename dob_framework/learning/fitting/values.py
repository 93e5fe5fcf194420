"""A vessel as numbers to fit: its hull, its calibration, and the trim of each thruster."""

from dataclasses import replace

import numpy as np

from dob_framework.learning.fitting.windows import Array, Mask
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.hull import COEFFICIENTS, Hull
from dob_framework.vessel.thrusters import Trim
from dob_framework.vessel.vessel import Vessel

NAMES = ("surge gain", "sway gain", "yaw gain", "thrust lag", "velocity delay", "sensor yaw")
SURGE_GAIN, DELAY = 0, 4
HULL = len(COEFFICIENTS)
TRIMS = HULL + len(NAMES)  # where they begin
AHEAD, ASTERN, LAG = (slice(TRIMS + k, None, 3) for k in range(3))
# All that motion can tell of a wrench. Its surge gain is the yardstick.
SIDE_GAINS, WRENCH_LAG = slice(HULL + 1, HULL + 3), slice(HULL + 3, HULL + 4)


def to_values(vessel: Vessel) -> Array:
    given, trims = vessel.calibration, (value for t in vessel.thrusters for value in t.trim)
    return np.array([*vessel.hull.values, *given.gain, given.lag, given.delay, given.yaw, *trims])


def to_hull(values: Array) -> Hull:
    return Hull(*values[:HULL].tolist())


def to_calibration(values: Array) -> Calibration:
    x, y, n, lag, delay, yaw = values[HULL:TRIMS].tolist()
    return Calibration((x, y, n), max(lag, 0.0), max(delay, 0.0), yaw)


def to_trims(values: Array, start: int = TRIMS, stop: int | None = None) -> list[Trim]:
    return [Trim(a, b, max(lag, 0.0)) for a, b, lag in values[start:stop].reshape(-1, 3).tolist()]


def to_vessel(start: Vessel, values: Array) -> Vessel:
    vessel = replace(start, hull=to_hull(values), calibration=to_calibration(values))
    return vessel.with_trims(to_trims(values))


def among(count: int, *parts: slice) -> Mask:
    """Which of `count` values lie in these parts."""
    mask = np.zeros(count, bool)
    for part in parts:
        mask[part] = True
    return mask


def yardstick(information: Array) -> Mask:
    """The gain that is best known, if any is, and by preference one ahead.

    Hull and gains can all grow together and move alike, so a fit measures the rest against it.
    """
    known = np.zeros(len(information))
    known[AHEAD], known[ASTERN] = information.diagonal()[AHEAD], information.diagonal()[ASTERN] / 30
    return np.asarray((np.arange(len(known)) == known.argmax()) & (known > 0))
