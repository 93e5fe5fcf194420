"""What is believed before the fit: a starting hull, and how far off it may be."""

import math

import numpy as np

from dob_framework.learning.fitting.windows import Array
from dob_framework.vectors import GRAVITY
from dob_framework.vessel.hull import COEFFICIENTS, MASS, Hull
from dob_framework.vessel.vessel import Vessel

_WATER = 1025.0  # kg/m³
_BLOCK_COEFFICIENT = 0.6


def usual_speed(length: float) -> float:
    """In m/s, at a Froude number of 0.2."""
    return 0.2 * math.sqrt(GRAVITY * length)


def rough_hull(mass: float, length: float, beam: float) -> Hull:
    """A displacement hull of that size, with usual added masses and cross-flow drag."""
    draught = mass / (_WATER * _BLOCK_COEFFICIENT * length * beam)
    ahead = 0.5 * _WATER * 0.3 * beam * draught
    across = 0.5 * _WATER * length * draught
    turning = across * length**3 / 32
    slow = 0.2 * usual_speed(length)  # where linear and quadratic drag are equal
    return Hull(
        m11=1.1 * mass,
        m22=1.6 * mass,
        m33=1.3 * mass * (length**2 + beam**2) / 12,
        Xu=-ahead * slow,
        Xuu=-ahead,
        Yv=-across * slow,
        Yvv=-across,
        Nr=-turning * slow / (length / 2),
        Nrr=-turning,
    )


def natural_sizes(vessel: Vessel) -> Array:
    """The size that dimensions alone give each coefficient."""
    mass, arm, speed = vessel.hull.m11, vessel.arm, usual_speed(vessel.length)

    def size(name: str) -> float:
        if name in MASS:
            return mass * (arm / 2) ** name.count("3")
        arms = name.count("r") + name.count("N")
        return mass / vessel.length * speed ** (3 - len(name)) * arm**arms

    return np.array([size(name) for name in COEFFICIENTS])


def hull_spread(vessel: Vessel, rough: bool) -> Array:
    """The prior's standard deviations. A coefficient that starts at zero still gets room."""
    start, natural = np.array(vessel.hull.values), natural_sizes(vessel)
    if rough:
        return np.asarray(np.hypot(start, 0.3 * natural))
    return np.asarray(np.hypot(0.5 * start, np.where(start == 0, 0.1, 0.02) * natural))


def trim_spread(vessel: Vessel) -> Array:
    """Astern curves are what users know least."""
    each = [
        (0.2 * t.trim.ahead, 0.3 * t.trim.astern, 0.5 * vessel.time_scale) for t in vessel.thrusters
    ]
    return np.array(each).ravel()


def calibration_spread(vessel: Vessel) -> Array:
    scale = vessel.time_scale
    return np.array([*(0.3 * np.array(vessel.calibration.gain)), 0.7 * scale, 0.2 * scale, 0.05])
