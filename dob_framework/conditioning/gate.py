"""Keeping velocity outliers from the estimator."""

import math
from collections.abc import Callable
from enum import Enum

from dob_framework.vectors import GRAVITY, ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_SIGMAS = 6.0
_ACCELERATION = 0.1 * GRAVITY  # beside that of the thrust. Models and ships accelerate alike.
_FLOOR = 0.03  # m/s, on a vessel of 5 m
_GROSS = 1.0  # m/s beyond the limit, on a vessel of 5 m
_COARSEST = 0.3  # m/s on a vessel of 5 m: a step of the rounding that hides its whole drift
_PATIENCE = 3  # samples
_MEMORY = 30  # samples


class Gating(Enum):
    PASSED = 0
    PATCHED = 1  # a modest outlier: the last good velocity stands in for it
    DROPPED = 2
    JUMPED = 3  # a lasting change that no force explains


class VelocityGate:
    """A jump may be as large as recent jumps, plus what the vessel could accelerate by."""

    def __init__(self, vessel: Vessel) -> None:
        self.blows = False  # a lasting change that a blow could give is for the estimator to judge
        self._arm, self._hull = vessel.arm, vessel.hull
        self._floor, self._gross = _FLOOR * vessel.time_scale, _GROSS * vessel.time_scale
        self.coarsest = _COARSEST * vessel.time_scale
        self.top_speed = 4 * math.sqrt(GRAVITY * max(vessel.length, 1.0))  # Froude number 4
        self.good: Vec | None = None
        self._raw: Vec = (0.0, 0.0, 0.0)
        self._raw_jump = 0.0
        self._power = 0.0  # the mean square of recent jumps
        self._count = 0
        self._refused = 0

    def distance(self, a: Vec, b: Vec) -> float:
        return math.hypot(a[0] - b[0], a[1] - b[1], (a[2] - b[2]) * self._arm)

    def judge(self, dt: float, nu: Vec, thrust: Callable[[], Vec], step: float = 0.0) -> Gating:
        """`dt` is the time since the last velocity kept, and `step` that of its rounding."""
        if self.good is None:
            self.good = self._raw = nu
            return Gating.PASSED
        jump = self.distance(nu, self.good)
        limit = _SIGMAS * math.sqrt(self._power) + _ACCELERATION * dt + self._floor + step
        if self._count < _PATIENCE:  # the noise is not known yet
            limit += self._gross
        if jump > limit:
            pushed = self.distance(self._hull.acceleration(*self.good, thrust()), ZERO)
            limit += min(pushed, GRAVITY) * dt
        if jump <= limit:
            self._count += self._count < _MEMORY
            self._power += (jump * jump - self._power) / self._count
            self.good = self._raw = nu
            self._refused, self._raw_jump = 0, 0.0
            return Gating.PASSED

        # Two large jumps running speak of louder noise; one alone is an outlier or a step.
        raw_jump = self.distance(nu, self._raw)
        self._power += min(raw_jump, self._raw_jump, limit) ** 2 / 5
        self._raw, self._raw_jump = nu, raw_jump
        self._refused += 1
        if self._refused > _PATIENCE:
            faster = self.distance(nu, ZERO) - self.distance(self.good, ZERO)
            self.good, self._refused = nu, 0
            # A reading that has never changed before may be a coarse sensor's first step.
            blow = self.blows and faster < self._gross and self._power > 0.0
            return Gating.PASSED if blow else Gating.JUMPED
        return Gating.DROPPED if jump > limit + self._gross else Gating.PATCHED
