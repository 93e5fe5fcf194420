"""Noticing a sudden step of the force, by a generalised likelihood ratio.

A filter that is calm in gusts is slow in a squall. So for each recent moment, the error that a step
at that moment would have left is carried beside the state. The innovations say how large such a
step would be, and how likely it is.
"""

from typing import NamedTuple

import numpy as np

from dob_framework.estimation.filter.kalman import Kalman, Update
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import LEVEL
from dob_framework.estimation.tuning.unrest import Unrest

MOMENTS = 12

_EVERY = 0.137  # s between them. In a sea, they reach back one period of its waves.
_HALF_WAVE = 0.55  # of that period: what pushes one way for longer is no wave
_SIZE = 0.05  # m/s²: the standard deviation of a step
_LEAST = 0.5  # of that: a sensor that shows smaller ones lets the filter follow them anyway
_BETWEEN = 2000.0  # s: the mean time between steps
_WORTH = 9.0  # squared standard deviations, below which no step is likely enough to matter
_SURE = 0.98
_WILD = 6.0  # how much more variance waves and coloured errors may have for a moment
_CREEP = 1.1  # the most that the usual variance grows from one observation to the next


class Step(NamedTuple):
    axis: int
    time: float
    variance: float


class Steps:
    def __init__(self, scale: Array, time: float = 0.0) -> None:
        self._prior = (_SIZE * scale) ** -2
        self._pull, self._weight = np.zeros((3, MOMENTS)), np.tile(self._prior, MOMENTS)
        self._times, self._chance = np.zeros((2, MOMENTS))
        self._next, self._last = 0, time
        self._usual: dict[int, list[float]] = {}

    def open(self, kalman: Kalman) -> None:
        """Put the present in the place of the oldest moment, if it is time for that."""
        span, k = kalman.time - self._last, self._next
        if span >= max(_EVERY, kalman.model.swing / MOMENTS):
            self._next, self._last = (k + 1) % MOMENTS, kalman.time
            self._times[k], self._chance[k] = kalman.time, span / _BETWEEN
            self._pull[:, k], self._weight[:, k] = 0.0, self._prior[:, 0]
            kalman.states[:, :, k + 1] = 0.0
            kalman.states[:, LEVEL, k + 1] = 1.0

    def weigh(
        self, kalman: Kalman, sensor: int, update: Update, unrest: Unrest
    ) -> tuple[Array, Array, list[Step]]:
        """The state and its covariance, with the steps that may have been. A sure one is kept."""
        errors = update.errors[:, 0]
        traces = errors[:, 1:]
        usual = self._usual.get(sensor, update.expected)
        usual = self._usual[sensor] = [
            min(a, _CREEP * b) for a, b in zip(update.expected, usual, strict=True)
        ]
        wild = [[_WILD * a * b] for a, b in zip(kalman.model.found.irregular, usual, strict=True)]
        weighted = traces / (update.variance[:, 0] + wild)
        self._pull -= weighted * errors[:, :1]
        self._weight += weighted * traces
        sizes = self._pull / self._weight
        scores = sizes * self._pull * (sizes * sizes * self._prior > _LEAST**2)
        state, found = kalman.states[:, :, :1], kalman.model.found
        if (half := _HALF_WAVE * kalman.model.swing) and max(unrest.runs) > half:
            lasting = np.greater(unrest.runs, half)
            scores *= 1 + _WILD * (lasting * np.subtract(found.irregular, found.coloured))[:, None]
        if scores.max() < _WORTH:
            return state, kalman.covariance, []
        scores /= 1 + _WILD * np.array(kalman.model.found.coloured)[:, None]
        most = scores.max(1, keepdims=True)
        odds = self._chance * np.sqrt(self._prior / self._weight) * np.exp((scores - most) / 2)
        odds /= odds.sum(1, keepdims=True) + np.exp(-most / 2) + 1e-300
        odds *= odds.sum(1, keepdims=True)  # half a step that never was is a spike
        left = kalman.states[:, :, 1:]
        shift, squares = left @ (odds * sizes)[:, :, None], odds * (sizes**2 + 1 / self._weight)
        covariance = kalman.covariance + left * squares[:, None] @ left.transpose(0, 2, 1)
        state, covariance = state + shift, covariance - shift * shift.transpose(0, 2, 1)
        steps = []
        for axis in np.flatnonzero(odds.sum(1) > _SURE).tolist():
            kalman.states[axis] = 0.0
            kalman.states[axis, :, :1], kalman.covariance[axis] = state[axis], covariance[axis]
            self._pull[axis], self._weight[axis] = 0.0, self._prior[axis] * 1e12
            kalman.stepped[axis] += squares[axis].sum()
            steps.append(Step(axis, self._times[odds[axis].argmax()], squares[axis].sum()))
        return state, covariance, steps
