"""The mean weather of a spell: a wind, a current, and loads that turn with the heading.

A planar vector is a complex number here, so that turning it is a product.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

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
_NUDGE = 1e-5  # prior deviations, for a numerical slope
NONLINEAR = slice(_CURRENT, _SLOWNESS + 1)


def weather_prior(
    vessel: Vessel, anemometer: bool = False, sail: air.Sail | None = None
) -> tuple[Array, Array]:
    """The mean and the standard deviation of each parameter."""
    force = 0.03 * GRAVITY * vessel.hull.m11
    steady = force / 30
    force = steady if anemometer else force  # then only the waves' drift is left for it
    moment = force * vessel.arm / 2
    current = 0.03 * math.sqrt(GRAVITY * vessel.length)
    mean = np.zeros(SIZE)
    mean[_SLOWNESS] = 0.1
    spread = [*[force] * 4, *[moment] * 4, current, current, 0.1, steady, steady]
    mean[AIR], of_air = sail or (0.0, air.air_spread(vessel))
    return mean, np.array([*spread, steady * vessel.arm / 2, *of_air])


def through_water(spell: Spell, weather: Array) -> Spell:
    """The windows with the current taken from their velocities."""
    flow, nu = complex(*weather[CURRENT]) * spell.to_body[:4], spell.velocities.T.copy()
    nu[0] -= flow.real
    nu[1] -= flow.imag
    return replace(spell, velocities=nu.T)


def mean_wind(weather: Sequence[float], to_body: Any, speed: Any) -> tuple[Any, Any, Any]:
    """X, Y and N without the current and an anemometer, for one sample or for arrays of them.

    `to_body` is exp(-iψ), and `speed` is u + iv.
    """
    a, b, c, d, e, f, g, h, _, _, slowness, x, y, n = weather[: AIR.start]
    front, side, twice, once = complex(a, b), complex(c, d), complex(e, f), complex(g, h)
    motion, towards = slowness * speed, _unit(side)
    # The apparent wind, as a share of the true wind.
    on_front, on_side = _unit(front) * to_body - motion, towards * to_body - motion
    return (
        x + abs(front) * abs(on_front) * on_front.real,
        y + abs(side) * abs(on_side) * on_side.imag,
        n + (twice / (towards * towards) * on_side * on_side + once * to_body).real,
    )


def wind_force(spell: Spell, weather: Array) -> Array:
    """(X, Y, N) in each window, from everything but the current."""
    force = mean_wind(weather.tolist(), spell.to_body[4], spell.nu[:, 0] + 1j * spell.nu[:, 1])
    return np.asarray(np.array(force).T + spell.air @ air.air_matrix(weather[AIR]))


def by_weather(spell: Spell, weather: Array, spread: Array, by_velocity: Array) -> Array:
    """What one prior deviation does to the imbalance, as (window, axis, parameter)."""
    to_body, speed = spell.to_body[4], spell.nu[:, 0] + 1j * spell.nu[:, 1]
    wind, slopes = (
        np.array(mean_wind(weather.tolist(), to_body, speed)),
        np.zeros((SIZE, 3, len(spell))),
    )

    def slope(*nudged: int) -> Array:
        values = weather.tolist()
        for k in nudged:
            values[k] += _NUDGE * spread[k]
        return np.asarray((wind - mean_wind(values, to_body, speed)) / (_NUDGE * spread[k]))

    for part in (0, 1):  # the front gives only X, and the side the rest, so one nudge serves both
        both = slope(_FRONT + part, _SIDE + part)
        slopes[_FRONT + part, 0], slopes[_SIDE + part, 1:] = both[0], both[1:]
    slopes[_SLOWNESS] = slope(_SLOWNESS)
    apparent = to_body - weather[_SLOWNESS] * speed / _unit(complex(*weather[_SIDE:_TWICE]))
    flow = ((by_velocity[:, 0] - 1j * by_velocity[:, 1]) * spell.to_body[:4]).sum(axis=1)
    # Each of these pairs p takes Re(p·z) from the imbalance.
    for k, axes, z in ((_TWICE, 2, apparent**2), (_ONCE, 2, to_body), (_CURRENT, ..., flow)):
        slopes[k, axes], slopes[k + 1, axes] = -z.real, z.imag
    slopes[range(_STEADY, AIR.start), range(3)] = -1.0
    slopes[range(AIR.start, SIZE), air.AXIS] = -spell.lasting_air.T[air.TERM]
    return (spread[:, None, None] * slopes).T


def imbalance(hull: Hull, spell: Spell, weather: Array) -> Array:
    """The force in each window that neither thrust nor mean weather explains."""
    needed = needed_force(hull, through_water(spell, weather))
    return needed - spell.tau - wind_force(spell, weather)


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1.0
