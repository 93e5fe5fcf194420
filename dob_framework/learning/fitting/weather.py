"""The mean weather of a spell: a wind, a current, and loads that turn with the heading.

A planar vector is a complex number here, so that turning it is a product.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from dob_framework.learning.fitting import air
from dob_framework.learning.fitting.balance import needed_force
from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.vectors import GRAVITY
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

# The parameters. The first five are pairs.
_FRONT = 0  # N, world frame: the wind's force at rest, as the front meets it
_SIDE = 2  # N: as the side meets it
_TWICE = 4  # N·m: the moment that goes with 2ψ
_ONCE = 6  # N·m: the moment that goes with ψ
_CURRENT = 8  # m/s, world frame
_SLOWNESS = 10  # s/m: one over the wind's speed. At 0, the force ignores the vessel's motion
_STEADY = 11  # (X, Y, N) fixed to the body
AIR = slice(14, 14 + len(air.AXIS))  # the coefficients of an anemometer's terms
SIZE = AIR.stop
CURRENT = slice(_CURRENT, _CURRENT + 2)
LOADS = [*range(_CURRENT), *range(_STEADY, SIZE)]  # those that scale with the vessel's forces
_GUST = 3.0  # windows
_NUDGE = 1e-5  # prior deviations, for a numerical slope
NONLINEAR = slice(_CURRENT, _SLOWNESS + 1)


def weather_prior(vessel: Vessel, anemometer: bool = False) -> tuple[Array, Array]:
    """The mean and the standard deviation of each parameter."""
    force = 0.03 * GRAVITY * vessel.hull.m11
    steady = force / 30
    force = steady if anemometer else force  # then only the waves' drift is left for it
    moment = force * vessel.arm / 2
    current = 0.03 * math.sqrt(GRAVITY * vessel.length)
    mean = np.zeros(SIZE)
    mean[_SLOWNESS] = 0.1
    spread = [*[force] * 4, *[moment] * 4, current, current, 0.1, steady, steady]
    return mean, np.array([*spread, steady * vessel.arm / 2, *air.air_spread(vessel)])


def through_water(spell: Spell, weather: Array) -> Spell:
    """The windows with the current taken from their velocities."""
    current, turn = complex(*weather[_CURRENT : _CURRENT + 2]), spell.nu[:, 2] * spell.dt

    def relative(nu: Array, when: float) -> Array:
        flow = current * np.exp(-1j * (spell.heading + when * turn))
        return np.column_stack((nu[:, 0] - flow.real, nu[:, 1] - flow.imag, nu[:, 2]))

    return replace(
        spell,
        before=relative(spell.before, -1 / 2),
        early=relative(spell.early, -1 / 3),
        late=relative(spell.late, 1 / 3),
        after=relative(spell.after, 1 / 2),
    )


def mean_wind(weather: Sequence[float], to_body: Any, speed: Any) -> tuple[Any, Any, Any]:
    """X, Y and N without the current and an anemometer, for one sample or for arrays of them.

    `to_body` is exp(-iψ), and `speed` is u + iv.
    """
    front, side = complex(*weather[_FRONT:_SIDE]), complex(*weather[_SIDE:_TWICE])
    twice, once = complex(*weather[_TWICE:_ONCE]), complex(*weather[_ONCE:_CURRENT])
    motion, (x, y, n) = weather[_SLOWNESS] * speed, weather[_STEADY : AIR.start]
    # The apparent wind, as a share of the true wind.
    on_front, on_side = _unit(front) * to_body - motion, _unit(side) * to_body - motion
    return (
        x + abs(front) * abs(on_front) * on_front.real,
        y + abs(side) * abs(on_side) * on_side.imag,
        n + (twice * (on_side / _unit(side)) ** 2 + once * to_body).real,
    )


def wind_force(spell: Spell, weather: Array) -> Array:
    """(X, Y, N) in each window, from everything but the current."""
    nu = spell.nu
    force = mean_wind(weather.tolist(), np.exp(-1j * spell.heading), nu[:, 0] + 1j * nu[:, 1])
    return np.asarray(np.column_stack(force) + spell.air @ air.air_matrix(weather[AIR]))


def by_weather(hull: Hull, spell: Spell, weather: Array, spread: Array) -> Array:
    """What one prior deviation does to the imbalance, as (window, axis, parameter)."""
    nu, slopes = spell.nu, np.zeros((SIZE, 3, len(spell)))
    to_body, speed = np.exp(-1j * spell.heading), nu[:, 0] + 1j * nu[:, 1]
    wind = np.array(mean_wind(weather.tolist(), to_body, speed))
    needed = needed_force(hull, through_water(spell, weather))
    for k, nudged in enumerate(weather + _NUDGE * np.diag(spread)[:_STEADY]):
        if _CURRENT <= k < _SLOWNESS:
            slopes[k] = (needed_force(hull, through_water(spell, nudged)) - needed).T / _NUDGE
        else:
            slopes[k] = (wind - mean_wind(nudged.tolist(), to_body, speed)) / _NUDGE
    slopes[range(_STEADY, AIR.start), range(3)] = -spread[_STEADY : AIR.start, None]
    # The quick gusts at one point are not those on the whole hull, and would bias the fit low.
    lasting = gaussian_filter1d(spell.air, _GUST, axis=0)
    slopes[range(AIR.start, SIZE), air.AXIS] = -spread[AIR, None] * lasting.T[air.TERM]
    return slopes.T


def imbalance(hull: Hull, spell: Spell, weather: Array) -> Array:
    """The force in each window that neither thrust nor mean weather explains."""
    needed = needed_force(hull, through_water(spell, weather))
    return needed - spell.tau - wind_force(spell, weather)


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1.0
