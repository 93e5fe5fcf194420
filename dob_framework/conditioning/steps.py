"""Steps of the thrust that stand far out from its usual changes.

A controller's thrust follows the motion, so only such a step is a trial of the other inputs.
"""

from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

FAINT = 0.03  # m/s²: models and ships accelerate alike

_APART = 64.0  # a step's square, over the mean square of recent changes
_MEMORY = 20  # samples


def per_newton(vessel: Vessel) -> Vec:
    """The acceleration from a unit of X, Y and N, with that of yaw taken at the bow."""
    return (1 / vessel.hull.m11, 1 / vessel.hull.m22, vessel.arm / vessel.hull.m33)


class SharpSteps:
    def __init__(self, vessel: Vessel) -> None:
        self._per_newton, self._usual = per_newton(vessel), 0.0

    def between(self, before: Vec, now: Vec) -> Vec:
        """The size on each axis of a change of force, as an acceleration."""
        (a, b, c), (x, y, n) = self._per_newton, before
        return (a * abs(now[0] - x), b * abs(now[1] - y), c * abs(now[2] - n))

    def add(self, before: Vec | None, now: Vec | None) -> Vec | None:
        """The sizes of this change of the thrust, if it stands out."""
        usual = self._usual
        self._usual -= usual / _MEMORY
        if before is None or now is None or before == now:
            return None
        x, y, n = sizes = self.between(before, now)
        square = x * x + y * y + n * n
        self._usual += square / _MEMORY
        return sizes if square > _APART * usual else None
