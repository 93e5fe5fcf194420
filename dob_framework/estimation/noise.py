"""Measuring the white noise and the rounding of the velocity."""

from collections.abc import Sequence
from math import hypot, inf, nan

from dob_framework.vectors import Vec

LEAST_VARIANCE = 1e-10  # (m/s)²: keeps filters well conditioned on noise-free input
_RECENT_SAMPLES = 5.0
RISE = 5.0  # recent variance over the settled one: white noise gets there once in 10 000 samples
_FALL = 0.02


class Variance:
    """A mean of squares, which starts afresh as soon as the last few disagree with it."""

    def __init__(self, rise: float = RISE, leaps: bool = False) -> None:
        """One that `leaps` goes the whole way at once when the noise rises."""
        self._count, self._rise, self._leap = 0.0, rise, float(leaps)
        self._settled = self._recent = 0.0

    def go_back(self, variance: float) -> None:
        self._settled = self._recent = variance

    def step(self, square: float, most: float) -> float:
        settled, count = self._settled, self._count + 1.0
        recent = self._recent = self._recent + (square - self._recent) / _RECENT_SAMPLES
        if not _FALL * settled <= recent <= self._rise * settled:
            settled, count = max(recent, self._leap * square), min(count, _RECENT_SAMPLES + 1.0)
        count = self._count = count if count < most else most
        settled = self._settled = settled + (square - settled) / count
        return settled + LEAST_VARIANCE


class Rounding:
    """A sensor that rounds repeats its value, and its least change comes again and again."""

    def __init__(self) -> None:
        self._last, self._steps = [nan] * 3, [inf] * 3
        self._repeats, self._alike = [0] * 3, [0] * 3

    @property
    def variance(self) -> Vec:
        counts = zip(self._steps, self._repeats, self._alike, strict=True)
        u, v, r = (step * step / 12 if min(a, b) > 1 else 0.0 for step, a, b in counts)
        return (u, v, r)

    def coarsest(self, arm: float) -> float:
        """A change of speed that the rounding alone stays well below."""
        if not any(self._repeats):
            return 0.0
        u, v, r = (step if n else 0.0 for step, n in zip(self._steps, self._repeats, strict=True))
        return 1.5 * hypot(u, v, arm * r)

    def add(self, value: Sequence[float]) -> None:
        for axis, last in enumerate(self._last):
            step, change = self._steps[axis], abs(value[axis] - last)
            if not change:
                self._repeats[axis] += step < inf
            elif change < 0.9 * step:
                self._steps[axis], self._alike[axis] = change, 0
            elif change < 1.1 * step:
                self._alike[axis] += 1
        self._last = list(value)
