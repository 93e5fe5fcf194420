"""What one spell says of the vessel, once its own weather is allowed for."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from dob_framework.learning.fitting import balance, calibrating
from dob_framework.learning.fitting.calibrating import calibrated
from dob_framework.learning.fitting.gusts import Gusts
from dob_framework.learning.fitting.weather import (
    NONLINEAR,
    SIZE,
    by_weather,
    imbalance,
    through_water,
    weather_prior,
)
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.vectors import GRAVITY
from dob_framework.vessel.hull import COEFFICIENTS
from dob_framework.vessel.vessel import Vessel

HULL = len(COEFFICIENTS)  # the values are the hull's, and then the calibration's
COUNT = HULL + len(calibrating.NAMES)
_NUDGE = 1e-4  # prior deviations, for a numerical slope
_LEAST_SCATTER = 2e-5  # of the vessel's weight


class Evidence(NamedTuple):
    normal: Array  # over (the values' step, 1)
    weather_step: Array  # (weather, the same)
    weather_covariance: Array  # if the values were known
    cost: float  # the negative log-likelihood, with the weather's prior


def to_values(vessel: Vessel) -> Array:
    return np.append(balance.to_array(vessel.hull), calibrating.to_array(vessel.calibration))


def weigh(
    logged: Spell, start: Vessel, values: Array, weather: Array, plain: bool, terms: Mask
) -> Generator[None, None, Evidence]:
    """Only the `terms` of the force balance count as evidence about the hull.

    It yields between the parts of the work, so that an observer can spread it over its samples.
    """
    hull = balance.to_hull(values[:HULL])
    spell = calibrated(logged, calibrating.to_calibration(values[HULL:]))
    mean, spread = weather_prior(start, bool(spell.air.any()))
    residual, afloat = imbalance(hull, spell, weather), through_water(spell, weather)
    yield
    slopes = by_weather(hull, spell, weather, spread)
    if plain or not terms[2].any():  # without turns, a current or a wind's speed is just damping
        slopes[:, :, NONLINEAR] = 0.0
    by_hull = balance.regressors(afloat) * terms
    by_calibration = np.zeros((len(spell), 3, COUNT - HULL))
    if logged.orders:
        for k, row in enumerate(np.diag(calibrating.calibration_spread(start))):
            nudged = calibrated(logged, calibrating.to_calibration(values[HULL:] + _NUDGE * row))
            by_calibration[:, :, k] = (imbalance(hull, nudged, weather) - residual) / (
                _NUDGE * row[k]
            )
        by_calibration *= terms.any(axis=1, keepdims=True)
    yield
    floor = _LEAST_SCATTER * GRAVITY * start.hull.m11 * np.array([1.0, 1.0, start.arm])
    gusts = Gusts(spell, residual, floor, memory=not plain)
    yield
    columns = gusts.unforeseen(np.dstack((slopes, by_hull, by_calibration, residual)))
    yield
    answer = balance.by_velocity(hull, afloat)
    # It is the velocity that was measured. A lighter hull leaves less force, but explains no more.
    cost = (
        gusts.cost
        - np.linalg.slogdet(answer)[1].sum()
        + np.sum(((weather - mean) / spread) ** 2) / 2
    )
    if not plain:
        # Noise and gusts are in the logged velocity as well as in the residual, which would bias
        # the inertia low. The velocity that was to be expected is free of them.
        surprise = np.asarray(np.linalg.solve(answer, columns[:, :, -1:])[:, :, 0], float)
        expected = balance.regressors(balance.shifted(afloat, -surprise))
        columns[:, :, SIZE : SIZE + HULL] += expected * terms - by_hull
        yield
    equations = gusts.standardised(columns)
    normal = equations.T @ equations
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
