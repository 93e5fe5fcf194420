"""The force, its slow part and its variance, from the filter's state."""

import numpy as np

from dob_framework.estimation.models import waves
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import DELTA, LEVEL, TICK, WAVES, Model
from dob_framework.vectors import Vec
from dob_framework.vessel.hull import Hull

FORCE, SLOW, RADIATED = 0, 1, slice(2, 4)  # among the first rows


def force_covariance(hull: Hull, variance: Vec) -> tuple[float, ...]:
    """M diag(variance) Mᵀ, by rows."""
    u, v, r = variance
    yn = hull.m22 * hull.m32 * v + hull.m23 * hull.m33 * r
    yy, nn = hull.m22**2 * v + hull.m23**2 * r, hull.m32**2 * v + hull.m33**2 * r
    return (hull.m11**2 * u, 0.0, 0.0, 0.0, yy, yn, 0.0, yn, nn)


class Readout:
    """All are accelerations. The force is that of `age` seconds after the state."""

    def __init__(self, model: Model, age: float = 0.0) -> None:
        layout, force = model.layout, model.layout.force
        self.age, self._unforeseen = age, [0.0, 0.0, 0.0]
        self.rows = rows = np.zeros((3, 8, layout.size))
        rows[:, SLOW, LEVEL] = rows[:, 5, DELTA] = 1.0
        rows[:, RADIATED, WAVES] = waves.radiated(model.strengths.frequency, layout.drag)
        rows[:, FORCE] = rows[:, 6] = force
        rows[:, 4] = rows[:, 7] = force @ model.dynamics
        if ticks := round(age / TICK):
            transition, _, noise = model.over(ticks)
            rows[:, :5] = rows[:, :5] @ transition
            self._unforeseen = (noise @ force @ force).tolist()
        self._row = rows[:, :1].copy()
        self._column = self._row.transpose(0, 2, 1)

    def read(self, state: Array, covariance: Array) -> tuple[list[Vec], Vec, Vec, Vec, Vec]:
        """δ, the force and its rate at present; then the force, rate, slow part and variance."""
        force, slow, f, g, rate, *present = (self.rows @ state)[:, :, 0].T.tolist()
        spread = (self._row @ covariance @ self._column).ravel().tolist()
        u, v, r = (
            abs(own) + ahead + a * a + b * b
            for own, ahead, a, b in zip(spread, self._unforeseen, f, g, strict=True)
        )
        return present, force, rate, slow, (u, v, r)
