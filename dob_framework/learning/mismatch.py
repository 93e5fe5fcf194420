"""Noticing, without learning, an estimate that follows the vessel's own manoeuvres.

With a right model, the estimate does not care what the thrust does. A controller also ties the two
together, but then they cancel, and the vessel does not move.
"""

import math

from dob_framework.vectors import ZERO, Vec, add, scaled
from dob_framework.vessel.vessel import Vessel

KIND = "follows manoeuvres"
REMEDY = "set learn with the adaptive estimator, or fit the vessel with `dob identify`"

# For a vessel of 5 m.
_EVERY = 0.49  # s between the samples that are looked at
_LEAST_CHANGE = 0.01  # m/s² of thrust, from block to block
_SAMPLES = 8  # in a block
_MEMORY, _LEAST = 100, 25  # blocks
_FOLLOWS = 0.55  # correlation of the estimate's changes with the thrust's
_MOVES = 0.7  # correlation of the thrust's changes with those of the whole force
_OFF = 0.15  # of the thrust's changes


class Mismatch:
    def __init__(self, vessel: Vessel) -> None:
        self._every, hull = _EVERY * vessel.time_scale, vessel.hull
        self._least = scaled((hull.m11, hull.m22, hull.m33 / vessel.arm), _LEAST_CHANGE)
        self._sums = [[0.0, 0.0, 0.0] for _ in range(3)]  # of Δτ², Δτ·Δf and Δf² on each axis
        self._blocks = self._count = 0
        self._tau = self._force = ZERO
        self._before: tuple[Vec, Vec] | None = None
        self.time, self.due = -math.inf, -math.inf
        self.evidence = ""  # empty while all is well

    def add(self, t: float, tau: Vec, force: Vec) -> None:
        """Call with a valid estimate whenever t is outside `time` to `due`."""
        if not 0 < t - self.time < 2 * _SAMPLES * self._every:
            self._count, self._tau, self._force, self._before = 0, ZERO, ZERO, None
        self.time, self.due, self._count = t, t + self._every, self._count + 1
        self._tau, self._force = (
            add(self._tau, tau, 1 / _SAMPLES),
            add(self._force, force, 1 / _SAMPLES),
        )
        if self._count == _SAMPLES:
            if self._before:
                self._weigh(
                    add(self._tau, self._before[0], -1.0), add(self._force, self._before[1], -1.0)
                )
            self._before = (self._tau, self._force)
            self._count, self._tau, self._force = 0, ZERO, ZERO

    def _weigh(self, pushes: Vec, changes: Vec) -> None:
        self._blocks += 1
        share, found = 1 / min(self._blocks, _MEMORY), []
        names = ("surge", "sway", "yaw")
        for name, sums, push, change, least in zip(
            names, self._sums, pushes, changes, self._least, strict=True
        ):
            for k, value in enumerate((push * push, push * change, change * change)):
                sums[k] += share * (value - sums[k])
            thrust, both, force = sums
            if (
                thrust > least**2
                and abs(both) > max(_OFF * thrust, _FOLLOWS * math.sqrt(thrust * force))
                and thrust + both > _MOVES * math.sqrt(thrust * abs(thrust + 2 * both + force))
                and 0.2 < 1 + both / thrust < 3.0  # beyond that, it is waves that move the vessel
            ):
                found.append(f"{both / thrust:+.0%} of the {name} thrust")
        self.evidence = " and ".join(found) if self._blocks >= _LEAST else ""

    @property
    def warning(self) -> str:
        text = f"the estimate follows the vessel's own manoeuvres, by {self.evidence}"
        return f"{text}, so the hull or the thrust is off: {REMEDY}"
