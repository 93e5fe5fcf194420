"""What the mean weather leaves: gusts, waves and sensor noise, as a vector autoregression.

Only the part of a residual that the windows before it cannot foretell is new evidence. Counting
all of it would make the uncertainties far too small.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from dob_framework.learning.fitting.windows import Array, Spell

_FEWEST_LAGS, _MOST_LAGS = 2, 8  # one lag cannot describe a force that swings
_WINDOWS_PER_LAG = 40
_OUTLIER = 3.5  # the length of a standardised 3-vector beyond which a window counts for less


class Gusts:
    """Fitted to a spell's residuals in the body frame, where sensor noise keeps its shape."""

    def __init__(self, spell: Spell, residual: Array, floor: Array, memory: bool) -> None:
        """`floor` is the least scatter on each axis. Without `memory`, windows are independent."""
        count = len(spell)
        self._order = order = (
            max(min(_MOST_LAGS, count // _WINDOWS_PER_LAG), _FEWEST_LAGS) if memory else 0
        )
        self._place = np.arange(count)
        self._place[1:] += order * np.cumsum(spell.run[1:] != spell.run[:-1])
        both = self._with_past(residual[..., None])[self._place, :, 0]
        least, weight = np.diag(np.tile(floor**2, order + 1)), np.ones((count, 1))
        for _ in range(3):
            weighted = weight * both
            normal, self._weighted = weighted.T @ weighted, weight * weighted[:, :-3]
            self._normal = normal[:-3, :-3] + count * least[3:, 3:]
            taps = np.concatenate((-np.linalg.solve(self._normal, normal[:-3, -3:]), np.eye(3)))
            scatter = taps.T @ normal @ taps / (count - 3 * order)
            self.scale = np.linalg.inv(np.linalg.cholesky(scatter + least[:3, :3]))
            self.fresh = both @ taps  # the part of the residual that was not foretold
            size = np.sqrt((self.fresh @ self.scale.T) ** 2 @ np.ones((3, 1)))
            weight = _OUTLIER / np.maximum(size, _OUTLIER)
            if size.max() <= _OUTLIER:
                break
        self._past, self._weight, self._taps = both[:, :-3], weight, self.scale @ taps.T
        self.cost = -count * float(np.log(self.scale.diagonal()).sum())  # -log-likelihood

    def _with_past(self, columns: Array) -> Array:
        """At each `_place`, the rows of the windows before and then the window's own.

        Zeros stand between two runs, so that neither foretells the other.
        """
        order, places, width = self._order, self._place[-1] + 1, columns.shape[2]
        spaced = np.zeros((places + order, 3, width))
        spaced[self._place + order] = columns
        return as_strided(spaced, (places, 3 * order + 3, width), spaced.strides, writeable=False)

    def unforeseen(self, columns: Array) -> Array:
        """Take from (window, axis, column) what the windows before foretell, and apply `scale`."""
        return np.asarray((self._taps @ self._with_past(columns))[self._place])

    def equations(self, unforeseen: Array) -> Array:
        """Of unit variance, as (equation, column).

        Whatever another autoregression could explain as well is removed, for it is no evidence.
        """
        flat = unforeseen.reshape(len(unforeseen), -1)
        flat = flat - self._past @ (np.linalg.inv(self._normal) @ (self._weighted.T @ flat))
        flat *= self._weight
        return flat.reshape(-1, unforeseen.shape[2])
