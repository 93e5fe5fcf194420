"""The force on one axis as a sum of bands, each an oscillator that white noise drives.

A band has two states: its share of the force f, and that share's integral p, which adds to z.

    ṗ = f        ḟ = -ω² p - 2 ζ ω f + noise

The first band has ω = 0, so it is a random walk that holds the mean. Broad bands for gusts follow,
and then narrow ones for waves. All are the twin's, whose length is 5 m: the fastest stands for a
wave a tenth as long as the vessel.
"""

import numpy as np

from dob_framework.estimation.linear import Array

_GUSTS = ((0.0, 0.0), (0.04, 1.0), (0.15, 0.5))  # ω in rad/s, and ζ
_WAVES = [(omega, 0.1) for omega in np.geomspace(0.35, 11.0, 15).tolist()]

FREQUENCY, DAMPING = np.array([*_GUSTS, *_WAVES]).T
COUNT = len(FREQUENCY)
FIRST_WAVE = len(_GUSTS)
# The variance of f for noise of unit intensity. The random walk has none.
VARIANCE = np.append(0.0, 1 / (4 * DAMPING[1:] * FREQUENCY[1:]))


def spectra(omega: Array) -> Array:
    """Each band's two-sided spectrum for noise of unit intensity, as (bands, frequencies)."""
    own, damping = FREQUENCY[:, None], DAMPING[:, None]
    square = omega * omega
    return np.asarray(square / ((own * own - square) ** 2 + 4 * (damping * own) ** 2 * square))
