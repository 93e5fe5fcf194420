"""Measuring the white noise and the rounding of the velocity."""

from collections.abc import Sequence
from math import inf, nan

from dob_framework.vectors import Vec

_LEAST_VARIANCE = 1e-10  # (m/s)²: keeps filters well conditioned on noise-free input
_MEMORY = 5.0  # s
_LEAST_SAMPLES = 40
_RECENT_SAMPLES = 5.0
_RISE = 5.0  # recent variance over the settled one: white noise hardly ever gets there
_FALL = 0.02


class NoiseMeter:
    """The white noise on each axis, from how much the unexplained acceleration jumps.

    What thrust and hull explain is taken out first, and a real disturbance hardly changes from one
    step to the next, so the measure reads the same at rest and in a manoeuvre. It averages over
    seconds, but starts afresh as soon as the last few samples disagree with that average.
    """

    def __init__(self) -> None:
        self.variance: Vec = (_LEAST_VARIANCE,) * 3  # of one sample
        self.surprise: Vec = self.variance  # the last sample's own evidence
        self._last: tuple[float, Vec] | None = None
        self._axes = [Variance(), Variance(), Variance()]

    def skip(self) -> None:
        self._last = None

    def step(self, dt: float, acceleration: Vec, change: Vec | None = None) -> Vec:
        """An axis whose velocity did not `change` at all is rounded or held, and not quiet."""
        last, self._last = self._last, (dt, acceleration)
        if last is not None:
            before, (x, y, z) = last
            # Three samples enter the jump, with these weights.
            gain = 2.0 * (1.0 / (dt * dt) + 1.0 / (dt * before) + 1.0 / (before * before))
            x, y, z = acceleration[0] - x, acceleration[1] - y, acceleration[2] - z
            x, y, z = self.surprise = (x * x / gain, y * y / gain, z * z / gain)
            most = max(_MEMORY / dt, _LEAST_SAMPLES)
            u, v, r = self._axes
            change = change or (1.0, 1.0, 1.0)
            self.variance = (
                u.step(x, most) if change[0] else self.variance[0],
                v.step(y, most) if change[1] else self.variance[1],
                r.step(z, most) if change[2] else self.variance[2],
            )
        return self.variance


class Variance:
    def __init__(self, leaps: bool = False) -> None:
        """One that `leaps` goes the whole way at once when the noise rises."""
        self._count, self._leap = 0.0, float(leaps)
        self._settled = self._recent = 0.0

    def step(self, square: float, most: float) -> float:
        settled, count = self._settled, self._count + 1.0
        recent = self._recent = self._recent + (square - self._recent) / _RECENT_SAMPLES
        if not _FALL * settled <= recent <= _RISE * settled:
            settled, count = max(recent, self._leap * square), min(count, _RECENT_SAMPLES + 1.0)
        count = self._count = count if count < most else most
        settled = self._settled = settled + (square - settled) / count
        return settled + _LEAST_VARIANCE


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
