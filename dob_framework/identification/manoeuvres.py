"""Which manoeuvres the logs hold, and which they lack."""

from collections.abc import Sequence

import numpy as np

from dob_framework.identification.prior import usual_speed
from dob_framework.identification.windows import Array, Mask, Spell
from dob_framework.vessel.vessel import Vessel

_ENOUGH = 8  # windows of one manoeuvre
_MOVING = 0.1  # of the usual speed
_PUSHING = 1e-4  # of the vessel's weight
_STEADY = 0.05  # of the thrust: a smaller change is no manoeuvre
_SECTORS = 6  # of the compass


class Manoeuvres:
    def __init__(self, spells: Sequence[Spell], vessel: Vessel) -> None:
        self._spells, self._vessel = spells, vessel
        # In these units, 1 is the least that counts.
        least_speed = _MOVING * usual_speed(vessel.length) / np.array([1.0, 1.0, vessel.arm])
        self._nu = np.vstack([spell.nu for spell in spells]) / least_speed
        self._tau = np.vstack([spell.tau for spell in spells]) / vessel.weight / _PUSHING

    @property
    def excited(self) -> bool:
        """Whether thrust changed the velocity. Only a known force gives the hull its scale."""
        return any(self._varied(axis) for axis in range(3))

    def _varied(self, axis: int) -> bool:
        tau = self._tau[:, axis]
        least_change = max(2.0, _STEADY * float(abs(tau).mean()))
        return _span(self._nu[:, axis]) > 1 + self._noise(axis) and _span(tau) > least_change

    def _noise(self, axis: int) -> float:
        """The span that noise alone would give, from second differences."""
        return 6 * float(np.median(abs(np.diff(self._nu[:, axis], 2))))

    def missing(self) -> list[str]:
        (u, v, r), (x, y, n) = self._nu.T, self._tau.T
        done = {
            "changes of speed": self._varied(0),
            "running ahead": _often((u > 1) & (x > 1)),
            "running astern": _often((u < -1) & (x < -1)),
            "turns to port": _often((r > 0.5) & (n > 1)),
            "turns to starboard": _often((r < -0.5) & (n < -1)),
            "turns under way": _often((abs(r) > 0.5) & (abs(u) > 1)),
            "a full circle, to tell wind from drag": any(map(_circled, self._spells)),
        }
        if self._vessel.capacity[1] > 0:
            unsure = "" if self._vessel.thrusters else ", if the vessel can thrust sideways"
            done[f"moving sideways{unsure}"] = _often((abs(v) > 1) & (v * y > 1))
        return [name for name, found in done.items() if not found]


def _often(found: Mask) -> bool:
    return int(found.sum()) >= _ENOUGH


def _span(values: Array) -> float:
    """The range, without extremes too brief to learn from."""
    ordered = np.sort(values)
    return float(ordered[-_ENOUGH // 2] - ordered[_ENOUGH // 2 - 1])


def _circled(spell: Spell) -> bool:
    sectors = np.floor(spell.heading * _SECTORS / (2 * np.pi)) % _SECTORS
    return len(np.unique(sectors)) == _SECTORS
