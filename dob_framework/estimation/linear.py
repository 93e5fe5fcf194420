"""Stepping a stack of linear models, ẋ = A x + w, through time."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TICK = 0.005  # s: models advance in whole ticks, so that uneven steps can share matrices


def ticks_in(span: float) -> int:
    return max(1, round(span / TICK + 0.01))


class LinearModels:
    """`dynamics` holds each A, and `intensity` that of each w. Both are (models, n, n)."""

    def __init__(self, dynamics: Array, intensity: Array) -> None:
        self.dynamics, self.intensity = dynamics, intensity
        step = dynamics * TICK / 2
        half = np.eye(step.shape[1]) + step + step @ step / 2 + step @ step @ step / 6
        transition = half @ half
        middle, end = (m @ intensity @ m.transpose(0, 2, 1) for m in (half, transition))
        self._one_tick = transition, TICK * (intensity + 4 * middle + end) / 6  # Simpson's rule
        self.over = lru_cache(maxsize=256)(self._over)

    def _over(self, ticks: int) -> tuple[Array, Array]:
        """The transition and the process noise."""
        if ticks == 1:
            return self._one_tick
        (first, noise), (second, more) = self.over(ticks // 2), self.over(ticks - ticks // 2)
        return second @ first, second @ noise @ second.transpose(0, 2, 1) + more
