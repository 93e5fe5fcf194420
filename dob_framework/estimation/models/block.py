"""What a block of the state is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Block(NamedTuple):
    """The same few states on each axis: ẋ = dynamics·x + white noise of a learnt intensity."""

    name: str
    dynamics: Array  # (states, states)
    output: tuple[float, ...]  # the weight of each state in the force, or in a sensor's error
    doubt: tuple[float, ...]  # the standard deviation of each state at the start
    usual: tuple[float, ...]  # the √intensity to expect on each state before any data; 0 for none
    # In each pair, the first state grows by the second: for each radian that the vessel turns, and
    # for each m/s² of gravity that its tilt lets in.
    driven: tuple[tuple[int, int], ...] = ()

    def spectra(self, omega: Array) -> Array:
        """The output's two-sided spectrum for unit noise on each state, as (states, omega).

        Each state may be driven by the next alone, and one that drives another is no output.
        """
        spectra = 1 / (omega**2 + self.dynamics.diagonal()[:, None] ** 2)
        for state in np.flatnonzero(np.equal(self.output, 0)):
            spectra[state] *= spectra[state - 1] * self.dynamics[state - 1, state]
        return np.asarray(spectra)
