"""The motion as a witness to a change of the wind."""

from math import sqrt

from dob_framework.vectors import Vec, add
from dob_framework.vessel.vessel import Vessel

# For a vessel of 5 m.
QUICK, SLOW = 1.0, 10.0  # s over which the present and the past are averaged

_DRAG = 0.1  # kg/m³: half the air's density, times a drag area of a sixth of the length squared
_ROUGH = 3.0  # times, by which that may be too large or too small
_LIKELY = 0.6  # of that drag: what a wind that is real is expected to give
_SIGMAS = 2.0  # of the force's usual changes
_MEMORY = 6.0  # times `SLOW`, over which those are measured
_MODEL_ERROR = 0.2  # of a change of the thrust, which may pass for a force


class Windage:
    """Forces and winds are x + i·y, in the body's axes. `hull` is the best that is known."""

    def __init__(self, vessel: Vessel) -> None:
        self.hull, self._drag = vessel.hull, _DRAG * vessel.length**2
        self._quick, self._slow = QUICK * vessel.time_scale, SLOW * vessel.time_scale
        self._unrest, self._count = 0.0, 0  # the mean square of the force's usual changes
        self._nu: Vec | None = None
        self._force = self._force_before = self._thrust = self._thrust_before = 0j
        self._claim = self._claim_before = 0j  # the force that the anemometer's readings imply

    def add(
        self, dt: float, nu: Vec, tau: Vec | None, air: complex, turn: complex, doubted: bool
    ) -> None:
        """The past stands still while the wind is `doubted`, but for the vessel's `turn`."""
        before, self._nu = self._nu, nu
        self._force_before *= turn
        self._claim_before *= turn
        if before is None or tau is None or dt <= 0.0:
            return
        inertia, drag = self.hull.times_mass(add(nu, before, -1.0)), self.hull.resistance(*nu)
        x, y, _ = add(add(drag, inertia, 1 / dt), tau, -1.0)
        share = dt / (dt + self._quick)
        self._force += share * (complex(x, y) - self._force)
        self._thrust += share * (complex(*tau[:2]) - self._thrust)
        self._claim += share * (self._push(air) - self._claim)
        if not doubted:
            self._count += 1
            square = abs(self._force - self._force_before) ** 2
            share = max(dt / (dt + _MEMORY * self._slow), 1 / self._count)
            self._unrest += share * (square - self._unrest)
            self.settle(dt / (dt + self._slow))

    def settle(self, share: float = 1.0) -> None:
        self._force_before += share * (self._force - self._force_before)
        self._thrust_before += share * (self._thrust - self._thrust_before)
        self._claim_before += share * (self._claim - self._claim_before)

    def evidence(self) -> float:
        """The log of how much likelier the motion is if the readings are real than if they are not.

        It is near zero until they have had time to move the hull, and while the model is unsure.
        """
        claimed = _LIKELY * (self._claim - self._claim_before)
        beyond_half = self._force - self._force_before - claimed / 2
        by_thrust = _MODEL_ERROR / _SIGMAS * abs(self._thrust - self._thrust_before)
        return (beyond_half * claimed.conjugate()).real / (self._unrest + by_thrust**2 + 1e-30)

    def felt(self, before: complex, now: complex) -> bool:
        """Whether the force has changed as such a change of the wind would have it."""
        expected = self._push(now) - self._push(before)
        size = abs(expected)
        seen = (self._force - self._force_before) * expected.conjugate() / (size or 1.0)
        least = max(size / _ROUGH, _SIGMAS * sqrt(self._unrest))
        least += _MODEL_ERROR * abs(self._thrust - self._thrust_before)
        return max(least, abs(seen.imag)) < seen.real < _ROUGH * size

    def could_miss(self, before: complex, now: complex) -> bool:
        """Whether such a change of the wind would be lost among the force's usual changes."""
        return abs(self._push(now) - self._push(before)) < _ROUGH * sqrt(self._unrest)

    def belies(self, before: complex, now: complex) -> bool:
        """Whether the earlier wind was itself too strong for the force, and the present is not."""
        most = _ROUGH * (abs(self._force_before) + _MODEL_ERROR * abs(self._thrust_before))
        return abs(self._push(now)) < most < abs(self._push(before))

    def _push(self, air: complex) -> complex:
        return self._drag * abs(air) * air
