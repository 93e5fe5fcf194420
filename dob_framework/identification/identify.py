"""Windows -> fit -> a check on data that the fit did not use -> as much of the fit as holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.fitting.calibrating import calibrated
from dob_framework.fitting.evidence import HULL
from dob_framework.fitting.fit import Fit
from dob_framework.fitting.windows import Mask, Spell
from dob_framework.identification.anchor import fit_vessel
from dob_framework.identification.manoeuvres import missing_manoeuvres, reversed_axes
from dob_framework.identification.prediction import Comparison, hold_out
from dob_framework.identification.swing import Verdict, between, judge
from dob_framework.vessel.vessel import Vessel


@dataclass(frozen=True)
class Identification:
    start: Vessel
    fit: Fit  # to all the data
    vessel: Vessel  # the result: the fit, or a part of the way to it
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
    fit, prior, spread = fit_vessel(spells, start, rough, anchor)
    if fit.held.all():
        raise InputError(
            "no excitation: thrust and velocity change too little to tell the hull from the"
            " weather; log changes of speed, turns and zigzags"
        )
    verdict = judge(spells, start, fit, prior, spread)
    share = verdict.share if verdict else 0.5
    as_started = [calibrated(spell, start.calibration) for spell in spells]
    return Identification(
        start=start,
        fit=fit,
        vessel=between(start, fit.values, share),
        decided=spread[HULL:] > 0,
        seconds=sum(float(spell.dt.sum()) for spell in spells),
        verdict=verdict,
        held_out=hold_out(spells, start, fit, prior, spread),
        missing=missing_manoeuvres(as_started, start),
        reversed_axes=reversed_axes(as_started, start),
    )
