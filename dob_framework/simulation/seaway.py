"""A broad, short-crested sea, whose force can be many times the wind's."""

import math

import numpy as np

from dob_framework.files.section import Section
from dob_framework.simulation.spectra import jonswap
from dob_framework.vectors import GRAVITY, Vec
from dob_framework.vessel.vessel import Vessel

KEYS = ("height", "period", "direction_deg", "peakedness", "spread_deg")

_BEAM, _DRAUGHT = 0.2, 0.06  # of the length


class Seaway:
    """The water's acceleration, averaged over a box the size of the hull, times the hull's mass.

    Each wave has its phase at the vessel's position, so the period met changes with speed and
    heading.
    """

    def __init__(self, section: Section, vessel: Vessel, rng: np.random.Generator) -> None:
        omega, elevation = jonswap(section, 0.5, 3.0, rng)
        count, length, hull = len(elevation), vessel.length, vessel.hull
        phase = rng.uniform(0, math.tau, count)
        spread = math.radians(section.number("spread_deg", 20.0, 0, 90))
        direction = rng.normal(section.angle("direction_deg", 0.0), spread, count)
        number = omega**2 / GRAVITY
        east, north = number * np.cos(direction), number * np.sin(direction)
        self._phases = np.array([omega, -east, -north, phase])  # by t, x, y and 1
        # Over half the hull's length, in world axes.
        self._halves = np.array([east, north]) * length / 2
        acceleration = omega**2 * elevation * np.exp(-number * _DRAUGHT * length)
        self._size = acceleration / (number * length / 2)
        self._mass = (hull.m11, hull.m22 / _BEAM, hull.m33 / _BEAM * 6 / length)

    def force(self, t: float, eta: Vec) -> Vec:
        x, y, heading = eta
        cos, sin = math.cos(heading), math.sin(heading)
        # The phase from amidships to the bow, and to the side.
        across = np.dot(((cos, sin), (-_BEAM * sin, _BEAM * cos)), self._halves) + 1e-100
        (bow, side), (lengthwise, sideways) = across, np.sin(across) / across  # a wave's means
        phase, size = np.dot((t, x, y, 1.0), self._phases), self._size * sideways
        u, v = np.dot(across, size * lengthwise * np.cos(phase)).tolist()
        # A third of the slope of the straight line that best fits the wave along the hull.
        slope = (lengthwise - np.cos(bow)) * bow / (bow * bow + 1e-12)
        r = float(np.dot(side, size * slope * np.sin(phase)))
        m11, m22, m33 = self._mass
        return (m11 * u, m22 * v, m33 * r)
