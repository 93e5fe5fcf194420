"""What a smoother gives, and how well its model fits around each time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.blocks import Block
from dob_framework.estimation.linear import Array

_FIT_TIME = 10.0  # s to each side


class Smoothed(NamedTuple):
    """Each is (blocks, axes), in units of acceleration."""

    force: Array
    slow: Array
    variance: Array
    evidence: Array


def around(blocks: Sequence[Block], fit: Array) -> Array:
    """The sum of the blocks' log-likelihoods, fading to both sides of each block.

    Near an end there is only one side, so that side counts for both.
    """
    fading = np.exp(-np.diff([block.time for block in blocks]) / _FIT_TIME)
    seen = _faded(fading, np.ones(len(blocks)))
    return np.asarray((_faded(fading, fit).T * seen.max() / seen).T)


def _faded(fading: Array, values: Array) -> Array:
    before, after = values.copy(), values.copy()
    for k, left in enumerate(fading):
        before[k + 1] += left * before[k]
    for k, left in reversed(list(enumerate(fading))):
        after[k] += left * after[k + 1]
    return np.asarray(before + after - values)
