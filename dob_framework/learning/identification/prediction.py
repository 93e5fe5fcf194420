"""Judging a hull by how well it predicts the velocity a few seconds ahead from thrust alone."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.learning.fitting.balance import mass_matrix, resistance
from dob_framework.learning.fitting.fit import Fit, Guess, fit_hull, fit_weather
from dob_framework.learning.fitting.values import to_vessel
from dob_framework.learning.fitting.weather import through_water, wind_force
from dob_framework.learning.fitting.windows import FEWEST, Array, Spell
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

HORIZON = 5  # windows
_STRETCH = 20  # windows that are held out together
_ONE_IN = 4  # stretches
_MOST_SUBSTEPS = 200


class Comparison(NamedTuple):
    """RMS errors of the predicted (u, v, r), in m/s and rad/s."""

    start: Array
    fitted: Array
    seconds: float  # of log that was predicted
    horizon: float  # s
    arm: float  # m

    def overall(self, errors: Array) -> float:
        """The norm of (u, v, r·arm), in m/s."""
        return math.hypot(errors[0], errors[1], errors[2] * self.arm)

    @property
    def ratio(self) -> float:
        """Below 1 where the fit predicts better than the start."""
        return self.overall(self.fitted) / max(self.overall(self.start), 1e-12)


def hold_out(
    spells: Sequence[Spell], start: Vessel, whole: Fit, prior: Vessel, spread: Array
) -> Comparison | None:
    """Fit vessel and weather to three quarters of each spell, and predict the rest."""
    used, unused, weathers = [], [], []
    for spell, weather in zip(spells, whole.weathers, strict=True):
        out = np.arange(len(spell)) // _STRETCH % _ONE_IN == _ONE_IN - 2
        if (~out).sum() >= FEWEST:
            used.append(spell.only(~out))
            unused.append(spell.only(out))
            weathers.append(weather)
    if not used:
        return None
    fit = fit_hull(used, prior, spread, Guess(whole.values, weathers), tolerance=0.2)
    before = [fit_weather(spell, start, start) for spell in used]
    return _compare(unused, start, before, to_vessel(start, fit.values), fit.weathers)


def check(spells: Sequence[Spell], start: Vessel, fitted: Vessel) -> Comparison | None:
    """Predict other logs. Their weather is unknown, so each vessel gets the one that suits it."""
    before, after = ([fit_weather(s, start, vessel) for s in spells] for vessel in (start, fitted))
    return _compare(spells, start, before, fitted, after)


def _compare(
    spells: Sequence[Spell], start: Vessel, before: list[Array], fitted: Vessel, after: list[Array]
) -> Comparison | None:
    if not any(len(_origins(spell)) for spell in spells):
        return None

    def error(vessel: Vessel, weathers: list[Array]) -> Array:
        misses = [
            _misses(vessel.hull, spell.of(vessel), weather)
            for spell, weather in zip(spells, weathers, strict=True)
        ]
        return np.asarray(np.sqrt(np.mean(np.vstack(misses) ** 2, axis=0)))

    dt = np.concatenate([spell.dt for spell in spells])
    errors = error(start, before), error(fitted, after)
    return Comparison(*errors, float(dt.sum()), HORIZON * float(dt.mean()), start.arm)


def _origins(spell: Spell) -> NDArray[np.intp]:
    """The windows from which the log runs unbroken to the horizon."""
    return np.flatnonzero(spell.run[HORIZON - 1 :] == spell.run[: 1 - HORIZON])


def _misses(hull: Hull, spell: Spell, weather: Array) -> Array:
    """Run the model from every origin at once, by the midpoint rule."""
    origins = _origins(spell)
    if not len(origins):
        return np.empty((0, 3))
    afloat, force = through_water(spell, weather), spell.tau + wind_force(spell, weather)
    u, v, r = abs(afloat.nu).max(axis=0).tolist()
    substeps = min(math.ceil(hull.stiffness((u, v, r)) * spell.dt.max()) + 1, _MOST_SUBSTEPS)
    bound = 10 * (abs(afloat.nu).max() + 1)  # keeps a model that runs away finite
    inverse = np.linalg.inv(mass_matrix(hull)).T

    def moved(nu: Array, at: Array, push: Array, h: Array) -> Array:
        return np.asarray(np.clip(nu + h * (push - resistance(hull, at)) @ inverse, -bound, bound))

    nu = afloat.velocities[origins, 0]
    for ahead in range(HORIZON):
        push, h = force[origins + ahead], spell.dt[origins + ahead, None] / substeps
        for _ in range(substeps):
            nu = moved(nu, moved(nu, nu, push, h / 2), push, h)
    return np.asarray(nu - afloat.velocities[origins + HORIZON - 1, 3])
