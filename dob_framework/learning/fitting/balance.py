"""The hull's side of the force balance, on arrays. It is linear in the 22 coefficients."""

from dataclasses import replace
from typing import Any

import numpy as np

from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.vessel.hull import COEFFICIENTS, Hull


def to_array(hull: Hull) -> Array:
    return np.array([getattr(hull, name) for name in COEFFICIENTS])


def to_hull(values: Array) -> Hull:
    return Hull(*values.tolist())


def mass_matrix(hull: Hull) -> Array:
    return np.array([[hull.m11, 0.0, 0.0], [0.0, hull.m22, hull.m23], [0.0, hull.m32, hull.m33]])


def resistance(hull: Hull, nu: Array) -> Array:
    """C(ν) ν + D(ν) ν for each row."""
    columns: Any = nu.T
    return np.array(hull.resistance(*columns)).T


def needed_force(hull: Hull, spell: Spell) -> Array:
    """The τ + τ_d that moves this hull as logged, in each window."""
    rate = (spell.after - spell.before) / spell.dt[:, None]
    drag = (resistance(hull, spell.early) + resistance(hull, spell.late)) / 2
    return np.asarray(rate @ mass_matrix(hull).T + drag)


def regressors(spell: Spell) -> Array:
    """The needed force for one unit of each coefficient: (window, axis, coefficient)."""
    rate = ((spell.after - spell.before) / spell.dt[:, None]).T
    return ((terms(rate, spell.early.T) + terms(rate, spell.late.T)) / 2).T


def terms(rate: Any, nu: Any) -> Array:
    """M ν̇ + C ν + D ν for one unit of each coefficient, as (coefficient, axis, ...)."""
    (du, dv, dr), (u, v, r) = rate, nu
    au, av, ar = abs(u), abs(v), abs(r)
    found = np.zeros((len(COEFFICIENTS), 3, *np.shape(u)))
    found[0] = du, u * r, -u * v
    found[1] = -v * r, dv, u * v
    found[3] = -r * r, dr, u * r
    found[2, 2], found[4, 2] = dr, dv
    found[5:8, 0] = u, au * u, u**3
    found[8:15, 1] = v, av * v, v * v * v, ar * v, r, av * r, ar * r
    found[15:, 2] = v, av * v, ar * v, r, av * r, ar * r, r * r * r
    found[5:] *= -1
    return found


def shifted(spell: Spell, change: Array) -> Spell:
    """The windows as they would be with another velocity in their second block."""
    return replace(spell, after=spell.after + change, late=spell.late + change)


def by_velocity(hull: Hull, spell: Spell) -> Array:
    """How the needed force changes with the second block's velocity: (window, axis, velocity)."""
    step, base = 1e-6, resistance(hull, spell.late)
    slopes = [(resistance(hull, spell.late + step * e) - base) / (2 * step) for e in np.eye(3)]
    return np.asarray(np.stack(slopes, axis=2) + mass_matrix(hull) / spell.dt[:, None, None])
