"""The waves' force, as a sum of bands whose frequency, width and strength are all learnt.

A band is an oscillator, with its share of the force f and that force a quarter period ago, g:

    ġ = ω f        ḟ = -ω g - 2 ζ ω f + noise

It has no force at zero frequency, so it takes nothing from the slow part.
"""

from math import expm1

import numpy as np

from dob_framework.estimation.models.block import Array

# In rad/s: from a wave a hundred times as long as the vessel to one of a tenth of its length.
# The last band is broad. It holds what is too quick to be slow, and has not shown a period yet.
HOME = np.append(np.geomspace(0.4, 10.0, 12), 2.0)
COUNT = len(HOME)
DAMPING = np.append(np.full(COUNT - 1, 0.08), 0.7)  # ζ, until the data say more
WIDEST = np.append(np.full(COUNT - 1, 0.3), 1.0)
# The share of a rising sea's intensity that the slow force gets. No band can hold a lasting push,
# and with this share the slow force takes what lies below about 0.75 rad/s.
LASTING = 0.02

_RADIATION = 0.25  # the doubt in a hull's damping, in waves no longer than itself
_OWN_LENGTH = 3.5  # rad/s: such a wave's frequency
_LOUDEST = 2.4  # of the unrest: beyond it, the known waves are not enough
_STEEP = 1.9  # of its standard deviation's logarithm, for each unit of unrest beyond that
_RISING = 3e-6  # (m/s²)² a second: so little that it starts below any sensor's noise


def unrest(size: float) -> tuple[float, float]:
    """What an unrest adds to the waves' intensity: a share of each band's, and a broad sea."""
    beyond = max(size - _LOUDEST, 0.0)
    return expm1(size - beyond), _RISING * expm1(_STEEP * beyond) ** 2


def dynamics(frequency: Array, damping: Array) -> Array:
    """For the state of every g, then every f. Both arguments are (axes, bands)."""
    matrix, g = np.zeros((3, 2 * COUNT, 2 * COUNT)), np.arange(COUNT)
    f = g + COUNT
    matrix[:, g, f], matrix[:, f, g] = frequency, -frequency
    matrix[:, f, f] = -2 * damping * frequency
    return matrix


def radiated(frequency: Array, drag: Array) -> Array:
    """Two rows over the state, whose squares add up to the variance of the hull's own error.

    A hull that waves move makes waves itself, so its damping there is not that of calm water. No
    sensor of motion can tell that from force, so it is a parameter that is considered, not learnt.
    """
    share = _RADIATION * np.minimum(frequency / _OWN_LENGTH, 1.0) ** 2 / np.sqrt(2)
    share *= drag[:, None] / np.hypot(frequency, drag[:, None])
    return np.asarray(np.eye(2)[:, :, None] * share[:, None, None]).reshape(3, 2, -1)


def spectra(frequency: Array, damping: Array, omega: Array) -> tuple[Array, Array, Array]:
    """For unit noise, as (axes, bands, omega), and its logarithm's slopes by log ω and log ζ."""
    own, square = frequency[..., None] ** 2, omega * omega
    apart, width = own - square, 4 * damping[..., None] ** 2 * own * square
    inverse = 1 / (apart * apart + width)
    by_damping = -2 * width * inverse
    return square * inverse, by_damping - 4 * own * apart * inverse, by_damping
