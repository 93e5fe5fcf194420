"""The one measure of error that the docs, the tests and the benchmark use."""

import math

from dob_framework.vectors import Vec

SETTLING = 20.0  # s at the start that are not scored


class Score:
    """The RMS of (X, Y, N / arm) against the truth, in newtons."""

    def __init__(self, arm: float) -> None:
        self._arm = arm
        self._start: float | None = None
        self._sum = 0.0
        self.count = 0

    def add(self, t: float, force: Vec, truth: Vec) -> None:
        self._start = t if self._start is None else self._start
        if t - self._start >= SETTLING:
            x, y, n = force[0] - truth[0], force[1] - truth[1], (force[2] - truth[2]) / self._arm
            self._sum += x * x + y * y + n * n
            self.count += 1

    @property
    def error(self) -> float:
        return math.sqrt(self._sum / self.count) if self.count else math.nan
