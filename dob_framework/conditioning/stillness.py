"""Telling a frozen sensor from a quiet one, where its own noise cannot: by thrust and pose."""

import math

from dob_framework.conditioning.frames import Position
from dob_framework.vectors import ZERO, Vec, add, blend
from dob_framework.vessel.vessel import Vessel

# For a vessel of 5 m.
_MISSED = 0.3  # m/s that the sensor must have missed, beyond three of its own steps
_WINDOW = 4.0  # s over which the position gives a speed


class Stillness:
    """Watches one spell in which surge and sway do not change."""

    def __init__(self, vessel: Vessel, nu: Vec, step: float) -> None:
        self._hull, self._window = vessel.hull, _WINDOW * vessel.time_scale
        self._allowed = _MISSED * vessel.time_scale + 3 * step
        self._nu = self._expected = nu
        self._age = 0.0
        self._weather = ZERO  # the force that held the velocity steady at first
        self._fix: tuple[float, Position] | None = None
        self._misses = 0  # windows in a row
        self.frozen = False

    def step(self, t: float, dt: float, tau: Vec | None, position: Position | None) -> bool:
        # At rest, thrust proves nothing: the vessel may be pulling at its moorings.
        if tau and math.hypot(*self._nu[:2]) > self._allowed and not self.frozen:
            self.frozen = self._thrust_disagrees(dt, tau)
        if position and not self.frozen:
            self.frozen = self._pose_disagrees(t, position)
        return self.frozen

    def _thrust_disagrees(self, dt: float, tau: Vec) -> bool:
        hull = self._hull
        # A velocity that has only just stopped changing need not be in balance with the thrust.
        self._age += dt
        if (settled := self._age - self._window / 2) < self._window / 2 + dt:
            share = dt / settled if settled > dt else 1.0
            self._weather = blend(self._weather, add(hull.resistance(*self._nu), tau, -1.0), share)
            return False
        du, dv, _ = hull.acceleration(*self._expected, add(tau, self._weather))
        self._expected = add(
            self._expected, (du, dv, 0.0), min(dt, 1 / hull.stiffness(self._expected))
        )
        return math.dist(self._expected[:2], self._nu[:2]) > self._allowed

    def _pose_disagrees(self, t: float, position: Position) -> bool:
        """One window may hold a jump of the fix. A position that never changes is not filled in."""
        start, before = self._fix = self._fix or (t, position)
        if t - start >= self._window:
            speed, self._fix = math.dist(position, before) / (t - start), (t, position)
            # A turn shortens the chord, so a slower track counts only on a straight course.
            miss = speed - math.hypot(*self._nu[:2])
            miss = abs(miss) if abs(self._nu[2]) * self._window < 0.5 else miss
            self._misses = self._misses + 1 if speed and miss > self._allowed else 0
        return self._misses >= 2
