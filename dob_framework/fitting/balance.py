"""The hull's side of the force balance, on arrays. It is linear in the 22 coefficients."""

from dataclasses import replace
from typing import Any

import numpy as np

from dob_framework.fitting.windows import Array, Spell
from dob_framework.vessel.hull import COEFFICIENTS, Hull

_BASE = Hull(m11=1.0, m22=1.0, m33=1.0)
_RAISED = [replace(_BASE, **{name: getattr(_BASE, name) + 1.0}) for name in COEFFICIENTS]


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
    base = needed_force(_BASE, spell)
    return np.stack([needed_force(hull, spell) - base for hull in _RAISED], axis=2)


def shifted(spell: Spell, change: Array) -> Spell:
    """The windows as they would be with another velocity in their second block."""
    return replace(spell, after=spell.after + change, late=spell.late + change)


def velocity_change(hull: Hull, spell: Spell, force: Array) -> Array:
    """The change in each second block's velocity that changes the needed force by `force`."""
    step, base = 1e-6, needed_force(hull, spell)
    slopes = [(needed_force(hull, shifted(spell, step * e)) - base) / step for e in np.eye(3)]
    return np.asarray(np.linalg.solve(np.stack(slopes, axis=2), force[:, :, None])[:, :, 0])
