"""Which parts of the force balance a spell can speak for.

Only a known force gives an axis its scale, and noise on an idle axis looks like the motion of a
light, heavily damped hull. A fit that took either for evidence would move far, and be sure of it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from dob_framework.learning.fitting.balance import TABLE, motion
from dob_framework.learning.fitting.prior import usual_speed
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.vectors import scaled
from dob_framework.vessel.hull import COEFFICIENTS
from dob_framework.vessel.vessel import Vessel

_MOVING = 0.1  # of the usual speed
_PUSHING = 1e-4  # of the vessel's weight
_STEADY = 0.05  # of the thrust: a smaller change is no manoeuvre
_BRIEF = 3  # windows: an extreme this short teaches nothing
_CLEAR = 3.0  # times what noise gives
_SMOOTHING = 5  # windows
_LASTING = 9  # windows: longer than the waves that move a hull much
_GOING = (2.0, 2.0, 0.7)  # of the least speed: more than a squall gives a vessel on station
_OWN_AXIS = [int(n[1]) - 1 if n[0] == "m" else "XYN".index(n[0]) for n in COEFFICIENTS]


def least_speed(vessel: Vessel) -> Array:
    """The least (u, v, r) that counts as motion."""
    speed = _MOVING * usual_speed(vessel.length)
    return np.array([speed, speed, speed / vessel.arm])


def least_thrust(vessel: Vessel) -> Array:
    return np.array(scaled(vessel.weight, _PUSHING))


def driven_axes(spell: Spell, vessel: Vessel) -> Mask:
    """The axes on which both thrust and velocity change."""
    moved = _span(spell.nu) > least_speed(vessel) + 2 * _CLEAR * _block_noise(spell)
    change = np.maximum(2 * least_thrust(vessel), _STEADY * abs(spell.tau).mean(axis=0))
    return np.asarray(moved & (_span(spell.tau) > change))


def excited_terms(spell: Spell, vessel: Vessel) -> Mask:
    """(axis, coefficient). The effect of noise is measured by adding as much again."""
    noise = _block_noise(spell) * np.random.default_rng(0).standard_normal((len(spell) + 1, 3))
    added = np.stack((noise[:-1], noise[:-1], noise[1:], noise[1:]), axis=1)
    logged, disturbed = motion(spell), motion(replace(spell, velocities=spell.velocities + added))
    signal, scatter = (
        np.cov(uniform_filter1d(each.T, _SMOOTHING)) for each in (logged, disturbed - logged)
    )
    clear = (TABLE * np.tensordot(signal - _CLEAR**2 * scatter, TABLE, 1)).sum(axis=0) > 0
    return np.asarray(clear & _with_known_force(driven_axes(spell, vessel)))


def under_way(spell: Spell, vessel: Vessel) -> Mask:
    """The windows near which the vessel really goes somewhere, and is not just held on station.

    On station the thrust follows the weather, and a fit would learn the controller.
    """
    going = least_speed(vessel) * _GOING
    creeping = uniform_filter1d(spell.nu, 5 * _LASTING, axis=0, mode="constant")
    moving = ((abs(_lasting(spell.nu)) > going) | (abs(creeping) > going / 4)).any(axis=1)
    return np.asarray(maximum_filter1d(moving, 2 * _LASTING + 1))


def steered_terms(spell: Spell, vessel: Vessel) -> Mask:
    """The excited terms, but not of an axis that a controller holds against gusts and waves."""
    nu, tau = _lasting(spell.nu), _lasting(spell.tau)
    spans = _span(nu) / (least_speed(vessel) * _GOING)
    driving = (np.diff(nu, axis=0) * np.diff(tau, axis=0)).sum(axis=0) > 0
    steered = _with_known_force(spans > np.where(driving, 0.5, 1.5))
    return np.asarray(excited_terms(spell, vessel) & steered)


def _with_known_force(driven: Mask) -> Mask:
    """As a column. Sway needs no thruster: in turns at several speeds, m11·u·r is a known force."""
    surge, sway, yaw = driven
    return np.array([[surge], [sway or (surge and yaw)], [yaw]])


def _lasting(values: Array) -> Array:
    return np.asarray(uniform_filter1d(values, _LASTING, axis=0))


def unscaled(excited: Sequence[Mask]) -> Mask:
    """The coefficients whose own axis no spell drives. Other axes say too little about them."""
    driven = np.array([any(terms[axis].any() for terms in excited) for axis in range(3)])
    return np.asarray(~driven[_OWN_AXIS])


def _block_noise(spell: Spell) -> Array:
    """The noise in a block's mean (u, v, r). Fourth differences leave little of the motion."""
    typical = np.median(abs(np.diff(spell.velocities[:, 3], 4, axis=0)), axis=0)
    return np.asarray(typical / 0.6745 / math.sqrt(70))


def _span(values: Array) -> Array:
    ordered = np.sort(values, axis=0)
    return np.asarray(ordered[-1 - _BRIEF] - ordered[_BRIEF])
