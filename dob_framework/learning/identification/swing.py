"""Judging a vessel by what it is for: how steady its estimate is on data that the fit did not see.

A run's swing is the RMS of its force, once the best constant world-frame force and the best
constant moment are taken out. Weather makes up a part that no vessel file can remove.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dob_framework.learning.fitting import balance
from dob_framework.learning.fitting.values import to_values, to_vessel
from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.learning.identification.steadiest import unsteady
from dob_framework.vessel.vessel import Vessel

SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)  # of the way from the start to the fit
_FOLDS = 3
_NEARLY = 1.05  # a larger share is kept unless a smaller one is better by this
_WORST = 1.15  # on any one run
_LEAST = 20  # windows to fit to

Refit = Callable[[dict[int, Spell]], Array]  # from parts of the spells, by their places, to values


class Verdict(NamedTuple):
    share: float
    ratio: float  # the held-out swing at that share over the start's, as a geometric mean
    whole: float  # the same for the whole fit


def swing(spell: Spell, vessel: Vessel) -> float:
    spell = spell.of(vessel)
    force = balance.needed_force(vessel.hull, spell) - spell.tau
    return float(np.linalg.norm(unsteady(spell, force, vessel.arm)) / len(spell) ** 0.5)


def swing_ratios(spells: Sequence[Spell], start: Vessel, vessel: Vessel) -> list[float]:
    """Shrinking mass and thrust together shrinks any swing, so that is taken out."""
    sizes = vessel.hull.m11 / start.hull.m11, _strength(vessel, start)
    size = min(max(sizes), 1.0)
    return [(swing(spell, vessel) / size + 1e-9) / (swing(spell, start) + 1e-9) for spell in spells]


def _strength(vessel: Vessel, start: Vessel) -> float:
    """Of the strongest thruster ahead, over the start's."""
    pairs = zip(vessel.thrusters, start.thrusters, strict=True)
    ahead = max((new.trim.ahead / old.trim.ahead for new, old in pairs), default=1.0)
    return ahead * vessel.calibration.gain[0] / start.calibration.gain[0]


def between(start: Vessel, values: Array, share: float) -> Vessel:
    """The limits on a physical hull are linear, so they hold all the way between two that are."""
    return to_vessel(start, to_values(start) + share * (values - to_values(start)))


def judge(spells: Sequence[Spell], start: Vessel, refit: Refit) -> Verdict | None:
    """Fit again without each part of the data in turn. None if the logs are too short for that."""
    ratios: list[list[float]] = [[] for _ in SHARES]
    for used, unused in _folds(spells):
        values = refit(used)
        for found, share in zip(ratios, SHARES, strict=True):
            found += swing_ratios(unused, start, between(start, values, share))
    if not ratios[0]:
        return None
    means = np.exp(np.log(ratios).mean(axis=1))
    safe = (np.max(ratios, axis=1) < _WORST) & (means <= 1.0) | (means < 1 / _WORST**2)
    safe[1:] &= means[1:] < 1 / _NEARLY  # a part of a fit that failed must clearly earn its place
    safe[-1] = True
    best = int(np.argmax(safe & (means <= _NEARLY * means[safe].min())))
    # The weather swings too, so a hull that takes some of it for drag can beat the true one.
    best = 0 if safe[0] and means[0] < 1 / _NEARLY else best
    return Verdict(SHARES[best], float(means[best]), float(means[0]))


def _folds(spells: Sequence[Spell]) -> Iterator[tuple[dict[int, Spell], list[Spell]]]:
    """Whole runs are left out where there are enough, since a run's own parts are much alike."""
    for fold in range(_FOLDS):
        used, unused = {}, []
        for k, spell in enumerate(spells):
            part = np.arange(len(spell)) * _FOLDS // len(spell)
            out = part == fold if len(spells) < _FOLDS else np.full(len(spell), k % _FOLDS == fold)
            if (~out).sum() >= _LEAST:
                used[k] = spell.only(~out)
            if out.sum() >= _LEAST // 2:
                unused.append(spell.only(out))
        if used and unused:
            yield used, unused
