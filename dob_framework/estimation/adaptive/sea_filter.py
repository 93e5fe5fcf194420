"""One Kalman filter on each axis, whose force is the sum of the bands that were learnt."""

from functools import lru_cache
from math import log

import numpy as np

from dob_framework.estimation.adaptive.belief import Belief
from dob_framework.estimation.blocks import Block
from dob_framework.estimation.linear import TICK, Array, LinearModels, ticks_in
from dob_framework.estimation.sea import bands
from dob_framework.estimation.sea.bands import COUNT, DAMPING, FREQUENCY
from dob_framework.estimation.sea.learning import Fit
from dob_framework.vectors import Vec, add, scaled

# The state holds every band's p, then every band's f.
DRIFT = np.repeat([1.0, 0.0], COUNT)
FORCE = np.repeat([0.0, 1.0], COUNT)
_RATE = -np.append(FREQUENCY**2, 2 * DAMPING * FREQUENCY)
_OUTLIER = 16.0  # squared standard deviations
_SETTLING = 1024  # blocks
_LAZY = 4  # blocks


def _models() -> LinearModels:
    dynamics, intensity = np.zeros((2, COUNT, 2, 2))
    dynamics[:, 0, 1] = intensity[:, 1, 1] = 1.0
    dynamics[:, 1] = _RATE.reshape(2, COUNT).T
    return LinearModels(dynamics, intensity)


_MODELS = _models()


@lru_cache(maxsize=64)
def discrete(ticks: int) -> tuple[Array, Array, Array]:
    """The transition, its transpose, and the process noise for unit intensities."""
    transition, noise = (
        np.einsum("bij,bc->ibjc", blocks, np.eye(COUNT)).reshape(2 * COUNT, 2 * COUNT)
        for blocks in _MODELS.over(ticks)
    )
    return transition, transition.T.copy(), noise


class SeaFilter:
    """State is (axes, states), and covariance (axes, states, states).

    The covariance is most of the work, and while the steps and the noise stay the same it only
    creeps towards a fixed point. It is then advanced at every `_LAZY`th block alone.
    """

    def __init__(self, fit: Fit, block: Block, lazy: bool = True) -> None:
        self._lazy = lazy
        self.time = block.time
        self.readout = np.tile(np.transpose([DRIFT, FORCE, _RATE, FORCE]), (3, 1, 1))
        variance = fit.intensity * bands.VARIANCE
        variance[:, 0] = 3 * fit.force[:, 0] * fit.spectrum.omega[0]
        spread = np.hstack([variance / np.maximum(FREQUENCY, FREQUENCY[1]) ** 2, variance])
        self.covariance = spread[:, :, None] * np.eye(2 * COUNT)
        self.state = np.zeros((3, 2 * COUNT))
        self.state[:, COUNT] = fit.spectrum.mean
        self._usual_ticks, self._noise, self._regular = 0, block.variance, 0
        self.adopt(fit)
        self._rejoin(block)

    def adopt(self, fit: Fit) -> None:
        self._intensity = np.tile(fit.intensity, 2)[:, :, None]
        self.readout[:, COUNT:, 3] = 1 - fit.waves.max(0)  # the same waves reach every axis

    def _rejoin(self, block: Block) -> None:
        self.state[:, 0] += block.drift - self.state @ DRIFT
        self.covariance[:, 0, 0] += 1.0 + 100 * (self.covariance @ DRIFT @ DRIFT)
        self._regular = 0

    def update(self, block: Block) -> Belief:
        ticks = self.ticks = ticks_in(block.time - self.time)
        self.time += ticks * TICK
        self.state = self.state @ discrete(ticks)[1]
        if block.fresh or not self._lazy or self._covariance_is_due(ticks, block.variance):
            self._advance_covariance(ticks, block)

        early, errors, evidence = block.time - self.time, [], []
        predicted = (self.state @ self.readout[0, :, :2]).tolist()
        for z, (expected, force), spread in zip(block.drift, predicted, self.spread, strict=True):
            error = z - expected - early * force
            surprise = error * error / spread
            errors.append([error if surprise < _OUTLIER else error * (_OUTLIER / surprise) ** 0.5])
            evidence.append(-0.5 * (min(surprise, _OUTLIER) + log(spread)))
        self.state += self.gain * errors
        self.errors = errors
        _, force, rate, slow = (self.state[:, None] @ self.readout)[:, 0].T.tolist()
        x, y, n = evidence
        return Belief(add(force, rate, early), rate, slow, self._variance, (x, y, n))

    def _covariance_is_due(self, ticks: int, noise: Vec) -> bool:
        (u, v, r), (u0, v0, r0) = noise, self._noise
        changes = (u / u0, v / v0, r / r0, (ticks / (self._usual_ticks or 1e-3)) ** 2)
        self._regular = self._regular + 1 if 0.5 < min(changes) <= max(changes) < 2.0 else 0
        return self._regular < _SETTLING or self._regular % _LAZY == 0

    def _advance_covariance(self, ticks: int, block: Block) -> None:
        transition, transposed, noise = discrete(ticks)
        self.covariance = transition @ self.covariance @ transposed + self._intensity * noise
        self.covariance[:, 0, 0] += scaled(add(block.leak, block.wander), ticks * TICK)
        if block.fresh:
            self._rejoin(block)
        with_z = self.covariance @ DRIFT
        spread = with_z @ DRIFT + block.variance
        self.gain = with_z / spread[:, None]
        self.covariance -= self.gain[:, :, None] * with_z[:, None]
        self._variance: Vec = abs(self.covariance @ FORCE @ FORCE).tolist()
        self._usual_ticks, self._noise, self.spread = ticks, block.variance, spread.tolist()
