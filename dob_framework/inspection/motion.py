"""The kept samples as arrays, and sums over windows of them."""

import math
from dataclasses import dataclass

import numpy as np

from dob_framework.inspection.thinned import Array

_LEAST_WINDOWS = 12
_GAP = 10.0  # times the median step


@dataclass(frozen=True)
class Motion:
    """In ROS axes, one row for each sample, with NaN for what is not known."""

    t: Array
    nu: Array
    tau: Array  # the mean since the sample before
    heading: Array
    logged_heading: Array

    @classmethod
    def from_rows(cls, rows: Array) -> "Motion":
        return cls(rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7], rows[:, 8])

    @property
    def step(self) -> float:
        steps = np.diff(self.t)
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else math.nan


class Windows:
    """Runs of `size` steps. One that holds a gap, or where time goes back, gives NaN."""

    def __init__(self, motion: Motion, size: int) -> None:
        steps = np.diff(motion.t)
        self._steps = np.where((steps > 0) & (steps < _GAP * motion.step), steps, np.nan)
        self._size = size
        self.length = self.total(self._steps)  # s

    @classmethod
    def lasting(cls, motion: Motion, seconds: float) -> "Windows":
        size = seconds / motion.step
        return cls(motion, max(round(size), 1) if size < len(motion.t) else len(motion.t) + 1)

    def total(self, per_step: Array) -> Array:
        count = len(per_step) // self._size
        values = (per_step + 0 * self._steps)[: count * self._size]
        return np.asarray(values.reshape(count, self._size).sum(axis=1))

    def change(self, values: Array) -> Array:
        return self.total(np.diff(values))

    def integral(self, values: Array) -> Array:
        return self.total((values[1:] + values[:-1]) / 2 * self._steps)

    def mean(self, values: Array) -> Array:
        return self.integral(values) / self.length


def complete(*columns: Array) -> Array | None:
    """The columns side by side, in the rows that have them all. None if those are too few."""
    table = np.column_stack(columns)
    table = table[np.isfinite(table).all(axis=1)]
    return table if len(table) >= _LEAST_WINDOWS else None


def wrapped(angle: Array) -> Array:
    return np.asarray(angle - math.tau * np.round(angle / math.tau))  # % warns of NaN on numpy 1.21


def alignment(a: Array, b: Array) -> float:
    """The cosine between two series: their correlation about zero."""
    size = math.sqrt(float(a @ a) * float(b @ b))
    return float(a @ b) / size if size > 0 else 0.0


def turned(nu: Array, angle: Array) -> Array:
    c, s = np.cos(angle), np.sin(angle)
    return np.column_stack((c * nu[:, 0] - s * nu[:, 1], s * nu[:, 0] + c * nu[:, 1], nu[:, 2]))


def despiked(values: Array) -> Array:
    """The median of each five rows running, which removes the outliers that replay gates out."""
    padded = np.pad(values, ((2, 2), (0, 0)), mode="reflect")
    return np.asarray(np.median([padded[i : i + len(values)] for i in range(5)], axis=0))


def turns_widely(motion: Motion) -> bool:
    """Whether the headings spread over more than some 50° to each side."""
    heading = motion.heading[np.isfinite(motion.heading)]
    return len(heading) > 0 and bool(abs(np.exp(1j * heading).mean()) < 0.7)
