"""The commanded thrust at a fine step, so that windows of it can be taken at any lag and delay."""

import math
from array import array
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dob_framework.vectors import ZERO, Vec, add

_STEPS = 16  # in a block
_BEFORE = 12.0  # blocks that are kept ahead of a spell, for the lag to settle in


class OrderLog:
    def __init__(self, block_time: float) -> None:
        self._step = block_time / _STEPS
        self._rows = array("d")  # time, and the thrust's integral until then
        self._time, self._sum, self._tau = -math.inf, ZERO, ZERO

    def add(self, t: float, tau: Vec | None) -> None:
        """`tau` is the mean since the call before. Where it is unknown, the last one holds."""
        self._tau = tau or self._tau
        if self._rows:
            self._sum = add(self._sum, self._tau, t - self._time)
        self._time = t
        if len(self._rows) >= 8 and self._rows[-4] - self._rows[-8] < self._step:
            del self._rows[-4:]
        self._rows.extend((t, *self._sum))

    def between(self, start: float, end: float) -> "Orders":
        """The first thrust stands in for that before the log."""
        step, (t, *sums) = self._step, np.array(self._rows).reshape(-1, 4).T
        times = start + step * np.arange(-_BEFORE * _STEPS, (end - start) / step + 2)
        means = np.diff([np.interp(times, t, each) for each in sums]).T / step
        first = int(np.searchsorted(times, t[min(1, len(t) - 1)]))
        means[:first] = means[first]
        return Orders(float(times[0]), step, means)


@dataclass(frozen=True)
class Orders:
    start: float  # s
    step: float  # s
    thrust: NDArray[np.float64]  # the mean over each step

    def means(self, times: NDArray[np.float64], lag: float, delay: float) -> NDArray[np.float64]:
        """Under triangular weights with these corners, from the thrust's double integral."""
        from scipy.signal import lfilter  # slow to load, and never needed on board

        step, first = self.step, self.thrust[0]
        thrust = self.thrust - first
        if lag > 0:
            end = -math.expm1(-step / lag)
            state = lfilter([0.0, end], [1.0, end - 1.0], thrust, axis=0)
            thrust = thrust + end * lag / step * (state - thrust)
        once = step * np.vstack((ZERO, np.cumsum(thrust, axis=0)))
        twice = step * np.vstack((ZERO, np.cumsum(once[:-1] + step / 2 * thrust, axis=0)))
        place = np.clip((times - delay - self.start) / step, 0, len(thrust) - 1e-9)
        k, part = place.astype(int), step * (place % 1)[..., None]
        a, b, c = np.moveaxis(twice[k] + part * (once[k] + part / 2 * thrust[k]), 1, 0)
        rise, fall = np.diff(times).T[..., None]
        return np.asarray(first + 2 * ((c - b) / fall - (b - a) / rise) / (rise + fall))
