"""The heading of a vessel that holds its place with the bow into the weather."""

import math

from dob_framework.vectors import Vec, add, rotate, wrap
from dob_framework.vessel.capacity import bearable
from dob_framework.vessel.vessel import Vessel

# Rates are in units of the loop's frequency.
_FOLLOWING = 0.7  # towards the best heading
_LEARNING = 0.25  # towards the heading that the vessel has had to steer
_LOOKING = 1.0  # rad of the loop ahead, at which the sideways miss is taken
_AIM = 1.0  # lengths upwind of the target, at which the bow points


class Weathervane:
    """Without sway thrust, it also `tacks`: the weather carries the hull to where the bow points.

    The miss to one side then tells where the weather comes from, even with no best heading.
    """

    def __init__(self, vessel: Vessel) -> None:
        self.tacks = not vessel.capacity[1]
        self._aim, self._faint = _AIM * vessel.length, bearable(vessel)[1]
        self._upwind: float | None = None

    def heading(
        self, dt: float, omega: float, target: Vec, eta: Vec, nu: Vec, load: Vec, best: float | None
    ) -> float:
        """`load` is the weather's force in the world frame, as far as it is known."""
        upwind, tack = eta[2] if self._upwind is None else self._upwind, 0.0
        if best is not None:
            size = load[0] ** 2 + load[1] ** 2  # in a calm, the best heading is noise
            rate = _FOLLOWING * omega * size / (size + self._faint**2)
            upwind -= wrap(best - upwind) * math.expm1(-rate * dt)
        if self.tacks:
            soon = add(eta, rotate(nu, eta[2]), _LOOKING / omega)
            tack = math.atan2(rotate(add(target, soon, -1.0), -upwind)[1], self._aim)
            upwind -= tack * math.expm1(-_LEARNING * omega * dt)
        self._upwind = upwind
        return upwind + tack
