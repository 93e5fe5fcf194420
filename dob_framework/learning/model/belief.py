"""From a fit to what the observer should believe."""

from typing import NamedTuple

import numpy as np

from dob_framework.learning.fitting.air import AXIS, TERM, Sail, air_matrix
from dob_framework.learning.fitting.fit import Fit, Knowledge
from dob_framework.learning.fitting.physical import limits_of
from dob_framework.learning.fitting.values import (
    AHEAD,
    ASTERN,
    HULL,
    LAG,
    SIDE_GAINS,
    WRENCH_LAG,
    among,
    to_hull,
    to_values,
    yardstick,
)
from dob_framework.learning.fitting.weather import AIR, CURRENT, weather_prior
from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.vessel.hull import COEFFICIENTS, MASS, Hull
from dob_framework.vessel.vessel import Vessel

# How wrong a part of the vessel file may be, as shares of the fit's prior, and the chance of each.
_RIGHT = 1e-4
NEARLY_RIGHT = 0.03
_HULL = {_RIGHT: 0.35, NEARLY_RIGHT: 0.05, 0.15: 0.05, 0.5: 0.15, 1.0: 0.4}
_GAINS = {(_RIGHT, _RIGHT): 0.5, (_RIGHT, 1.0): 0.3, (1.0, 1.0): 0.2}  # ahead and astern
_LAGS = {_RIGHT: 0.7, 1.0: 0.3}
_FAR_OFF = 0.5
_UNLIKELY = 0.02  # a chance too small to move the belief
_TEMPER = 0.5  # of the log-likelihood, since gusts are never quite as the fit takes them
_FORM = 0.01  # of each value: what averaging over windows and the model's form leave
_NO_THRUST = 0.06  # of all sway forces together, where only turns give them a scale
_SWAY = np.array([name[0] == "Y" or name[:2] == "m2" for name in COEFFICIENTS])
_PIN = 1e8  # information that holds a gain still
# Of each value, from one trip to the next. A load changes the inertia and the area in the wind.
_AGEING, _LOADING = 0.04, 0.08
_TURNED = 0.85  # the mean of the headings as unit vectors: some 30° to each side
SURE_OF_CURRENT = 0.035  # m/s, on a vessel of 5 m
_CURRENT_LASTS = 300.0  # s after the vessel has stopped, likewise
_SURE_OF_WIND = 0.15  # of the wind's force


class Model(NamedTuple):
    values: Array
    root: Array  # times its transpose, the covariance of the values
    excited: bool  # some manoeuvre has had a say in them
    weather: Array | None = None
    current_known: bool = False
    sail: Sail | None = None  # while the wind's share is known

    @property
    def hull(self) -> Hull:
        return to_hull(self.values)


def remembered(knowledge: Knowledge, start: Vessel, spread: Array) -> Model:
    """With no weather, but for what an anemometer will tell."""
    sail, excited = knowledge.sail, bool(knowledge.excited.any())
    weather = sail and weather_prior(start, sail=sail)[0]
    return Model(*_belief(knowledge, start, spread), excited, weather, False, sail)


def aged(knowledge: Knowledge, start: Vessel, spread: Array) -> Knowledge:
    """What still holds on a later trip, after loading, fouling and work on the mast."""
    values, sail = _belief(knowledge, start, spread)[0], knowledge.sail
    sail = sail and Sail(sail.mean, np.hypot(sail.spread, _LOADING * sail.mean))
    shares = np.where(among(len(values), slice(len(MASS))), _LOADING, _AGEING)
    information = knowledge.blurred(np.diag((shares * values) ** 2)).information
    # The vessel may have changed either way, so the doubt must not draw it back to its file.
    ways, weights, *_ = _ways(knowledge, start, spread)
    width = np.maximum(weights @ ways, _FAR_OFF) * np.where(spread, spread, np.inf)
    pull = information @ values + (values - to_values(start)) / width**2
    return Knowledge(information, pull, knowledge.excited, sail)


def _likeliest(knowledge: Knowledge, start: Vessel, spread: Array) -> tuple[Array, Knowledge]:
    """The values, and the same knowledge with no say in the scale of hull and gains together."""
    centre, scale = to_values(start), yardstick(knowledge.information) & (spread > 0)
    information = knowledge.information + np.diag(_PIN * scale)
    knowledge = knowledge._replace(
        information=information, pull=knowledge.pull + _PIN * scale * centre
    )
    stiff = np.eye(len(spread)) + information * np.outer(spread, spread)
    slope = knowledge.pull - information @ centre
    values = centre + spread * np.linalg.solve(stiff, spread * slope)
    if not scale.any():
        return values, knowledge
    ray = values * among(len(values), slice(HULL), AHEAD, ASTERN)
    return values, knowledge.blurred(np.outer(ray, ray))


def _ways(knowledge: Knowledge, start: Vessel, spread: Array) -> tuple[Array, Array, Array, Array]:
    """For each way in which the file may be wrong: its shares, its chance, and a posterior."""
    centre, (likely, knowledge) = to_values(start), _likeliest(knowledge, start, spread)
    # However long the trip, the fit keeps a bias, which must not count against the file.
    sway = _NO_THRUST * (start.capacity[1] == 0) * likely * np.pad(_SWAY, (0, len(likely) - HULL))
    blurred = knowledge.blurred(np.diag((_FORM * likely) ** 2) + np.outer(sway, sway))
    shares, chances = _priors(len(centre))
    widths, far = shares * spread, shares[:, 0] >= _FAR_OFF
    means, covariances, odds = _posteriors(blurred, centre, widths)
    # Where the file is far off, it is no better a guess than the fit as it stands.
    means[far] = _posteriors(knowledge, centre, widths[far])[0]
    weights = chances * np.exp(_TEMPER * (odds - odds.max()))
    return shares, weights / weights.sum(), means, covariances


def bears_out(knowledge: Knowledge, start: Vessel, spread: Array) -> bool:
    """Whether the file is all but surely right, or nearly."""
    shares, weights, *_ = _ways(knowledge, start, spread)
    return bool(weights[shares.max(axis=1) > NEARLY_RIGHT].sum() < _UNLIKELY)


def _belief(knowledge: Knowledge, start: Vessel, spread: Array) -> tuple[Array, Array]:
    """The values and their covariance's root, averaged over how wrong the file may be.

    So a file that the motion bears out is kept, and the gusts add no error to it.
    """
    centre, (_, weights, means, covariances) = to_values(start), _ways(knowledge, start, spread)
    mean = weights @ means
    scatter = np.tensordot(weights, covariances, 1) + (means - mean).T * weights @ (means - mean)
    least = np.diag(1e-6 * np.where(spread, spread, 1e-3)) ** 2
    root = np.asarray(np.linalg.cholesky(scatter + least), float)
    values = centre + mean
    if knowledge.excited.any():
        values = np.where(spread, limits_of(start).nearest(values, root), centre)
    return values, root


def _priors(count: int) -> tuple[Array, Array]:
    """Each way in which the file may be wrong, as (way, value), and its chance."""
    ways, chances = [], []
    for hull, p in _HULL.items():
        for (ahead, astern), q in _GAINS.items():
            for lag, r in _LAGS.items():
                way = np.zeros(count)
                way[:HULL], way[AHEAD], way[ASTERN], way[LAG] = hull, ahead, astern, lag
                way[SIDE_GAINS], way[WRENCH_LAG] = astern, lag
                ways.append(way)
                chances.append(p * q * r)
    return np.array(ways), np.array(chances)


def _posteriors(knowledge: Knowledge, centre: Array, widths: Array) -> tuple[Array, Array, Array]:
    """For each of the priors: the change from the file, its covariance, and the log-evidence."""
    both = widths[:, :, None] * widths[:, None]
    stiff = np.eye(len(centre)) + knowledge.information * both
    covariances = np.linalg.inv(stiff) * both
    slope = knowledge.pull - knowledge.information @ centre
    means = covariances @ slope
    return means, covariances, (means @ slope - np.linalg.slogdet(stiff)[1]) / 2


def refutes(fit: Fit, wary: Fit) -> float:
    """The log of the odds against a file that is nearly right, which `wary` was held to."""
    return _TEMPER * (wary.cost - fit.cost) - (fit.freedom - wary.freedom)


def believed(fit: Fit, spell: Spell, start: Vessel, spread: Array, now: float) -> Model:
    values, root = _belief(fit.knowledge, start, spread)
    evidence, sail = fit.evidence[0], fit.knowledge.sail
    slopes = evidence.weather_step[:, :-1]
    weather = fit.weathers[0] + slopes @ (values - fit.values)
    doubts = evidence.weather_covariance + slopes @ fit.covariance @ slopes.T
    # On one heading, a current or a wind is just another drag.
    turned = abs(np.exp(1j * spell.heading).mean()) < _TURNED
    fresh = now - spell.times[-1, 2] < _CURRENT_LASTS * max(start.time_scale, 1.0)
    current_doubt = doubts[CURRENT, CURRENT].trace() ** 0.5 / max(start.time_scale, 1.0)
    if spell.air.any():
        wind = (spell.air @ air_matrix(weather[AIR]))[:, :2]
        terms, planar = spell.air[:, TERM], np.equal.outer(AXIS, AXIS) & np.less(AXIS, 2)
        doubt = np.sum(terms.T @ terms * planar * doubts[AIR, AIR]) / (np.sum(wind**2) + 1e-30)
        sure = (turned or sail) and doubt < _SURE_OF_WIND**2 and min(weather[AIR][:2]) > 0
        sail = Sail(weather[AIR], doubts[AIR, AIR].diagonal() ** 0.5) if sure else None
    else:  # the mean wind holds all of the air's force
        weather[AIR], sail = 0.0, None
    current_known = bool(turned and fresh and current_doubt < SURE_OF_CURRENT)
    return Model(values, root, bool(fit.knowledge.excited.any()), weather, current_known, sail)
