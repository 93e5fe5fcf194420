"""The commanded thrust at a fine step, so that windows of it can be taken at any lag and delay."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtbtrs

from dob_framework.vessel.thrusters import Trim

_BEFORE = 12.0  # blocks that are kept ahead of a spell, for the lag to settle in
_NUDGE = 0.01  # of a step, for the slope of a lag


class OrderLog:
    """Of `width` forces side by side, with `steps` steps in a block."""

    def __init__(self, block_time: float, steps: int, width: int) -> None:
        self._step, self._before, self._width = block_time / steps, _BEFORE * steps, width + 1
        self._rows = array("d")  # time, and each force's integral until then
        self._time, self._sums = -math.inf, [0.0] * width
        self._forces: Sequence[float] = self._sums

    def add(self, t: float, forces: Sequence[float] | None) -> None:
        """`forces` are means since the call before. Where they are unknown, the last ones hold."""
        rows, width, self._forces = self._rows, self._width, forces or self._forces
        if rows:
            dt = t - self._time
            self._sums = [s + dt * f for s, f in zip(self._sums, self._forces, strict=True)]
        self._time = t
        if len(rows) >= 2 * width and rows[-width] - rows[-2 * width] < self._step:
            del rows[-width:]
        rows.extend((t, *self._sums))

    def forget(self, start: float) -> None:
        """No spell will begin before `start`."""
        kept = np.searchsorted(self._rows[:: self._width], start - self._before * self._step)
        del self._rows[: max(int(kept) - 1, 0) * self._width]

    def between(self, start: float, end: float) -> "Orders":
        """The first thrust stands in for that before the log."""
        step, (t, *sums) = self._step, np.array(self._rows).reshape(-1, self._width).T
        times = start + step * np.arange(-self._before, (end - start) / step + 2)
        # Past the log's end, the last thrust holds.
        t = np.append(t, t[-1] + 2 * step)
        sums = [np.append(s, s[-1] + 2 * step * f) for s, f in zip(sums, self._forces, strict=True)]
        means = np.diff([np.interp(times, t, each) for each in sums]).T / step
        first = int(np.searchsorted(times, t[1]))
        means[:first] = means[first]
        return Orders(float(times[0]), step, means)


@dataclass(frozen=True)
class Orders:
    """Either of one wrench, or of two for each thruster: what it gives ahead, and astern."""

    start: float  # s
    step: float  # s
    thrust: NDArray[np.float64]  # the mean over each step

    def means(self, times: NDArray[np.float64], lag: float, delay: float) -> NDArray[np.float64]:
        """Under triangular weights with these corners, from the thrust's double integral."""
        step, first = self.step, self.thrust[0]
        thrust = self._lagged(self.thrust, lag) - first
        once = np.cumsum(thrust, axis=0) - thrust
        twice = np.cumsum(once + thrust / 2, axis=0) - once - thrust / 2
        place = np.clip((times - delay - self.start) / step, 0, len(thrust) - 1e-9)
        k, part = place.astype(int), (place % 1)[..., None]
        a, b, c = np.moveaxis(twice[k] + part * (once[k] + part / 2 * thrust[k]), 1, 0)
        rise, fall = np.diff(times).T[..., None] / step
        return np.asarray(first + 2 * ((c - b) / fall - (b - a) / rise) / (rise + fall))

    def change(self, trims: Sequence[Trim]) -> "Orders":
        """The wrench that these trims add to the thrusters' own."""
        total = np.zeros((len(self.thrust), 3))
        for trim, sides in zip(trims, np.hsplit(self.thrust, len(trims)), strict=True):
            ahead, astern = sides[:, :3], sides[:, 3:]
            total += self._lagged(trim.ahead * ahead + trim.astern * astern, trim.lag)
            total -= ahead + astern
        return replace(self, thrust=total)

    def slopes(self, trims: Sequence[Trim]) -> "Orders":
        """The wrench that one more unit of each value of each trim adds."""
        columns, nudge = [], _NUDGE * self.step
        for trim, sides in zip(trims, np.hsplit(self.thrust, len(trims)), strict=True):
            now = self._lagged(sides, trim.lag)
            slope = (self._lagged(sides, trim.lag + nudge) - now) / nudge
            columns += [now, trim.ahead * slope[:, :3] + trim.astern * slope[:, 3:]]
        return replace(self, thrust=np.hstack(columns))

    def _lagged(self, thrust: NDArray[np.float64], lag: float) -> NDArray[np.float64]:
        """The exact mean over each step of a first-order lag that starts settled."""
        if lag <= 0:
            return thrust
        end, change = -math.expm1(-self.step / lag), thrust - thrust[0]
        # The recursion is a system with two diagonals. scipy.signal is too slow to load on board.
        diagonals = np.repeat([[1.0], [end - 1.0]], len(thrust), axis=1)
        state = dtbtrs(diagonals, end * np.vstack((change[:1], change[:-1])), "L")[0]
        return np.asarray(thrust + end * lag / self.step * (state - change))
