"""A calibration as numbers to fit: three thrust gains, the lag, the delay and the sensor's yaw."""

from dataclasses import replace

import numpy as np

from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.vessel import Vessel

NAMES = ("surge gain", "sway gain", "yaw gain", "thrust lag", "velocity delay", "sensor yaw")
SURGE_GAIN, DELAY = 0, 4


def to_array(calibration: Calibration) -> Array:
    return np.array([*calibration.gain, calibration.lag, calibration.delay, calibration.yaw])


def to_calibration(values: Array) -> Calibration:
    x, y, n, lag, delay, yaw = values.tolist()
    return Calibration((x, y, n), max(lag, 0.0), max(delay, 0.0), yaw)


def calibration_spread(vessel: Vessel) -> Array:
    """The prior's standard deviations."""
    scale = vessel.time_scale
    return np.array([*(0.3 * np.array(vessel.calibration.gain)), 0.7 * scale, 0.2 * scale, 0.05])


def calibrated(spell: Spell, calibration: Calibration) -> Spell:
    """The windows as the conditioner would give them. Those with no `orders` already are."""
    if spell.orders is None:
        return spell
    tau, (c, s) = spell.tau, (np.cos(calibration.yaw), np.sin(calibration.yaw))
    if calibration.lag or calibration.delay:
        # Only the change is taken from the orders, whose steps are not quite the samples'.
        tau = tau + spell.orders.means(spell.times, calibration.lag, calibration.delay)
        tau -= spell.orders.means(spell.times, 0.0, 0.0)
    turn = np.array([[c, s, 0.0], [-s, c, 0.0], [0.0, 0.0, 1.0]])
    turned = {name: getattr(spell, name) @ turn for name in ("before", "after", "early", "late")}
    heading = spell.heading - calibration.yaw
    return replace(spell, tau=tau * calibration.gain, heading=heading, orders=None, **turned)
