"""The force from past and future samples alike, for analysis after a trip.

Every force model is smoothed over a window of blocks, with the modified Bryson-Frazier recursion,
which needs no matrix inverse. The models are then blended by how well each fits around that time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.adaptive import force_models
from dob_framework.estimation.adaptive.bank import Filters
from dob_framework.estimation.adaptive.drift import Block
from dob_framework.estimation.adaptive.force_models import LEVEL, MODELS, WAVE, Array, Z
from dob_framework.vessel.vessel import Vessel

MARGIN = 40.0  # s that a window must reach past the part of it that is used
_FIT_TIME = 8.0  # s to each side over which a model's fit is judged


class Smoothed(NamedTuple):
    """Each is (blocks, axes), in units of acceleration."""

    force: Array
    slow: Array
    variance: Array


def smooth(vessel: Vessel, blocks: Sequence[Block]) -> Smoothed:
    blocks = [blocks[0]._replace(fresh=True), *blocks[1:]]
    filters = Filters(vessel, blocks[0].time)
    history = []
    for block in blocks:
        ticks = filters.predict(block.time)
        innovation = filters.correct(block)
        state, covariance = filters.state, filters.covariance
        kept = (state[LEVEL] + state[WAVE], state[LEVEL].copy())
        rows = (covariance[LEVEL] + covariance[WAVE], covariance[LEVEL].copy())
        history.append((ticks, innovation, kept, rows))

    force, slow, variance = np.zeros((3, len(blocks), 3, len(MODELS)))
    # The adjoint says how later blocks pull at the state, and `information` how firmly.
    adjoint, information = np.zeros_like(filters.state), np.zeros_like(filters.covariance)
    for k in reversed(range(len(blocks))):
        ticks, (error, spread, gain), kept, (force_row, slow_row) = history[k]
        force[k] = kept[0] + (force_row * adjoint).sum(0)
        slow[k] = kept[1] + (slow_row * adjoint).sum(0)
        learnt = (np.einsum("ijam,jam->iam", information, force_row) * force_row).sum(0)
        variance[k] = abs(force_row[LEVEL] + force_row[WAVE] - learnt)

        adjoint[Z] += error / spread - (gain * adjoint).sum(0)
        information[Z] -= np.einsum("iam,ijam->jam", gain, information)
        information[:, Z] -= np.einsum("ijam,jam->iam", information, gain)
        information[Z, Z] += 1 / spread
        if blocks[k].fresh:
            adjoint[Z] = information[Z] = information[:, Z] = 0.0
        transition = force_models.discrete(ticks)[0]
        adjoint = np.einsum("jim,jam->iam", transition, adjoint)
        half = np.einsum("jim,jkam->ikam", transition, information)
        information = np.einsum("ikam,klm->ilam", half, transition)

    errors, spreads = np.array([entry[1][:2] for entry in history]).swapaxes(0, 1)
    weights = _weights(blocks, -0.5 * (errors**2 / spreads + np.log(spreads)))
    mean = (weights * force).sum(2)
    scatter = variance + (force - mean[..., None]) ** 2
    return Smoothed(mean, (weights * slow).sum(2), (weights * scatter).sum(2))


def _weights(blocks: Sequence[Block], fit: Array) -> Array:
    """Each model's likelihood, with the evidence fading to both sides of each block."""
    fit = fit - fit.max(2, keepdims=True)
    fading = np.exp(-np.diff([block.time for block in blocks]) / _FIT_TIME)
    before, after = fit.copy(), fit.copy()
    for k, left in enumerate(fading):
        before[k + 1] += left * before[k]
    for k, left in reversed(list(enumerate(fading))):
        after[k] += left * after[k + 1]
    evidence = before + after - fit
    weights = np.exp(evidence - evidence.max(2, keepdims=True)) * [m.prior for m in MODELS]
    return np.asarray(weights / weights.sum(2, keepdims=True))
