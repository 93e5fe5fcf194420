"""The weighted moving average, over a window of time."""

from collections import deque

from dob_framework.vectors import Vec


class WeightedMovingAverage:
    """A sample weighs its step times its distance from the window's start.

    At even steps these are the paper's weights 1, 2, …, w. Running sums make a step cost the same
    at any rate.
    """

    def __init__(self, window: float) -> None:
        self._window = window
        self._now = 0.0
        self._samples: deque[tuple[float, float, Vec]] = deque()  # time, step, value
        self._sums = (0.0,) * 8  # Σ dt·(1, x, y, z), then the same times the sample's time

    def step(self, dt: float, value: Vec) -> Vec:
        if self._now > 100 * self._window:
            self._rebase()
        self._now += dt
        start, samples = self._now - self._window, self._samples
        while samples and samples[0][0] <= start:
            time, step, old = samples.popleft()
            self._count(time, -step, old)
        if not samples:
            self._sums = (0.0,) * 8
        samples.append((self._now, dt, value))
        self._count(self._now, dt, value)
        w, x, y, z, tw, tx, ty, tz = self._sums
        total = tw - start * w
        return ((tx - start * x) / total, (ty - start * y) / total, (tz - start * z) / total)

    def _count(self, time: float, step: float, value: Vec) -> None:
        w, x, y, z, tw, tx, ty, tz = self._sums
        a, b, c = value
        moment = time * step
        self._sums = (
            w + step, x + step * a, y + step * b, z + step * c,
            tw + moment, tx + moment * a, ty + moment * b, tz + moment * c,
        )  # fmt: skip

    def _rebase(self) -> None:
        """Move time back to zero and sum afresh, so that rounding errors cannot build up."""
        self._samples = deque((time - self._now, step, v) for time, step, v in self._samples)
        self._now, self._sums = 0.0, (0.0,) * 8
        for sample in self._samples:
            self._count(*sample)
