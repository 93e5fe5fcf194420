"""What one spell says of the vessel, once its own weather is allowed for."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from dob_framework.learning.fitting import balance
from dob_framework.learning.fitting.air import Sail
from dob_framework.learning.fitting.gusts import Gusts
from dob_framework.learning.fitting.prior import calibration_spread
from dob_framework.learning.fitting.values import (
    HULL,
    TRIMS,
    WRENCH_LAG,
    to_calibration,
    to_hull,
    to_trims,
)
from dob_framework.learning.fitting.weather import (
    NONLINEAR,
    SIZE,
    by_weather,
    imbalance,
    through_water,
    weather_prior,
    wind_force,
)
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.vectors import GRAVITY
from dob_framework.vessel.vessel import Vessel

_NUDGE = 1e-4  # prior deviations, for a numerical slope
_LEAST_SCATTER = 2e-5  # of the vessel's weight


class Evidence(NamedTuple):
    normal: Array  # over (the values' step, 1)
    weather_step: Array  # (weather, the same)
    weather_covariance: Array  # if the values were known
    cost: float  # the negative log-likelihood, with the weather's prior


def weigh(
    logged: Spell,
    start: Vessel,
    values: Array,
    weather: Array,
    plain: bool,
    terms: Mask,
    sail: Sail | None = None,
) -> Generator[None, None, Evidence]:
    """Only the `terms` of the force balance count as evidence about the hull.

    It yields between the parts of the work, so that an observer can spread it over its samples.
    """
    hull, given, trims, count = (
        to_hull(values),
        to_calibration(values),
        to_trims(values),
        len(values),
    )
    trimmed = logged.trimmed(trims)
    spell = trimmed.calibrated(given)
    mean, spread = weather_prior(start, bool(spell.air.any()), sail)
    afloat, table = through_water(spell, weather), balance.TABLE * terms
    motion, by_velocity = balance.motion(afloat), balance.by_velocity(hull, afloat)
    residual = motion @ (balance.TABLE @ values[:HULL]) - spell.tau - wind_force(spell, weather)
    columns = [by_weather(spell, weather, spread, by_velocity), balance.regressors(motion, table)]
    if plain or not terms[2].any():  # without turns, a current or a wind's speed is just damping
        columns[0][:, :, NONLINEAR] = 0.0
    if logged.orders:
        by_calibration = np.zeros((len(spell), 3, TRIMS - HULL))
        by_calibration[:, :, :3] = -(spell.tau / given.gain)[:, :, None] * np.eye(3)
        steps = _NUDGE * calibration_spread(start)
        for k in range(WRENCH_LAG.start, TRIMS if logged.timed else WRENCH_LAG.stop):
            nudged = trimmed.calibrated(to_calibration(values + steps[k - HULL] * np.eye(count)[k]))
            change = spell.tau - nudged.tau
            if k == TRIMS - 1:  # the sensor's angle
                change = imbalance(hull, nudged, weather) - residual
            by_calibration[:, :, k - HULL] = change / steps[k - HULL]
        columns.append(by_calibration * terms.any(axis=1, keepdims=True))
    if logged.parts:
        yield
        slopes = logged.parts.slopes(trims).means(spell.times, given.lag, given.delay)
        slopes = slopes.reshape(len(spell), -1, 3) * given.gain * terms.any(axis=1)
        columns.append(-slopes.swapaxes(1, 2))
    yield
    floor = _LEAST_SCATTER * GRAVITY * start.hull.m11 * np.array([1.0, 1.0, start.arm])
    gusts = Gusts(spell, residual, floor, memory=not plain)
    unforeseen = gusts.unforeseen(np.dstack((*columns, residual)))
    yield
    # It is the velocity that was measured. A lighter hull leaves less force, but explains no more.
    size, surprise = _solved(by_velocity[:, :, 2] + by_velocity[:, :, 3], gusts.fresh.T)
    cost = gusts.cost - np.log(abs(size)).sum() + np.sum(((weather - mean) / spread) ** 2) / 2
    if not plain:
        # Noise and gusts are in the logged velocity as well as in the residual, which would bias
        # the inertia low. The velocity that was to be expected is free of them.
        change = balance.motion(afloat, -surprise.T) - motion
        unforeseen[:, :, SIZE : SIZE + HULL] += balance.regressors(change, gusts.scale @ table)
    equations, normal = gusts.equations(unforeseen), np.zeros((SIZE + count + 1,) * 2)
    used = np.ones(len(normal), bool)
    used[SIZE + HULL : SIZE + TRIMS], used[SIZE + TRIMS : -1] = (
        bool(logged.orders),
        bool(logged.parts),
    )
    normal[np.ix_(used, used)] = equations.T @ equations
    cross = normal[:SIZE, SIZE:].copy()
    cross[:, -1] += (weather - mean) / spread
    inverse = np.linalg.inv(normal[:SIZE, :SIZE] + np.eye(SIZE))
    step = -inverse @ cross
    return Evidence(
        normal[SIZE:, SIZE:] + cross.T @ step,
        spread[:, None] * step,
        inverse * np.outer(spread, spread),
        float(cost),
    )


def _solved(matrix: Array, right: Array) -> tuple[Array, Array]:
    """The determinants and solutions of 3×3 systems along the last axis, quicker than LAPACK."""
    a, b = matrix[[1, 2, 0]], matrix[[2, 0, 1]]
    cofactors = a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]
    size = (cofactors[0] * matrix[0]).sum(axis=0)
    return size, (cofactors * right[:, None]).sum(axis=0) / size
