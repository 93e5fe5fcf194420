"""Gauss-Newton on the hull and on each spell's weather together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dob_framework.fitting import balance
from dob_framework.fitting.excitation import excited_terms, unscaled
from dob_framework.fitting.gusts import Gusts
from dob_framework.fitting.physical import Limits
from dob_framework.fitting.weather import (
    NONLINEAR,
    SIZE,
    imbalance,
    through_water,
    weather_prior,
)
from dob_framework.fitting.windows import Array, Mask, Spell
from dob_framework.vectors import GRAVITY
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

_PLAIN_ROUNDS = 3  # of ordinary least squares, which needs no good first guess
_MOST_ROUNDS = 40
_WEATHER_ROUNDS = 11
_SETTLED = 0.05  # standard deviations in one round
_STRIDE = 0.7  # of a full step; the gust model moves too, and full steps can oscillate
_SURPRISE = 2.0  # prior deviations beyond which the prior gives way
_HELD = 0.8  # of the prior's deviation
_QUADRATURE = 0.005  # relative error of averaging over a window, which no length of log removes
_PIN = 1e14  # information that holds a coefficient still
_NUDGE = 1e-5  # prior deviations, for a numerical slope
_LEAST_SCATTER = 2e-5  # of the vessel's weight


@dataclass(frozen=True)
class Fit:
    hull: Hull
    std: Array  # of each coefficient
    held: Mask  # the coefficients of which the logs say next to nothing
    weathers: list[Array]  # one for each spell
    settled: bool


def fit_hull(spells: Sequence[Spell], start: Vessel, spread: Array) -> Fit:
    """`spread` is the prior's standard deviation for each coefficient."""
    centre, limits = balance.to_array(start.hull), Limits(start)
    values, weathers = centre, [weather_prior(start)[0] for _ in spells]
    excited = [excited_terms(spell, start) for spell in spells]
    pinned = unscaled(excited)
    for count in range(_MOST_ROUNDS):
        plain, hull = count < _PLAIN_ROUNDS, balance.to_hull(values)
        width = np.maximum(spread, abs(values - centre) / _SURPRISE)
        information, pull = np.eye(len(width)), (centre - values) / width
        weather_steps = []
        for spell, weather, terms in zip(spells, weathers, excited, strict=True):
            normal, weather_step = _eliminate_weather(spell, start, hull, weather, plain, terms)
            information = information + width[:, None] * normal[:-1, :-1] * width
            pull = pull - width * normal[:-1, -1]
            weather_steps.append(weather_step)
        root = (
            width[:, None]
            * np.linalg.inv(np.linalg.cholesky(information + np.diag(_PIN * pinned))).T
        )
        step = limits.nearest(values + root @ (root.T @ (pull / width)), root) - values
        # A pinned coefficient stays as uncertain as it was, and passes that on to the others.
        passed_on = root @ (root.T / width) @ information[:, pinned]
        std = np.where(pinned, spread, np.linalg.norm(np.hstack((root, passed_on)), axis=1))
        settled = not plain and bool((abs(step) < _SETTLED * std).all())
        stride = 1.0 if plain or settled else _STRIDE
        values = values + stride * step
        weathers = [
            weather + stride * change @ np.append(step, 1.0)
            for weather, change in zip(weathers, weather_steps, strict=True)
        ]
        if settled:
            break
    # A start that is not physical moves even with no evidence.
    moved = abs(values - limits.nearest(centre, np.diag(spread))) > spread / 2
    held = (std > _HELD * spread) & ~moved
    std = np.hypot(std, _QUADRATURE * values)
    return Fit(balance.to_hull(values), std, held, weathers, settled)


def fit_weather(spell: Spell, start: Vessel, hull: Hull) -> Array:
    """The weather that best explains a spell for a hull that is taken as it is."""
    weather, terms = weather_prior(start)[0], excited_terms(spell, start)
    for count in range(_WEATHER_ROUNDS):
        plain = count < _PLAIN_ROUNDS
        change = _eliminate_weather(spell, start, hull, weather, plain, terms)[1]
        weather = weather + (1.0 if plain else _STRIDE) * change[:, -1]
    return weather


def _eliminate_weather(
    spell: Spell, start: Vessel, hull: Hull, weather: Array, plain: bool, terms: Mask
) -> tuple[Array, Array]:
    """Return one spell's normal matrix and its weather's step, both over (hull's step, 1).

    Only the `terms` of the force balance count as evidence about the hull.
    """
    mean, spread = weather_prior(start)
    residual, afloat = imbalance(hull, spell, weather), through_water(spell, weather)
    nudged = [imbalance(hull, spell, weather + _NUDGE * row) for row in np.diag(spread)]
    by_weather = (np.dstack(nudged) - residual[:, :, None]) / _NUDGE
    if plain or not terms[2].any():  # without turns, a current or a wind's speed is just damping
        by_weather[:, :, NONLINEAR] = 0.0
    by_hull = balance.regressors(afloat) * terms
    floor = _LEAST_SCATTER * GRAVITY * start.hull.m11 * np.array([1.0, 1.0, start.arm])
    gusts = Gusts(spell, residual, floor, memory=not plain)
    columns = gusts.unforeseen(np.dstack((by_weather, by_hull, residual)))
    if not plain:
        # Noise and gusts are in the logged velocity as well as in the residual, which would bias
        # the inertia low. The velocity that was to be expected is free of them.
        surprise = balance.velocity_change(hull, afloat, columns[:, :, -1])
        expected = balance.regressors(balance.shifted(afloat, -surprise))
        columns[:, :, SIZE:-1] += expected * terms - by_hull
    equations = gusts.standardised(columns)
    normal = equations.T @ equations
    cross = normal[:SIZE, SIZE:].copy()
    cross[:, -1] += (weather - mean) / spread
    step = -np.linalg.solve(normal[:SIZE, :SIZE] + np.eye(SIZE), cross)
    return normal[SIZE:, SIZE:] + cross.T @ step, spread[:, None] * step
