"""Drawing the components of a random signal from its spectrum."""

import math

import numpy as np
from numpy.typing import NDArray

from dob_framework.files.section import Section

Array = NDArray[np.float64]

_COMPONENTS = 80


def bands(low: float, high: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """A random frequency in each band, so that the signal never repeats, and the bands' widths."""
    edges = np.geomspace(low, high, _COMPONENTS + 1)
    return rng.uniform(edges[:-1], edges[1:]), np.diff(edges)


def amplitudes(power: Array, deviation: float) -> Array:
    return np.asarray(deviation * np.sqrt(2 * power / power.sum()))


def jonswap(
    section: Section, low: float, high: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The frequencies and amplitudes of waves from `low` to `high` times the peak's frequency."""
    peak = math.tau / section.number("period", None, 0.5, 30)
    omega, width = bands(low * peak, high * peak, rng)
    spread = np.where(omega < peak, 0.07, 0.09) * peak
    bump = np.exp(-0.5 * ((omega - peak) / spread) ** 2)
    power = width * omega**-5 * np.exp(-1.25 * (peak / omega) ** 4)
    power *= section.number("peakedness", 3.3, 1, 100) ** bump
    return omega, amplitudes(power, section.number("height", None, 0, 30) / 4)
