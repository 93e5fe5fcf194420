"""The wind's force from an anemometer: the apparent speed squared, times harmonics of its angle."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.conditioning.anemometer import Air
from dob_framework.vessel.vessel import Vessel

NO_AIR = (math.nan,) * 5
_DRAG = 0.1  # kg/m³: half the air's density, times a drag area of a sixth of the length squared
# Each coefficient's axis, its term, and its size beside the main ones. A hull is symmetric, so the
# last two only allow for a vane that is not quite in line.
AXIS, TERM, _SHARE = (
    list(column)
    for column in zip(
        (0, 0, 1.0), (1, 1, 1.0), (2, 1, 0.3), (2, 2, 0.3), (0, 3, 0.2), (1, 4, 0.2),
        (0, 1, 0.05), (1, 0, 0.05),
        strict=True,
    )
)  # fmt: skip


class Sail(NamedTuple):
    """What is known of the coefficients."""

    mean: NDArray[np.float64]
    spread: NDArray[np.float64]


def air_terms(air: Air | None) -> tuple[float, ...]:
    """V² times cos γ, sin γ, sin 2γ, cos 3γ and sin 3γ, where γ is the way that the air moves."""
    if air is None:
        return NO_AIR
    x, y = air
    speed = math.hypot(x, y) + 1e-12
    return (
        speed * x,
        speed * y,
        2 * x * y,
        x * (x * x - 3 * y * y) / speed,
        y * (3 * x * x - y * y) / speed,
    )


def air_spread(vessel: Vessel) -> NDArray[np.float64]:
    """The prior's standard deviation of each coefficient."""
    levers = np.where(np.equal(AXIS, 2), vessel.length, 1.0)
    return np.asarray(_DRAG * vessel.length**2 * np.array(_SHARE) * levers)


def air_matrix(coefficients: NDArray[np.float64]) -> NDArray[np.float64]:
    """From the terms to (X, Y, N), as (term, axis)."""
    matrix = np.zeros((len(NO_AIR), 3))
    matrix[TERM, AXIS] = coefficients
    return matrix
