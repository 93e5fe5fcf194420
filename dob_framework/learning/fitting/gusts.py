"""What the mean weather leaves: gusts, waves and sensor noise, as a vector autoregression.

Only the part of a residual that the windows before it cannot foretell is new evidence. Counting
all of it would make the uncertainties far too small.
"""

import numpy as np

from dob_framework.learning.fitting.windows import Array, Spell

_MOST_LAGS = 8
_WINDOWS_PER_LAG = 40
_OUTLIER = 3.5  # the length of a standardised 3-vector beyond which a window counts for less


class Gusts:
    """Fitted to a spell's residuals in the body frame, where sensor noise keeps its shape."""

    def __init__(self, spell: Spell, residual: Array, floor: Array, memory: bool) -> None:
        """`floor` is the least scatter on each axis. Without `memory`, windows are independent."""
        self._run = spell.run
        self._order = max(min(_MOST_LAGS, len(spell) // _WINDOWS_PER_LAG), 1) if memory else 0
        lags = [self._delayed(residual, lag + 1) for lag in range(self._order)]
        self._past = np.hstack([np.empty((len(spell), 0)), *lags])
        ridge = len(spell) * np.diag(np.tile(floor**2, self._order))
        weight = np.ones((len(spell), 1))
        for _ in range(3):
            past = weight * self._past
            self._regress = np.linalg.solve(past.T @ past + ridge, (weight * past).T)
            self._memory = self._regress @ residual
            fresh = residual - self._past @ self._memory
            scatter = (weight * fresh).T @ (weight * fresh) / (len(spell) - 3 * self._order)
            self._scale = np.linalg.inv(np.linalg.cholesky(scatter + np.diag(floor**2)))
            size = np.linalg.norm(fresh @ self._scale.T, axis=1, keepdims=True)
            weight = _OUTLIER / np.maximum(size, _OUTLIER)
        self._weight = weight[:, :, None]
        self.cost = -len(spell) * float(np.log(self._scale.diagonal()).sum())  # -log-likelihood

    def _delayed(self, values: Array, lag: int) -> Array:
        """Zero where there is no such window in the same run."""
        delayed = np.zeros_like(values)
        delayed[lag:] = values[:-lag]
        delayed[lag:][self._run[lag:] != self._run[:-lag]] = 0.0
        return delayed

    def unforeseen(self, columns: Array) -> Array:
        """Take from (window, axis, column) what the windows before foretell."""
        fresh = columns.copy()
        for lag in range(self._order):
            fresh -= self._memory[3 * lag : 3 * lag + 3].T @ self._delayed(columns, lag + 1)
        return fresh

    def standardised(self, columns: Array) -> Array:
        """Turn unforeseen columns into equations of unit variance: (equation, column).

        Whatever another autoregression could explain as well is removed, for it is no evidence.
        """
        flat = columns.reshape(len(columns), -1)
        flat = flat - self._past @ (self._regress @ flat)
        scaled = self._weight * (self._scale @ flat.reshape(columns.shape))
        return np.asarray(scaled.reshape(-1, columns.shape[2]))
