"""Windows -> fit -> prediction of data that the fit did not use."""

from collections.abc import Sequence
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.fitting.fit import Fit, fit_hull
from dob_framework.fitting.prior import hull_spread
from dob_framework.fitting.windows import Spell
from dob_framework.identification.manoeuvres import missing_manoeuvres, reversed_axes
from dob_framework.identification.prediction import Comparison, hold_out
from dob_framework.vessel.vessel import Vessel


@dataclass(frozen=True)
class Identification:
    start: Vessel
    fit: Fit  # to all the data
    seconds: float  # of log used
    held_out: Comparison | None  # None where the logs are too short to spare any
    missing: list[str]  # manoeuvres
    reversed_axes: list[str]  # on which the vessel moves against its thrust


def identify(spells: Sequence[Spell], start: Vessel, rough: bool = False) -> Identification:
    """`rough` says that the start is a guess from the vessel's size."""
    spread = hull_spread(start, rough)
    fit = fit_hull(spells, start, spread)
    if fit.held.all():
        raise InputError(
            "no excitation: thrust and velocity change too little to tell the hull from the"
            " weather; log changes of speed, turns and zigzags"
        )
    return Identification(
        start=start,
        fit=fit,
        seconds=sum(float(spell.dt.sum()) for spell in spells),
        held_out=hold_out(spells, start, spread),
        missing=missing_manoeuvres(spells, start),
        reversed_axes=reversed_axes(spells, start),
    )
