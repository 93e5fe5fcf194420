"""Noticing, without learning, an estimate that follows the vessel's own manoeuvres.

With a right model, the estimate does not care what the thrust does. Second differences take out the
weather that swings around a turning vessel. A controller also ties the two together, but mostly
on station, and then they cancel. Wrong damping alone changes too gently to show.
"""

import math
from collections import deque

from dob_framework.vectors import ZERO, Vec, add, scaled
from dob_framework.vessel.vessel import Vessel

KIND = "follows manoeuvres"
REMEDY = "set learn with the adaptive estimator, or fit the vessel with `dob identify`"

# For a vessel of 5 m.
_EVERY = 0.39  # s between the samples that are looked at
_UNDER_WAY = 0.28  # m/s, of the speed, or of the yaw rate times three half lengths
_LEAST_CHANGE = 0.03  # m/s² of thrust, from block to block
_SAMPLES = 5  # in a block
_MEMORY, _LEAST = 80, 12  # blocks
_SIGMAS = 3.5
_OFF, _CANCELLED = 0.15, -0.8  # of the thrust's changes


class Mismatch:
    def __init__(self, vessel: Vessel) -> None:
        self._every, hull = _EVERY * vessel.time_scale, vessel.hull
        self._slowest, self._lever = _UNDER_WAY * vessel.time_scale, 3 * vessel.arm
        self._least = scaled((hull.m11, hull.m22, hull.m33 / vessel.arm), _LEAST_CHANGE)
        self._sums = [[0.0] * 6 for _ in range(3)]  # of Δτ², Δτ·Δf and Δf², then each times Δτ²
        self._counts, self._found, self._count = [0, 0, 0], ["", "", ""], 0
        self._tau = self._force = ZERO
        self._past: deque[tuple[Vec, Vec]] = deque(maxlen=3)
        self.time, self.due = -math.inf, -math.inf
        self.evidence = ""  # empty while all is well

    def add(self, t: float, nu: Vec, tau: Vec, force: Vec) -> None:
        """Call with a valid estimate whenever t is outside `time` to `due`."""
        if not 0 < t - self.time < _SAMPLES * self._every:
            self._count, self._tau, self._force = 0, ZERO, ZERO
            self._past.clear()
        self.time, self.due, self._count = t, t + self._every, self._count + 1
        self._tau, self._force = add(self._tau, tau), add(self._force, force)
        if self._count == _SAMPLES:
            self._past.append((self._tau, self._force))
            self._count, self._tau, self._force = 0, ZERO, ZERO
            if len(self._past) == 3 and math.hypot(*nu[:2], nu[2] * self._lever) > self._slowest:
                series = zip(*self._past, strict=True)
                self._weigh(*(scaled(add(add(a, c), b, -2.0), 1 / _SAMPLES) for a, b, c in series))

    def _weigh(self, pushes: Vec, changes: Vec) -> None:
        """Only the blocks in which an axis' thrust changes sharply count for it."""
        for axis, name in enumerate(("surge", "sway", "yaw")):
            sums, push, change = self._sums[axis], pushes[axis], changes[axis]
            if abs(push) < self._least[axis]:
                continue
            count = self._counts[axis] = min(self._counts[axis] + 1, _MEMORY)
            products = (push * push, push * change, change * change)
            for k, value in enumerate((*products, *(push * push * each for each in products))):
                sums[k] += (value - sums[k]) / count
            thrust, both, force, a, b, c = sums
            # The weather swings most in the sharpest turns, so the scatter there counts for more.
            share = both / thrust
            scatter = max(thrust * force - both * both, c - 2 * share * b + share * share * a)
            clear = both * both * (count - 2) > _SIGMAS**2 * scatter
            off = (
                count >= _LEAST
                and clear
                and abs(both) > _OFF * thrust
                and both > _CANCELLED * thrust
            )
            self._found[axis] = f"{both / thrust:+.0%} of the {name} thrust" if off else ""
        self.evidence = " and ".join(filter(None, self._found))

    @property
    def warning(self) -> str:
        text = f"the estimate follows the vessel's own manoeuvres, by {self.evidence}"
        return f"{text}, so the hull or the thrust is off: {REMEDY}"
