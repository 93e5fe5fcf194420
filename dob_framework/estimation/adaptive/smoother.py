"""The force from past and future samples alike, for analysis after a trip.

The bank and the sea filter are each smoothed over a window of blocks, with the modified
Bryson-Frazier recursion, which needs no matrix inverse. They are then blended by how well each fits
around that time.
"""

from collections.abc import Sequence

import numpy as np

from dob_framework.estimation.adaptive.bank_smoother import smooth_bank
from dob_framework.estimation.adaptive.evidence import Smoothed
from dob_framework.estimation.adaptive.sea_smoother import smooth_sea
from dob_framework.estimation.blocks import Block
from dob_framework.estimation.sea.learning import Fit, Learner
from dob_framework.estimation.sea.spectrum import LONGEST
from dob_framework.estimation.sea.summary import rolling_variance
from dob_framework.vectors import scaled
from dob_framework.vessel.vessel import Vessel

MARGIN = 40.0  # s that a window must reach past the part of it that is used
_AHEAD = LONGEST // 3  # blocks: a fit weighs most what lies this far before its end
_WANDER = 0.2  # of the live filters' allowance: seen from both sides, less of it passes for force
_LEAD = 6.0  # the log-odds that the sea filter must make up, since it was fitted to these blocks
_REFIT = 256  # blocks


def smooth(vessel: Vessel, blocks: Sequence[Block]) -> Smoothed:
    blocks = [blocks[0]._replace(fresh=True), *blocks[1:]]
    blocks = [block._replace(wander=scaled(block.wander, _WANDER)) for block in blocks]
    bank, fits = smooth_bank(vessel, blocks), _fits(vessel, blocks)
    if not any(fit.waves.any() for fit in fits):
        return bank
    sea = smooth_sea(blocks, fits)
    waves = np.array([fit.waves[:, -1] for fit in fits])
    share = 0.5 + 0.5 * np.tanh((sea.evidence - bank.evidence - _LEAD) / 2)
    gap = sea.force - bank.force
    variance = bank.variance + share * (sea.variance - bank.variance + (1 - share) * gap**2)
    distinct = {id(fit): fit for fit in fits}
    rolling = {key: rolling_variance(fit) for key, fit in distinct.items()}
    return Smoothed(
        bank.force + share * gap,
        bank.slow + np.maximum(share, waves) * (sea.slow - bank.slow),
        variance + [rolling[id(fit)] for fit in fits],
        np.maximum(sea.evidence, bank.evidence),
    )


def _fits(vessel: Vessel, blocks: Sequence[Block]) -> list[Fit]:
    """For each block, the fit of the blocks around it. Empty if there are too few."""
    learner, latest = Learner(vessel.arm, _REFIT), []
    for block in blocks:
        learner.add(block)
        if learner.fit:
            latest.append(learner.fit)
    return [*latest, *latest[-1:] * _AHEAD][-len(blocks) :]
