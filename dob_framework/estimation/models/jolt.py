"""The doubt in the known force after a sudden change of it.

No thruster follows a step as its file says. It lags or overshoots, an engine swings on its mount,
and the hull pitches under the antenna. A clean sensor shows all that, and none of it is weather.
"""

from math import exp

from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

# The intensity of the white acceleration that stands for all that, in s, over the jolt.
LEAST_DOUBT, MOST_DOUBT = 0.007**2, 0.2**2

_SUDDEN = 0.1  # s, within which a change counts in full
_RINGS = 0.7  # s in which a jolt falls by e: about a period of the hull's pitch


class Jolt:
    def __init__(self, vessel: Vessel) -> None:
        self._weights = (1 / vessel.hull.m11, 1 / vessel.hull.m22, vessel.arm / vessel.hull.m33)
        self._settled: Vec | None = None
        self._size = 0.0

    def step(self, dt: float, tau: Vec) -> float:
        """The jolt is the square of the known acceleration's latest sudden change, fading."""
        (x, y, n), (a, b, c), left = tau, self._settled or tau, exp(-dt / _SUDDEN)
        a, b, c, (u, v, r) = a - x, b - y, c - n, self._weights
        self._settled = (x + left * a, y + left * b, n + left * c)
        a, b, c = u * a, v * b, r * c
        self._size = max(self._size * exp(-dt / _RINGS), a * a + b * b + c * c)
        return self._size
