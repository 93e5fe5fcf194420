"""The mean weather of a spell: a wind, a current, and loads that turn with the heading.

A planar vector is a complex number here, so that turning it is a product.
"""

import math
from dataclasses import replace

import numpy as np

from dob_framework.fitting.balance import needed_force
from dob_framework.fitting.windows import Array, Spell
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
SIZE = 14
NONLINEAR = slice(_CURRENT, _SLOWNESS + 1)


def weather_prior(vessel: Vessel) -> tuple[Array, Array]:
    """The mean and the standard deviation of each parameter."""
    force = 0.03 * GRAVITY * vessel.hull.m11
    moment, steady = force * vessel.arm / 2, force / 30
    current = 0.03 * math.sqrt(GRAVITY * vessel.length)
    mean = np.zeros(SIZE)
    mean[_SLOWNESS] = 0.1
    spread = [*[force] * 4, *[moment] * 4, current, current, 0.1, steady, steady, moment / 30]
    return mean, np.array(spread)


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


def wind_force(spell: Spell, weather: Array) -> Array:
    """(X, Y, N) in each window, from everything but the current."""
    front, side, twice, once = (
        complex(*weather[i : i + 2]) for i in (_FRONT, _SIDE, _TWICE, _ONCE)
    )
    nu, to_body = spell.nu, np.exp(-1j * spell.heading)
    motion = weather[_SLOWNESS] * (nu[:, 0] + 1j * nu[:, 1])
    # The apparent wind, as a share of the true wind.
    on_front, on_side = _unit(front) * to_body - motion, _unit(side) * to_body - motion
    force = (
        abs(front) * abs(on_front) * on_front.real,
        abs(side) * abs(on_side) * on_side.imag,
        (twice * (on_side / _unit(side)) ** 2 + once * to_body).real,
    )
    return np.asarray(np.column_stack(force) + weather[_STEADY:])


def imbalance(hull: Hull, spell: Spell, weather: Array) -> Array:
    """The force in each window that neither thrust nor mean weather explains."""
    needed = needed_force(hull, through_water(spell, weather))
    return needed - spell.tau - wind_force(spell, weather)


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1.0
