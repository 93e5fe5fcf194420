"""The hull's side of the force balance, on arrays. It is linear in the 22 coefficients."""

from typing import Any

import numpy as np

from dob_framework.learning.fitting.windows import Array, Spell, products
from dob_framework.vessel.hull import COEFFICIENTS, Hull

_NUDGE = 1e-6  # m/s and rad/s, for a numerical slope


def mass_matrix(hull: Hull) -> Array:
    units: Any = np.eye(3)
    return np.array(hull.times_mass(units))


def resistance(hull: Hull, nu: Array) -> Array:
    """C(ν) ν + D(ν) ν for each row."""
    return np.array(hull.resistance(*nu.T)).T


def _tabulated() -> Array:
    """Read off `Hull`'s own equation, by raising one coefficient at a time."""
    rate, nu = np.random.default_rng(0).standard_normal((2, 50, 3))
    base = np.array([2.0] * 3 + [0.0] * (len(COEFFICIENTS) - 3))
    hulls = [Hull(*values) for values in (base, *(base + np.eye(len(base))))]
    forces = np.dstack([rate @ mass_matrix(hull).T + resistance(hull, nu) for hull in hulls])
    changes = (forces[..., 1:] - forces[..., :1]).reshape(len(nu), -1)
    table = np.linalg.lstsq(np.column_stack((rate, *products(*nu.T))), changes, rcond=None)[0]
    return np.asarray(table.round(9).reshape(-1, 3, len(base)))


# M ν̇ + C ν + D ν for one unit of each coefficient, as (ν̇ and the products, axis, coefficient).
TABLE = _tabulated()


def motion(spell: Spell, change: Any = None) -> Array:
    """ν̇ and the products in each window. `change` is added to its second block's velocity."""
    nu = spell.velocities.T.copy()
    if change is not None:
        nu[:, 2:] += change.T[:, None]
    halves = np.array(products(*nu[:, 1:3]))
    means = (halves[:, 0] + halves[:, 1]) / 2
    means[3:] += spell.excess.T
    return np.concatenate(((nu[:, 3] - nu[:, 0]) / spell.dt, means)).T


def regressors(moved: Array, table: Array = TABLE) -> Array:
    """From a `motion`, the force for one unit of each coefficient: (window, axis, coefficient)."""
    return np.asarray(moved @ table.reshape(len(table), -1)).reshape(len(moved), 3, -1)


def needed_force(hull: Hull, spell: Spell) -> Array:
    """The τ + τ_d that moves this hull as logged, in each window."""
    return np.asarray(motion(spell) @ (TABLE @ hull.values))


def by_velocity(hull: Hull, spell: Spell) -> Array:
    """How the needed force changes with each of `velocities`: (axis, ν, which of them, window)."""
    nudges = _NUDGE * np.eye(3, 4)[..., None, None]
    drag = np.array(hull.resistance(*(spell.velocities.T[:, None, 1:3].copy() + nudges)))
    inertia = mass_matrix(hull)[..., None, None] / spell.dt
    return np.concatenate((-inertia, (drag[:, :3] - drag[:, 3:]) / (2 * _NUDGE), inertia), axis=2)
