"""Every model of the bank, smoothed, and blended by how well each fits around each time."""

from collections.abc import Sequence

import numpy as np

from dob_framework.estimation.adaptive import force_models
from dob_framework.estimation.adaptive.bank import Filters
from dob_framework.estimation.adaptive.evidence import Smoothed, around
from dob_framework.estimation.adaptive.force_models import LEVEL, MODELS, WAVE, Z
from dob_framework.estimation.blocks import Block
from dob_framework.vessel.vessel import Vessel


def smooth_bank(vessel: Vessel, blocks: Sequence[Block]) -> Smoothed:
    filters = Filters(vessel, blocks[0].time)
    history = []
    for block in blocks:
        ticks = filters.predict(block, turning=False)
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
    evidence = around(blocks, -0.5 * (errors**2 / spreads + np.log(spreads)))
    best = evidence.max(2)
    weights = np.exp(evidence - best[..., None]) * [model.prior for model in MODELS]
    weights /= weights.sum(2, keepdims=True)
    mean = (weights * force).sum(2)
    scatter = variance + (force - mean[..., None]) ** 2
    return Smoothed(mean, (weights * slow).sum(2), (weights * scatter).sum(2), best)
