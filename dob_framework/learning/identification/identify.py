"""Windows -> fit -> a check on data that the fit did not use -> as much of the fit as holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from dob_framework.learning.fitting.fit import Fit, Guess, fit_hull
from dob_framework.learning.fitting.prior import hull_spread
from dob_framework.learning.fitting.values import HULL
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.learning.identification.anchor import Anchored, anchored_fits
from dob_framework.learning.identification.manoeuvres import missing_manoeuvres, reversed_axes
from dob_framework.learning.identification.prediction import Comparison, hold_out
from dob_framework.learning.identification.steadiest import steadiest
from dob_framework.learning.identification.swing import Verdict, between, judge
from dob_framework.vessel.vessel import Vessel

_UNSOUND = 1.1  # a factor on the swing that is more than chance


@dataclass(frozen=True)
class Identification:
    start: Vessel
    fit: Fit  # to all the data
    vessel: Vessel  # the result: the fit, or a part of the way to it
    share: float  # of that way
    crude: bool  # the fit failed, and the result lies on the way to the steadiest hull instead
    decided: Mask  # the parts of the calibration that the logs asked for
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
    if verdict and not _sound(verdict):
        width = hull_spread(start, rough)
        other = judge(spells, start, lambda parts: steadiest(list(parts.values()), start, width))
        if crude := bool(other and other.ratio < verdict.ratio / _UNSOUND):
            values, verdict = steadiest(spells, start, width), other
    share = verdict.share if verdict else 0.5
    as_started = [spell.calibrated(start.calibration) for spell in spells]
    return Identification(
        start=start,
        fit=fit,
        vessel=between(start, values, share),
        share=share,
        crude=crude,
        decided=spread[HULL:] > 0,
        seconds=sum(float(spell.dt.sum()) for spell in spells),
        verdict=verdict,
        held_out=hold_out(spells, start, fit, prior, spread),
        missing=missing_manoeuvres(as_started, start),
        reversed_axes=reversed_axes(as_started, start),
    )


def _refit(whole: Anchored, parts: dict[int, Spell]) -> Array:
    guess = Guess(whole.fit.values, [whole.fit.weathers[k] for k in parts])
    return fit_hull(list(parts.values()), whole.prior, whole.spread, guess, tolerance=0.2).values


def _sound(verdict: Verdict | None) -> bool:
    return verdict is None or verdict.whole <= _UNSOUND * verdict.ratio
