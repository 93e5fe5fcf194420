"""Testing a change of the force against all that may have been wrong with the model before it.

The force's changes from row to row are regressed on those of the nuisances. What is left is
whitened by an autoregression of its own, which stands for gusts, waves and the sensor's noise.
Arrays are accelerations, as (axes, rows, ...). A row that is not known holds NaN.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dob_framework.estimation.models.block import Array

ORDER = 4  # of the autoregression

_ROUGH = 0.06  # of a change of the thrust: no file is better than that
_QUIETEST = 5e-4  # m/s²
_TAILS = 5.0  # the degrees of freedom of a Student's t
# A controller answers a gust within the row, so that the force seems to undo its thrust.
_FEEDBACK = 0.7  # the evidence that this gives for each row, if it explains half of that row
_STEP = range(-2, 3)  # rows about an onset, in which the weather may have stepped


def since(size: int, onset: Array | float) -> Array:
    """The share of each row that lies after the onset. Rows overlap."""
    return np.asarray(0.5 + 0.5 * np.tanh(2 * (np.arange(size) - onset)))


class Regression:
    """Of the force's changes on the nuisances', whose factors have a prior of unit variance."""

    def __init__(self, force: Array, nuisances: Array, thrust: Array, whiteners: Array) -> None:
        """`whiteners` are those of the last regression, and are renewed in place."""
        self._data = np.diff(np.concatenate([force[..., None], nuisances], axis=2), axis=1)
        self._known = np.asarray(np.isfinite(self._data).all((0, 2)))
        self._data[:, ~self._known] = 0.0
        self._usable = np.convolve(self._known, np.ones(ORDER + 1), "valid") > ORDER
        steps = (self._changes(thrust) ** 2).sum(0)
        self._rough = _ROUGH**2 * np.convolve(steps, (1.0, 0.5, 0.25))[ORDER : len(steps)]
        if not (whiteners.any() and np.isfinite(whiteners).all()):
            whiteners[:] = 0.0
            whiteners[:, 0] = 1 / (self._data[:, :, 0].std(1) + _QUIETEST)
        self._whiteners = whiteners
        self._weights = self._usable / np.sqrt(1 + self._rough * whiteners[:, :1] ** 2)
        self._solve()

    def _white(self, changes: Array) -> Array:
        """From (axes, changes, columns) to (observations, columns)."""
        lagged = sliding_window_view(changes, ORDER + 1, axis=1)
        white = (lagged @ self._whiteners[:, None, ::-1, None])[..., 0] * self._weights[..., None]
        return np.asarray(white.reshape(-1, changes.shape[2]))

    def _changes(self, values: Array) -> Array:
        return np.nan_to_num(np.diff(values, axis=1))

    def _solve(self) -> None:
        white = self._white(self._data)
        self._y, self._x = white[:, :1], white[:, 1:]
        self._solver = np.linalg.inv(self._x.T @ self._x + np.eye(self._x.shape[1])) @ self._x.T

    def _unexplained(self, white: Array) -> Array:
        return np.asarray(white - self._x @ (self._solver @ white))

    def weigh(self, change: Array) -> None:
        """Fit the whiteners to what that `change` leaves of the force, and trust wild rows less."""
        own = self._changes(change)[..., None]
        factors = self._solver @ (self._y - self._white(own))
        left = (self._data[..., :1] - own - self._data[..., 1:] @ factors)[..., 0]
        lagged = sliding_window_view(left, ORDER + 1, axis=1)[..., ::-1]
        rows = lagged * self._weights[..., None]
        gram = rows.transpose(0, 2, 1) @ rows
        count = max(self._usable.sum(), 1)
        ridge = (gram[:, :1, :1] / count + 1e-12) * np.eye(ORDER)
        slopes = np.linalg.solve(gram[:, 1:, 1:] + ridge, gram[:, 1:, :1])[..., 0]
        filters = np.hstack([np.ones((3, 1)), -slopes])
        squares = (lagged @ filters[..., None])[..., 0] ** 2 * self._usable
        usual = np.minimum(squares, 9 * squares.sum(1, keepdims=True) / count).sum(1, keepdims=True)
        usual = usual / max(count - 2 * ORDER - 4, count / 4) + _QUIETEST**2
        rough = self._rough
        wild = np.maximum((_TAILS + squares / (usual + rough)) / (_TAILS + 3), 1.0)
        self._whiteners[:] = filters / np.sqrt(usual)
        self._weights = self._usable / np.sqrt(wild * (1 + rough / usual))
        self._solve()

    def test(
        self, basis: Array, before: Array, undone: Array, onsets: Array
    ) -> tuple[float, float, list[float], float]:
        """That from one of `onsets` on, a sum over `basis` acts in place of `before`, and that
        `undone` never did.

        Return the best one's evidence, its onset, the factors of the sum, and their doubt.
        """
        columns = np.concatenate([before[..., None], basis], axis=2)
        after = since(columns.shape[1], onsets[:, None]).T
        values = columns[:, :, None] * after[..., None]
        values[..., 0] += undone[..., None]
        changes = self._changes(values)
        white = self._white(changes.reshape(3, len(self._known), -1))
        shape = (len(white), len(onsets), -1)
        rest = self._unexplained(white).reshape(shape).transpose(1, 2, 0)
        gram, pull = rest @ white.reshape(shape).transpose(1, 0, 2), (rest @ self._y)[..., 0]
        inverse = np.linalg.inv(gram[:, 1:, 1:] + 1e-6 * np.eye(basis.shape[2]))
        aimed = pull[:, 1:] + gram[:, 1:, 0]
        factors = (inverse @ aimed[..., None])[..., 0]
        evidence = (factors * aimed).sum(1) - 2 * pull[:, 0] - gram[:, 0, 0]
        # A thruster that is said to push the wrong way undoes more than its own thrust.
        along = np.nan_to_num(before[..., None] * columns).sum(0).T @ after
        against = -(factors * along[1:].T).sum(1) / (along[0] + _QUIETEST**2)
        evidence -= _FEEDBACK * (self._known @ after[1:]) * (1 + against.clip(0.0, 1.0))
        best = int(evidence.argmax())
        doubt = float(np.sqrt(abs(inverse[best].diagonal()).max()))
        return float(evidence[best]), float(onsets[best]), factors[best].tolist(), doubt

    def roughness(self, change: Array, onset: float) -> float:
        """The variance of what even `change` leaves since its onset, over the usual. At least 1."""
        rest = self._unexplained(self._y - self._white(self._changes(change)[..., None]))
        return max(
            float((rest.reshape(3, -1)[:, max(round(onset) - ORDER - 2, 0) :] ** 2).mean()), 1.0
        )

    def beyond_a_step(self, change: Array, onset: float) -> float:
        """The evidence for `change` that is left if the weather may have stepped at its onset."""
        size = len(self._known)
        spikes = np.equal.outer(np.arange(size), np.add(_STEP, round(onset - 0.5)))
        steps = (np.eye(3)[:, None, :, None] * spikes[:, None]).reshape(3, size, -1)
        white = self._white(np.concatenate([self._changes(change)[..., None], steps], axis=2))
        rest = self._unexplained(white).T
        gram, pull = rest @ white, (rest @ self._y)[:, 0]
        shared = np.linalg.solve(gram[1:, 1:] + np.eye(len(gram) - 1), gram[1:, 0])
        return float(2 * (pull[0] - shared @ pull[1:]) - (gram[0, 0] - shared @ gram[1:, 0]))
