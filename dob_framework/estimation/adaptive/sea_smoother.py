"""The sea filter, smoothed."""

from collections.abc import Sequence

import numpy as np

from dob_framework.estimation.adaptive.evidence import Smoothed, around
from dob_framework.estimation.adaptive.sea_filter import DRIFT, SeaFilter, discrete
from dob_framework.estimation.blocks import Block
from dob_framework.estimation.sea.learning import Fit


def smooth_sea(blocks: Sequence[Block], fits: Sequence[Fit]) -> Smoothed:
    """`fits` has the fit to use at each block."""
    sea, fit, history = SeaFilter(fits[0], blocks[0], lazy=False), fits[0], []
    rows = []
    for block, later in zip(blocks, fits, strict=True):
        if later is not fit:
            sea.adopt(fit := later)
        belief = sea.update(block)
        rows.append((belief.force, belief.slow, belief.variance, belief.evidence))
        with_outputs = sea.covariance @ sea.readout[:, :, 1::2]
        history.append(
            (sea.ticks, sea.gain, np.ravel(sea.errors), np.array(sea.spread), with_outputs)
        )

    force, slow, variance, evidence = np.array(rows).swapaxes(0, 1)
    adjoint, information = np.zeros_like(sea.state), np.zeros_like(sea.covariance)
    seen = np.outer(DRIFT, DRIFT)
    for k in reversed(range(len(blocks))):
        ticks, gain, error, spread, with_outputs = history[k]
        pull, with_force = (adjoint[:, None] @ with_outputs)[:, 0], with_outputs[:, :, :1]
        force[k] += pull[:, 0]
        slow[k] += pull[:, 1]
        variance[k] -= (information @ with_force * with_force).sum((1, 2))

        adjoint += (error / spread - (gain * adjoint).sum(1))[:, None] * DRIFT
        information -= information @ gain[:, :, None] * DRIFT
        information -= DRIFT[:, None] * (gain[:, None] @ information)
        information += seen / spread[:, None, None]
        transition, transposed, _ = discrete(ticks)
        adjoint, information = adjoint @ transition, transposed @ information @ transition
    return Smoothed(force, slow, abs(variance), around(blocks, evidence))
