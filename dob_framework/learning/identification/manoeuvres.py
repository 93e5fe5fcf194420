"""What a sea trial lacks: manoeuvres, or a thrust with the right sign."""

import math
from collections.abc import Sequence

import numpy as np

from dob_framework.learning.fitting.balance import needed_force
from dob_framework.learning.fitting.excitation import driven_axes, least_speed, least_thrust
from dob_framework.learning.fitting.windows import Mask, Spell
from dob_framework.vessel.vessel import Vessel

_ENOUGH = 8  # windows of one manoeuvre
_OPPOSED = -0.3  # a correlation
_SECTORS = 6  # of the compass


def missing_manoeuvres(spells: Sequence[Spell], vessel: Vessel) -> list[str]:
    # In these units, 1 is the least that counts.
    u, v, r = (np.vstack([spell.nu for spell in spells]) / least_speed(vessel)).T
    x, y, n = (np.vstack([spell.tau for spell in spells]) / least_thrust(vessel)).T
    done = {
        "changes of speed": _driven(spells, vessel)[0],
        "running ahead": _often((u > 1) & (x > 1)),
        "running astern": _often((u < -1) & (x < -1)),
        "turns to port": _often((r > 0.5) & (n > 1)),
        "turns to starboard": _often((r < -0.5) & (n < -1)),
        "turns under way": _often((abs(r) > 0.5) & (abs(n) > 1) & (abs(u) > 1)),
        "a full circle, to tell wind from drag": any(map(_circled, spells)),
    }
    if vessel.capacity[1] > 0:
        unsure = "" if vessel.thrusters else ", if the vessel can thrust sideways"
        done[f"moving sideways{unsure}"] = _often((abs(v) > 1) & (y * np.sign(v) > 1))
    return [name for name, found in done.items() if not found]


def reversed_axes(spells: Sequence[Spell], vessel: Vessel) -> list[str]:
    """The axes on which a rise in thrust goes with a fall in the force that the motion needs."""
    needed = np.vstack([needed_force(vessel.hull, spell) for spell in spells])
    tau = np.vstack([spell.tau for spell in spells])
    a, b = needed[2:] - needed[:-2], tau[2:] - tau[:-2]
    opposed = (a * b).sum(axis=0) < _OPPOSED * np.linalg.norm(a, axis=0) * np.linalg.norm(b, axis=0)
    found = opposed & _driven(spells, vessel)
    return [name for name, wrong in zip(("surge", "sway", "yaw"), found, strict=True) if wrong]


def _driven(spells: Sequence[Spell], vessel: Vessel) -> Mask:
    return np.asarray(np.any([driven_axes(spell, vessel) for spell in spells], axis=0))


def _often(found: Mask) -> bool:
    return int(found.sum()) >= _ENOUGH


def _circled(spell: Spell) -> bool:
    return len(np.unique(np.floor(spell.heading * _SECTORS / math.tau) % _SECTORS)) == _SECTORS
