"""A bound on the thrust that answers a force which may be no weather at all.

A quay or a line pushes back as hard as the vessel pushes. An observer reports that force, and a
controller that cancels it pushes harder without end. Weather differs in one way that needs no
estimator: where it is not met, the vessel gives way. So the steady thrust may change freely only
while the vessel is losing ground. Otherwise it may change by a share of the proportional push, and
for a while by as much as gusts do.
"""

import math

from dob_framework.vectors import ZERO, Vec, add, scaled, wrap

_ON_TRUST = 0.7  # of the proportional push
_LOSING = 1.4  # times the least recent distance from the target
_FURTHER = 1.04  # times the distance at the last proof, for the next
_GUSTS = 0.6  # of the steady thrust
_FADING = 6.0  # rad at the loop's frequency, for which giving way proves the weather


class Restraint:
    """All is in the world frame. Inside, a heading and a moment count as at the end of `arm`."""

    def __init__(self, arm: float) -> None:
        self._arm = arm
        self._nearest: Vec | None = None  # a pose, so that a new target proves nothing
        self._proven = ZERO  # the steady thrust when the vessel last gave way
        self._gusts = 0.0  # N by which that may have changed since

    def withheld(self, phase: float, target: Vec, eta: Vec, push: Vec, steady: Vec) -> Vec:
        """The part of `steady` not to give. `phase` is the step times the loop's frequency."""
        push, steady = ((x, y, n / self._arm) for x, y, n in (push, steady))
        off, least = self._distance(target, eta), self._distance(target, self._nearest or eta)
        if self._nearest is None or off > _LOSING * least:
            share = _FURTHER / _LOSING if self._nearest else 1.0
            self._nearest = add(target, _between(target, eta), share)
            self._proven, self._gusts = steady, _GUSTS * math.hypot(*steady)
        elif off < least:
            self._nearest = eta
        fading, size = -math.expm1(-phase / _FADING), math.hypot(*push)
        self._gusts *= 1 - fading
        change, allowed = add(steady, self._proven, -1.0), _ON_TRUST * size + self._gusts
        if not size or math.hypot(*change) <= allowed:
            return ZERO
        # The wind may have dropped meanwhile. If it has not, the vessel will give way again.
        along = max(_dot(self._proven, push), 0.0) / size
        self._proven = add(self._proven, scaled(push, 1 / size), -along * fading)
        x, y, n = scaled(change, 1 - allowed / math.hypot(*change))
        return (x, y, n * self._arm)

    def _distance(self, target: Vec, eta: Vec) -> float:
        x, y, turn = _between(target, eta)
        return math.hypot(x, y, turn * self._arm)


def _between(start: Vec, end: Vec) -> Vec:
    return (end[0] - start[0], end[1] - start[1], wrap(end[2] - start[2]))


def _dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
