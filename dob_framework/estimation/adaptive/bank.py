"""A Kalman filter for each force model on each axis, blended by how well each predicts.

This is an interacting multiple model filter: now and then the weather may switch to any other
model, so every filter takes on a share of the blend, and none falls hopelessly behind.
"""

from functools import lru_cache
from math import expm1
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.adaptive import force_models
from dob_framework.estimation.adaptive.belief import Belief
from dob_framework.estimation.adaptive.force_models import LEVEL, MODELS, RATE, WAVE, Z
from dob_framework.estimation.blocks import Block
from dob_framework.estimation.linear import TICK, Array, ticks_in
from dob_framework.vectors import add, scaled
from dob_framework.vessel.vessel import Vessel

OUTLIER = 5.0  # squared standard deviations
SWITCH_TIME = 500.0  # s: the mean time between changes of model
MIX_EVERY = 0.293  # s
_BANDWIDTH = (
    0.22,
    0.45,
)  # rad/s: the least at which a wandering sensor is followed, calm and windy
_GUSTS = 0.7  # of the level, per √s


class Innovation(NamedTuple):
    error: Array  # (axes, models)
    variance: Array
    gain: Array  # (states, axes, models)


class Filters:
    """The bare filters. State is (4, axes, models), covariance (4, 4, axes, models)."""

    def __init__(self, vessel: Vessel, time: float) -> None:
        power = force_models.force_scale(vessel)[:, None] ** 2
        ratio = vessel.hull.m22 / vessel.hull.m11
        self._swing = np.outer((ratio, -1 / ratio), [model.turning for model in MODELS])
        self.time = time
        self.state = np.zeros((4, 3, len(MODELS)))
        self.covariance = force_models.initial_covariance()[:, :, None] * power

        @lru_cache(maxsize=16)
        def for_each_axis(ticks: int) -> tuple[Array, Array]:
            transition, noise = force_models.discrete(ticks)
            return np.repeat(transition[:, :, None], 3, 2), noise[:, :, None] * power

        self._matrices = for_each_axis

    def predict(self, block: Block, turning: bool = True) -> int:
        """Advance to the tick nearest the block, and return the number of ticks."""
        ticks = ticks_in(block.time - self.time)
        transition, noise = self._matrices(ticks)
        self.time += ticks * TICK
        self.state = np.einsum("ijam,jam->iam", transition, self.state)
        half = np.einsum("ijam,kjam->ikam", transition, self.covariance)
        self.covariance = np.einsum("ikam,lkam->ilam", half, transition)
        self.covariance += noise
        self.covariance[Z, Z] += np.array(scaled(block.leak, ticks * TICK))[:, None]
        if any(block.wander):
            self._allow_for(np.transpose([block.wander]), ticks * TICK)
        if turning:  # a load that is fixed in the world swings around a vessel that turns
            level = self.state[LEVEL]
            level[:2] += block.turn * ticks * TICK * self._swing * level[1::-1]
        return ticks

    def _allow_for(self, wander: Array, span: float) -> None:
        """A sensor that wanders hides the gusts, so every model takes some for granted."""
        calm, windy = (bandwidth**2 * wander for bandwidth in _BANDWIDTH)
        gusts = np.minimum(calm + (_GUSTS * self.state[LEVEL]) ** 2, windy)
        self.covariance[Z, Z] += span * wander
        self.covariance[LEVEL, LEVEL] += span * gusts

    def correct(self, block: Block) -> Innovation:
        state, covariance = self.state, self.covariance
        drift, noise = np.array((block.drift, block.variance))[:, :, None]
        if block.fresh:
            state[Z] = drift
            covariance[Z] = covariance[:, Z] = 0.0
            covariance[Z, Z] = 1.0
        error, with_z = drift - state[Z], covariance[Z]
        if abs(block.time - self.time) > 1e-5:
            error -= (block.time - self.time) * (state[LEVEL] + state[WAVE])
        # What even the best model misses by far is noise that the meter has yet to notice.
        unexplained = (error * error / OUTLIER - with_z[Z]).min(1, keepdims=True)
        variance = with_z[Z] + np.maximum(noise, unexplained)
        gain = with_z / variance
        state += gain * error
        covariance -= gain[:, None] * with_z
        return Innovation(error, variance, gain)


class FilterBank:
    def __init__(self, vessel: Vessel, start: Block | None = None) -> None:
        time = start.time if start else 0.0
        self._filters = Filters(vessel, time)
        if start:
            self._filters.correct(start._replace(fresh=True))
        prior = np.array([model.prior for model in MODELS])
        self._prior = prior / prior.sum()
        self._weights = np.tile(self._prior, (3, 1))
        self._mixed_at = time

    def update(self, block: Block) -> Belief:
        filters = self._filters
        if block.time - self._mixed_at > MIX_EVERY:
            self._mix(-expm1((self._mixed_at - block.time) / SWITCH_TIME))
            self._mixed_at = block.time
        filters.predict(block)
        error, variance, _ = filters.correct(block)
        # The best model is within √OUTLIER deviations, so the likelihoods cannot all underflow.
        weights = self._weights * np.exp(-0.5 * error * error / variance) / np.sqrt(variance)
        weights += 1e-200
        total = weights.sum(1)
        weights = self._weights = weights / total[:, None]

        state, p = filters.state, filters.covariance
        force, with_force = state[LEVEL] + state[WAVE], p[LEVEL] + p[WAVE]
        square = with_force[LEVEL] + with_force[WAVE] + force * force
        each = (force, state[RATE], state[LEVEL], square)
        (x, y, n), rate, slow, (xx, yy, nn) = (each * weights).sum(2).tolist()
        return Belief(
            add((x, y, n), rate, block.time - filters.time),
            rate,
            slow,
            (abs(xx - x * x), abs(yy - y * y), abs(nn - n * n)),
            np.log(total).tolist(),
        )

    def _mix(self, chance: float) -> None:
        filters, weights = self._filters, self._weights
        offset = np.einsum("iam,am->ia", filters.state, weights)[..., None] - filters.state
        spread = offset[:, None] * offset
        blended = np.einsum("ijam,am->ija", filters.covariance + spread, weights)[..., None]
        self._weights = (1 - chance) * weights + chance * self._prior
        share = chance * self._prior / self._weights
        filters.state += share * offset
        filters.covariance += share * (blended - filters.covariance + (1 - share) * spread)
