"""The slow force: wind, current and wave drift, as an acceleration."""

import numpy as np

from dob_framework.estimation.models.block import Array, Block

# A level that wanders, and a trend that lasts about as long as a gust.
SLOW = Block(
    "slow force",
    dynamics=np.array([[0.0, 1.0], [0.0, -0.25]]),
    output=(1.0, 0.0),
    doubt=(0.12, 0.005),
    usual=(0.0006, 0.00015),
)

QUICKEST = 0.5  # rad/s: what is quicker is not learnt as part of it
SWINGS = 5.0  # times the RMS yaw rate: up to there, a steady force swings about a turning vessel
# Weather is only roughly the same from all sides. A turn adds (force · yaw rate)² times this many
# seconds to the level's intensity. The moment depends most on the heading.
SWING = (0.08, 0.08, 0.6)

GUSTINESS = 0.08  # per √s: how fast a force wanders, as a share of itself
_ACROSS = 0.2  # the share of a gust's power that shows on another axis
_AHEAD = 5.0  # s that a fit must serve


def gustier(mean: Array) -> Array:
    """The factor on the usual intensities, for a `mean` force on each axis."""
    square = mean**2 + _ACROSS * (mean[0] ** 2 + mean[1] ** 2)
    return np.asarray(1 + square * (GUSTINESS / SLOW.usual[0]) ** 2)[:, None]


def shared(intensity: Array, ratio: float, turning: float) -> Array:
    """Of surge and sway, whose masses have that `ratio`. A yaw rate swaps some of their gusts."""
    swapped = 0.5 * np.tanh(2 * (_AHEAD * turning) ** 2)
    mixing = ((1 - swapped, swapped * ratio**2), (swapped / ratio**2, 1 - swapped))
    return np.asarray(np.dot(mixing, intensity))
