"""From a fit to what the observer should believe."""

from typing import NamedTuple

import numpy as np

from dob_framework.learning.fitting.air import AXIS, TERM, air_matrix
from dob_framework.learning.fitting.fit import Fit, Knowledge
from dob_framework.learning.fitting.physical import limits_of
from dob_framework.learning.fitting.values import HULL, to_hull, to_values
from dob_framework.learning.fitting.weather import AIR, CURRENT
from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.vessel.hull import COEFFICIENTS, Hull
from dob_framework.vessel.vessel import Vessel

# How wrong the vessel file may be, as shares of the fit's prior, and the chance of each.
_WRONG, _CHANCE = np.array([0.03, 0.15, 0.5, 1.0]), np.array([0.3, 0.1, 0.2, 0.4])
_FAR_OFF = _WRONG >= 0.5
_TEMPER = 0.5  # of the log-likelihood, since gusts are never quite as the fit takes them
_FORM = 0.01  # of each coefficient: what averaging over windows and the model's form leave
_NO_THRUST = 0.06  # of all sway forces together, where only turns give them a scale
_SWAY = np.array([name[0] == "Y" or name[:2] == "m2" for name in COEFFICIENTS])
_TURNED = 0.85  # the mean of the headings as unit vectors: some 30° to each side
SURE_OF_CURRENT = 0.035  # m/s, on a vessel of 5 m
_CURRENT_LASTS = 300.0  # s after the vessel has stopped, likewise
_SURE_OF_WIND = 0.15  # of the wind's force


class Model(NamedTuple):
    hull: Hull
    root: Array  # times its transpose, the covariance of the coefficients
    excited: bool  # some manoeuvre has had a say in them
    weather: Array | None = None
    current_known: bool = False
    wind_known: bool = False


def hull_belief(knowledge: Knowledge, start: Vessel, spread: Array) -> tuple[Array, Array]:
    """The coefficients and their covariance's root, averaged over how wrong the file may be.

    So a file that the motion bears out is kept, and the gusts add no error to it.
    """
    centre, information = to_values(start)[:HULL], knowledge.information[:HULL, :HULL]
    slope = (knowledge.pull - knowledge.information @ to_values(start))[:HULL]
    # However long the trip, the fit keeps a bias, which must not count against the file.
    likely = centre + np.linalg.solve(information + np.diag(spread**-2.0), slope)
    scale = _NO_THRUST * (start.capacity[1] == 0) * likely * _SWAY
    bias = np.diag((_FORM * likely) ** 2) + np.outer(scale, scale)
    blurred = np.linalg.solve(
        np.eye(HULL) + information @ bias, np.column_stack((information, slope))
    )
    means, covariances, odds = _posteriors(blurred[:, :-1], blurred[:, -1], spread)
    # Where the file is far off, it is no better a guess than the fit as it stands.
    means[_FAR_OFF] = _posteriors(information, slope, spread)[0][_FAR_OFF]
    weights = _CHANCE * np.exp(_TEMPER * (odds - odds.max()))
    weights /= weights.sum()
    mean = weights @ means
    scatter = np.tensordot(weights, covariances, 1) + (means - mean).T * weights @ (means - mean)
    root = np.linalg.cholesky(scatter + np.diag(1e-6 * spread) ** 2)
    values = centre + mean
    if knowledge.excited.any():
        values = limits_of(start).nearest(values, root)
    return values, root


def _posteriors(information: Array, slope: Array, spread: Array) -> tuple[Array, Array, Array]:
    """For each of the priors: the change from the file, its covariance, and the log-evidence."""
    sizes, axes = np.linalg.eigh(information * np.outer(spread, spread))
    slope, axes = axes.T @ (spread * slope), spread[:, None] * axes
    variances = 1 / (sizes.clip(0.0) + _WRONG[:, None] ** -2)
    means = variances * slope
    odds = (means @ slope + np.log(variances / _WRONG[:, None] ** 2).sum(1)) / 2
    return means @ axes.T, (axes * variances[:, None]) @ axes.T, odds


def believed(fit: Fit, spell: Spell, start: Vessel, spread: Array, now: float) -> Model:
    values, root = hull_belief(fit.knowledge, start, spread)
    evidence = fit.evidence[0]
    slopes = evidence.weather_step[:, :HULL]
    weather = fit.weathers[0] + slopes @ (values - fit.values[:HULL])
    doubts = evidence.weather_covariance + slopes @ fit.covariance[:HULL, :HULL] @ slopes.T
    # On one heading, a current or a wind is just another drag.
    turned = abs(np.exp(1j * spell.heading).mean()) < _TURNED
    fresh = now - spell.times[-1, 2] < _CURRENT_LASTS * max(start.time_scale, 1.0)
    current_doubt = doubts[CURRENT, CURRENT].trace() ** 0.5 / max(start.time_scale, 1.0)
    wind = (spell.air @ air_matrix(weather[AIR]))[:, :2]
    terms, planar = spell.air[:, TERM], np.equal.outer(AXIS, AXIS) & np.less(AXIS, 2)
    wind_doubt = (
        np.sum(terms.T @ terms * planar * doubts[AIR, AIR]) / (np.sum(wind**2) + 1e-30)
    ) ** 0.5
    return Model(
        to_hull(values),
        root,
        bool(fit.knowledge.excited.any()),
        weather,
        bool(turned and fresh and current_doubt < SURE_OF_CURRENT),
        bool(turned and wind_doubt < _SURE_OF_WIND and min(weather[AIR][:2]) > 0),
    )
