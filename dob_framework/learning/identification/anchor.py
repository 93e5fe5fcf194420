"""Fitting hull and calibration together, though the motion cannot tell mass from thrust gain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dob_framework.errors import InputError
from dob_framework.learning.fitting.fit import Fit, Guess, fit_hull
from dob_framework.learning.fitting.prior import calibration_spread, hull_spread, trim_spread
from dob_framework.learning.fitting.values import (
    AHEAD,
    ASTERN,
    DELAY,
    HULL,
    SURGE_GAIN,
    among,
    to_values,
    yardstick,
)
from dob_framework.learning.fitting.weather import LOADS
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.vectors import scaled
from dob_framework.vessel.vessel import Vessel

ANCHORS = ("auto", "mass", "thrust")
CREDIBLE = (0.61, 1.65)  # of the start's m11
_CLEAR = 3.0  # standard deviations
_WORTH = 0.1  # of the prior's deviation


class Anchored(NamedTuple):
    fit: Fit
    prior: Vessel  # its centre
    spread: Array


def anchored_fits(
    spells: Sequence[Spell], start: Vessel, rough: bool, anchor: str
) -> Iterator[Anchored]:
    """The likeliest reading of the logs, and then any other that `anchor` leaves open."""
    spread = _spread(spells, start, rough)
    fit = fit_hull(spells, start, spread)
    if fit.held.all():
        raise InputError(
            "no excitation: thrust and velocity change too little to tell the hull from the"
            " weather; log changes of speed, turns and zigzags"
        )
    if any(spell.parts for spell in spells) and (k := _soundest(fit, start)) is not None:
        spread[k] = 0.0
        guess = _rescaled(
            fit, to_values(start)[k] / fit.values[k], among(len(spread), AHEAD, ASTERN)
        )
        fit = fit_hull(spells, start, spread, guess)
    heavier = fit.hull.m11 / start.hull.m11
    scale = _rescaling(heavier, anchor)
    if scale == 1.0:
        yield _decided(spells, fit, start, spread)
        return
    guess = _rescaled(fit, scale, slice(HULL, HULL + 3))
    yield _with_mass(spells, start, spread, scale * heavier, scale, guess)
    if anchor == "auto":  # or the thrust is right after all, and poor logs misled about the mass
        yield _with_mass(spells, start, spread, CREDIBLE[heavier > 1], 1.0, fit.guess)


def _with_mass(
    spells: Sequence[Spell], start: Vessel, spread: Array, mass: float, gain: float, guess: Guess
) -> Anchored:
    """With m11 and the surge gain held at these multiples of the start's."""
    calibration = replace(start.calibration, gain=scaled(start.calibration.gain, gain))
    prior = replace(start, calibration=calibration)
    spread = spread.copy()
    spread[0], spread[HULL : HULL + 3] = 0.0, gain * spread[HULL : HULL + 3]
    prior = replace(prior, hull=replace(start.hull, m11=mass * start.hull.m11))
    return _decided(spells, fit_hull(spells, prior, spread, guess), prior, spread)


def _decided(spells: Sequence[Spell], fit: Fit, prior: Vessel, spread: Array) -> Anchored:
    spread = _without_the_undecided(fit, to_values(prior), spread)
    return Anchored(fit_hull(spells, prior, spread, fit.guess), prior, spread)


def _spread(spells: Sequence[Spell], start: Vessel, rough: bool) -> Array:
    trims = trim_spread(start) * any(spell.parts for spell in spells)
    spread = np.concatenate((hull_spread(start, rough), calibration_spread(start), trims))
    spread[HULL + SURGE_GAIN] = 0.0
    return spread


def _soundest(fit: Fit, start: Vessel) -> int | None:
    """The gain that stands for the logged thrust: the highest ahead, since wear only weakens."""
    best_known, centre = yardstick(fit.knowledge.information), to_values(start)
    able = np.flatnonzero(among(len(centre), AHEAD) & ~fit.unmoved | best_known)
    at_least = (fit.values - _CLEAR * fit.deviations)[able] / centre[able]
    return int(able[at_least.argmax()]) if len(able) else None


def _rescaling(heavier: float, anchor: str) -> float:
    """The factor on all masses, drags and gains, for a fit whose m11 is `heavier` than the start.

    `auto` trusts the thrust while that gives a credible mass. The further beyond, the more it is
    the thrust that is wrong, until the start's mass is kept.
    """
    if anchor != "auto":
        return 1 / heavier if anchor == "mass" else 1.0
    off, limit = math.log(heavier), math.log(CREDIBLE[heavier > 1])
    return 1.0 if off / limit <= 1 else math.exp(limit * max(2 - off / limit, 0.0) - off)


def _rescaled(fit: Fit, scale: float, gains: Mask | slice) -> Guess:
    """The same motion from a hull and a weather that are `scale` times as large."""
    values, weathers = fit.values.copy(), [weather.copy() for weather in fit.weathers]
    values[:HULL] *= scale
    values[gains] *= scale
    for weather in weathers:
        weather[LOADS] *= scale
    return Guess(values, weathers)


def _without_the_undecided(fit: Fit, centre: Array, spread: Array) -> Array:
    """Hold each part of the calibration that the logs do not clearly ask for, the weakest first."""
    change, covariance, spread = fit.values - centre, fit.covariance, spread.copy()
    while free := [k for k in range(HULL, len(spread)) if spread[k]]:
        clear = abs(change) / np.sqrt(abs(covariance.diagonal()) + 1e-30) / _CLEAR
        need = np.minimum(clear, abs(change) / (_WORTH * spread + 1e-30))
        # A delay and a lag look much alike, and thrusters lag more often.
        k = min(free, key=lambda k: need[k] / (2 if k == HULL + DELAY and need[k] < 1 else 1))
        if need[k] >= 1:
            break
        share = covariance[:, k] / covariance[k, k]
        change, covariance = change - share * change[k], covariance - np.outer(share, covariance[k])
        spread[k] = 0.0
    return spread
