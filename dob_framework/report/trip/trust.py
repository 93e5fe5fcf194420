"""Whether the figures can be trusted, in words."""

import math

from dob_framework.monitoring.monitor import Monitor
from dob_framework.monitoring.verdict import GOOD, UNTRIED
from dob_framework.report.trip import words
from dob_framework.report.trip.answer import WELL_COVERED, Answer, Trip
from dob_framework.report.trip.record import Record
from dob_framework.report.trip.remedies import title
from dob_framework.report.trip.words import percent

_BRIEF = 1.0  # s on a vessel of 5 m: no weather comes and goes so fast
_FAR_OFF = 0.5  # of the true force


def _peak_is_brief(record: Record) -> bool:
    push = record.push
    return push.seconds_above(push.slow.peak / 2) < _BRIEF * record.vessel.time_scale < push.seconds


def _checks(monitor: Monitor) -> str:
    """The verdict on the model, and which inputs agreed."""
    grade = (
        "untried, for lack of manoeuvres" if monitor.verdict == UNTRIED else monitor.verdict.grade
    )
    parts = [f'The <a href="#checks">model</a> is {grade}.']
    for state, verb in (("agree", "agreed"), ("disagree", "disagreed")):
        if pairs := [pair for pair, each in monitor.states.items() if each == state]:
            parts.append(f"These {verb}: {'; '.join(pairs)}.")
    return " ".join(parts if len(parts) > 1 else [*parts, "The trip did not test its inputs."])


def trust(trip: Trip) -> Answer:
    record, events, warnings, learns, monitor = trip
    if not record.push.seconds:
        causes = words.plain(", ".join(record.causes))
        detail = f"No estimate is valid: {causes}. Run dob info on the log."
        if record.valid:
            detail = "The estimates that were valid at the time came from inputs that disagree."
        return Answer("No", detail, True)
    covered = min(record.covered / ((record.end - record.start) or math.inf), 1.0)
    parts = [f"Valid estimates cover {words.percent_down(covered)} of the time.", _checks(monitor)]
    error, unsettled = _relative_error(record), record.push is not record.settled
    if unsettled:
        parts.append(
            f"The estimator needs {words.duration(record.settling)} without a fault, and until"
            " then it can take waves for the slow part."
        )
    if _peak_is_brief(record):
        parts.append("The peak is too brief for weather, so it may be a knock or a glitch.")
    if math.isfinite(error):
        parts.append(f"The whole force is off the log's truth by {percent(error)} of its size.")
    elif learns:
        parts.append("The hull was learnt under way, and what is still wrong in it reads as force.")
    else:
        parts.append("Any error in the vessel file or the thrust reads as force.")
    faults = list(record.stretches.faults)
    doubts = {
        f"With a fault: {words.plain(title(faults[0]).lower()) if faults else ''}": bool(faults),
        f"The model is {monitor.verdict.grade}": monitor.verdict.grade != GOOD,
        f"Read the event{'s' * (len(events) > 1)}": bool(events),
        "Whole force is far off": error > _FAR_OFF,
        f"Read the warning{'s' * (warnings > 1)}": warnings > 0,
        "Too short to settle": unsettled,
        "The peak is doubtful": _peak_is_brief(record),
        "For part of the trip": covered < WELL_COVERED,
    }
    headline = next((text for text, holds in doubts.items() if holds), "No fault found")
    return Answer(headline, " ".join(parts), any(doubts.values()))


def _relative_error(record: Record) -> float:
    """The RMS error over the RMS truth, with the moment turned into a force as in the score."""
    weights = (1.0, 1.0, record.vessel.arm**-2)
    truth = float(record.squared_truth @ weights)
    return math.sqrt(float(record.squared_error @ weights) / truth) if truth else math.nan
