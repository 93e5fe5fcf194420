"""The weighted moving average, over a window of time."""

from collections import deque
from operator import mul

from dob_framework.vectors import Vec

_NOTHING: tuple[float, ...] = (0.0,) * 8


class WeightedMovingAverage:
    """A sample weighs its step times its distance from the window's start.

    At even steps these are the paper's weights 1, 2, …, w. Running sums make a step cost the same
    at any rate.
    """

    def __init__(self, window: float) -> None:
        self._window = window
        self._now = 0.0
        self._samples: deque[tuple[float, float, float, float, float]] = deque()  # t, dt, dt·value
        self._sums = _NOTHING  # Σ dt·(1, x, y, z), then the same times the sample's time

    def step(self, dt: float, value: Vec) -> Vec:
        if self._now > 100 * self._window:
            self._rebase()
        now = self._now = self._now + dt
        start, samples = now - self._window, self._samples
        w, x, y, z, tw, tx, ty, tz = self._sums
        while samples and samples[0][0] <= start:
            time, step, a, b, c = samples.popleft()
            w, x, y, z = w - step, x - a, y - b, z - c
            tw, tx, ty, tz = tw - time * step, tx - time * a, ty - time * b, tz - time * c
        if not samples:
            w, x, y, z, tw, tx, ty, tz = _NOTHING
        a, b, c = dt * value[0], dt * value[1], dt * value[2]
        samples.append((now, dt, a, b, c))
        w, x, y, z, tw, tx, ty, tz = self._sums = (
            w + dt, x + a, y + b, z + c, tw + now * dt, tx + now * a, ty + now * b, tz + now * c
        )  # fmt: skip
        total = tw - start * w
        return ((tx - start * x) / total, (ty - start * y) / total, (tz - start * z) / total)

    def _rebase(self) -> None:
        """Move time back to zero and sum afresh, so that rounding errors cannot build up."""
        rows = [(time - self._now, step, a, b, c) for time, step, a, b, c in self._samples]
        times, *columns = zip(*rows, strict=True)
        self._now, self._samples = 0.0, deque(rows)
        self._sums = (*map(sum, columns), *(sum(map(mul, times, each)) for each in columns))
