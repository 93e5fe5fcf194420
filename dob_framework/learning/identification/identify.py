"""Windows -> fit -> a check on data that the fit did not use -> as much of the fit as holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dob_framework.learning.fitting.balance import needed_force
from dob_framework.learning.fitting.fit import Fit, Guess, fit_hull
from dob_framework.learning.fitting.prior import hull_spread
from dob_framework.learning.fitting.values import HULL, to_values, to_vessel
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.learning.identification.anchor import Anchored, anchored_fits
from dob_framework.learning.identification.manoeuvres import missing_manoeuvres, reversed_axes
from dob_framework.learning.identification.prediction import Comparison, hold_out
from dob_framework.learning.identification.steadiest import steadiest
from dob_framework.learning.identification.swing import Verdict, between, judge
from dob_framework.learning.model.belief import bears_out
from dob_framework.vessel.vessel import Vessel

_UNSOUND = 1.1  # a factor on the swing that is more than chance
_SAME, _NEAR = (
    0.02,
    0.1,
)  # of the thrust: a change of force that is none, and one that chance may be


@dataclass(frozen=True)
class Identification:
    start: Vessel
    fit: Fit  # to all the data
    vessel: Vessel  # the result: the fit, or a part of the way to it
    share: float  # of that way
    good: bool  # the start needs no change
    crude: bool  # the fit failed, and the result lies on the way to the steadiest hull instead
    decided: Mask  # the parts of the calibration and of the trims that the logs asked for
    seconds: float  # of log used
    # Each is None where the logs are too short to spare any.
    verdict: Verdict | None
    held_out: Comparison | None
    missing: list[str]  # manoeuvres
    reversed_axes: list[str]  # on which the vessel moves against its thrust


def identify(
    spells: Sequence[Spell], start: Vessel, rough: bool = False, anchor: str = "auto"
) -> Identification:
    """The spells are read without any calibration. `rough` marks a start from the vessel's size."""
    tried = []
    for each in anchored_fits(spells, start, rough, anchor):
        tried.append((each, judge(spells, start, partial(_refit, each))))
        if _sound(tried[-1][1]):
            break
    (fit, prior, spread), verdict = min(tried, key=lambda pair: pair[1].ratio if pair[1] else 1.0)
    values, crude = fit.values, False
    good = _is_good(spells, start, rough, fit)
    if verdict and not (good or _sound(verdict)):
        width = hull_spread(start, rough)
        other = judge(spells, start, lambda parts: steadiest(list(parts.values()), start, width))
        if crude := bool(other and other.ratio < verdict.ratio / _UNSOUND):
            values, verdict = steadiest(spells, start, width), other
    share = 0.0 if good else verdict.share if verdict else 0.5
    as_started = [spell.of(start) for spell in spells]
    return Identification(
        start=start,
        fit=fit,
        vessel=between(start, values, share),
        share=share,
        good=good,
        crude=crude,
        decided=spread[HULL:] > 0,
        seconds=sum(float(spell.dt.sum()) for spell in spells),
        verdict=verdict,
        held_out=hold_out(spells, start, fit, prior, spread),
        missing=missing_manoeuvres(as_started, start),
        reversed_axes=reversed_axes(as_started, start),
    )


def _is_good(spells: Sequence[Spell], start: Vessel, rough: bool, fit: Fit) -> bool:
    """Whether the fit leaves the force as the start has it, or moves it no more than by chance."""
    change, thrust, fitted = [], [], to_vessel(start, fit.values)
    for spell in spells:
        before, after = spell.of(start), spell.of(fitted)
        thrust.append(before.tau)
        change.append(needed_force(fitted.hull, after) - needed_force(start.hull, before))
        change[-1] += before.tau - after.tau
    moved, size = (np.linalg.norm(np.vstack(each) / (1, 1, start.arm)) for each in (change, thrust))
    spread = np.pad(hull_spread(start, rough), (0, len(to_values(start)) - HULL))
    only_hull = np.allclose(fit.values[HULL:], to_values(start)[HULL:])
    by_chance = only_hull and moved < _NEAR * size and bears_out(fit.knowledge, start, spread)
    return bool(not rough and (moved < _SAME * size or by_chance))


def _refit(whole: Anchored, parts: dict[int, Spell]) -> Array:
    guess = Guess(whole.fit.values, [whole.fit.weathers[k] for k in parts])
    return fit_hull(list(parts.values()), whole.prior, whole.spread, guess, tolerance=0.2).values


def _sound(verdict: Verdict | None) -> bool:
    return verdict is None or verdict.whole <= _UNSOUND * verdict.ratio
