"""A broad, short-crested sea, whose force can be many times the wind's."""

import math

import numpy as np

from dob_framework.files.section import Section
from dob_framework.simulation.spectra import Array, jonswap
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
        self._omega, elevation = jonswap(section, 0.5, 3.0, rng)
        count, self._length, hull = len(elevation), vessel.length, vessel.hull
        self._phase = rng.uniform(0, math.tau, count)
        spread = math.radians(section.number("spread_deg", 20.0, 0, 90))
        direction = rng.normal(section.angle("direction_deg", 0.0), spread, count)
        number = self._omega**2 / GRAVITY
        self._east, self._north = np.cos(direction), np.sin(direction)
        self._number = number
        self._acceleration = self._omega**2 * elevation * np.exp(-number * _DRAUGHT * self._length)
        self._mass = (hull.m11, hull.m22, hull.m33)

    def force(self, t: float, eta: Vec) -> Vec:
        x, y, heading = eta
        cos, sin = math.cos(heading), math.sin(heading)
        ahead, abeam = self._east * cos + self._north * sin, self._north * cos - self._east * sin
        phase = self._omega * t - self._number * (self._east * x + self._north * y) + self._phase
        # The phase from amidships to the bow, and to the side.
        bow, side = self._number * self._length / 2 * np.array([ahead, _BEAM * abeam])
        size = self._acceleration * np.sinc(side / math.pi)
        push = size * np.sinc(bow / math.pi) * np.cos(phase)
        twist = size * _slope(bow) * np.sin(phase) * 2 / self._length
        m11, m22, m33 = self._mass
        return (m11 * float(push @ ahead), m22 * float(push @ abeam), m33 * float(twist @ abeam))


def _slope(phase: Array) -> Array:
    """Of the straight line that best fits sin(phase·s) for s from -1 to 1."""
    phase = np.where(abs(phase) < 1e-4, 1e-4, phase)
    return np.asarray(3 * (np.sin(phase) - phase * np.cos(phase)) / phase**2)
