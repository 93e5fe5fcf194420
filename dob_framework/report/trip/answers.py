"""The top of the page: five questions and their answers, as HTML."""

import math
from collections.abc import Sequence
from datetime import datetime, timezone
from itertools import compress
from typing import NamedTuple

from dob_framework.report.trip import words
from dob_framework.report.trip.push import Push, Rose
from dob_framework.report.trip.record import Record
from dob_framework.report.trip.words import amount, degrees, percent

# A force that sweeps evenly through a quarter and a half of the circle has about this steadiness.
_STEADY, _SHIFTING = 0.9, 0.64
_LEANING = 0.3  # and through three quarters
_BRIEF = 1.0  # s on a vessel of 5 m: no weather comes and goes so fast
_WELL_COVERED = 0.9  # of the trip's time
_FAR_OFF = 0.5  # of the true force
_UNIX_TIMES = (1e9, 4e9)  # s: from 2001 to 2096


class Answer(NamedTuple):
    headline: str
    detail: str
    doubtful: bool = False


def answers(record: Record, warnings: Sequence[str], learns: bool) -> str:
    questions = {
        "size": ("How hard was it pushed?", _size),
        "direction": ("From where?", _direction),
        "worst": ("When was it worst?", _worst),
        "capacity": ("How much thrust did that take?", _capacity),
    }
    unknown = Answer("Not known", "No estimate is valid.")
    cards = [
        _card(name, question, answer(record) if record.valid else unknown)
        for name, (question, answer) in questions.items()
    ]
    trust = _trust(record, len(warnings), learns)
    return "".join([*cards, _card("trust", "Can the figures be trusted?", trust)])


def basis(record: Record) -> str:
    if not record.valid:
        return ""
    text = (
        "The <b>whole force</b> includes the to and fro of the waves. Its <b>slow part</b> is the"
        " lasting push, which thrusters must hold against."
    )
    if record.push is record.settled:
        text += (
            f" The answers leave out the {words.duration(record.settling)} in which the estimator"
            " settles after a start (grey)."
        )
    return text


def _card(name: str, question: str, answer: Answer) -> str:
    kind = ' class="doubtful"' * answer.doubtful
    return (
        f'<article id="{name}"{kind}><h2>{question}</h2>'
        f"<strong>{answer.headline}</strong><p>{answer.detail}</p></article>"
    )


def _size(record: Record) -> Answer:
    push = record.push
    return Answer(
        amount(push.slow.mean),
        f"That is the mean of the slow part, whose peak was {amount(push.slow.peak)}. The whole"
        f" force averaged {amount(push.whole.mean)} and reached {amount(push.whole.peak)}"
        f" at {_link(record, push.whole.at['t'])}.",
    )


def _direction(record: Record) -> Answer:
    push = record.push
    rose = push.rose
    if not rose.seconds:
        return Answer("No direction", "The slow part was zero throughout.")
    if rose.steadiness < _SHIFTING:
        headline, detail = "No steady direction", "The slow part came from many sides"
        name = f"the {words.compass_point(rose.mean)}" if push.by_compass else words.side(rose.mean)
        detail += f", and on balance from {name}." if rose.steadiness > _LEANING else "."
    elif push.by_compass:
        headline = f"From {degrees(rose.mean)}"
        detail = (
            f"On average the slow part came from the {words.compass_point(rose.mean)} and pushed"
            f" towards {degrees(rose.mean + 180)}{_shifts(rose)}."
        )
    else:
        headline = f"From {words.side(rose.mean)}"
        detail = f"On average the slow part came from {_off_bow(rose.mean)}{_shifts(rose)}."
    return Answer(headline, f"{detail} {_heading_note(push)}".strip())


def _shifts(rose: Rose) -> str:
    return ", but it shifted widely" * (rose.steadiness < _STEADY)


def _off_bow(angle: float) -> str:
    turn = round(math.remainder(angle, 360))
    if turn % 180 == 0:
        return words.side(angle)
    return f"{abs(turn)}° to {'starboard' if turn > 0 else 'port'} of the bow"


def _heading_note(push: Push) -> str:
    known = push.compass.seconds / push.off_bow.seconds
    if not known:
        return "The log has no heading, so there is no compass direction."
    if known < _WELL_COVERED:
        return f"The heading is known for only {words.percent_down(known)} of the time."
    if push.off_bow.steadiness >= _SHIFTING:
        return f"Seen from on board, it came from {words.side(push.off_bow.mean)}."
    return ""


def _worst(record: Record) -> Answer:
    push = record.push
    at, detail = push.slow.at, f"The slow part reached {amount(push.slow.peak)}"
    if not push.slow.peak:
        return Answer("No peak", "The slow part was zero throughout.")
    if math.isfinite(at["source"]):
        detail += f", from {degrees(at['source'])}"
    else:
        detail += f", from {words.side(at['off_bow'])}"
    if _UNIX_TIMES[0] < at["clock"] < _UNIX_TIMES[1]:
        date = datetime.fromtimestamp(at["clock"], timezone.utc)
        detail += f", at {date:%H:%M:%S} UTC on {date:%Y-%m-%d} by the log's clock"
    lasted = words.duration(push.seconds_above(push.slow.peak / 2))
    parts = [f"{detail}. It was above half of that for {lasted} in all."]
    if (early := record.all_valid.slow).peak > push.slow.peak:
        parts.append(
            f"While settling, it read {amount(early.peak)} at {_link(record, early.at['t'])},"
            " which may be waves."
        )
    return Answer(f"At {_link(record, at['t'])}", " ".join(parts))


def _peak_is_brief(record: Record) -> bool:
    push = record.push
    return push.seconds_above(push.slow.peak / 2) < _BRIEF * record.vessel.time_scale < push.seconds


def _link(record: Record, t: float) -> str:
    margin = record.settling / 2
    return words.link(words.moment(t, record.in_hours), t - margin, t + margin)


def _capacity(record: Record) -> Answer:
    push, capacity = record.push, record.capacity
    if any(thruster.rudder for thruster in record.vessel.thrusters):
        return Answer("Not known", "A rudder's force follows the flow, so it has no one capacity.")
    if not capacity.known:
        lacks = "gives a thruster no limit" if record.vessel.thrusters else "lists no thrusters"
        return Answer("Not known", f"The vessel file {lacks}, so their capacity is not known.")
    parts = [
        "That is the most needed to hold against the slow part, at"
        f" {_link(record, push.needed.at['t'])}. The mean was {percent(push.needed.mean)}."
    ]
    if push.overloaded:
        parts.append(f"It was beyond the thrusters for {words.duration(push.overloaded)}.")
    if push.used.seconds:
        parts.append(f"The thrust in the log peaked at {percent(push.used.peak)}.")
    if record.vessel.feels_flow:
        parts.append("The capacity is that at rest, and it falls with speed.")
    left_out = (
        "the surge force",
        f"a sway force of up to {amount(push.sway.peak)}",
        f"a yaw moment of up to {amount(push.yaw.peak, unit='newton-metres')}",
    )
    lacking = list(compress(left_out, ~capacity.driven))
    if lacking:
        parts.append(f"<b>Left out, as no thruster acts that way: {' and '.join(lacking)}.</b>")
    if not capacity.together:
        parts.append("<b>These thrusters cannot give every mix of forces, so it may take more.</b>")
    headline = percent(push.needed.peak)
    if not capacity.together:
        headline += " or more"
    elif lacking:
        axes = compress(("surge", "sway", "yaw"), capacity.driven)
        headline += f" in {' and '.join(axes)}"
    else:
        headline += " of capacity"
    return Answer(headline, " ".join(parts), push.needed.peak > 1)


def _trust(record: Record, warnings: int, learns: bool) -> Answer:
    if not record.valid:
        causes = words.plain(", ".join(record.causes))
        return Answer("No", f"No estimate is valid: {causes}. Run dob info on the log.", True)
    covered = min(record.all_valid.seconds / ((record.end - record.start) or math.inf), 1.0)
    parts = [f"Valid estimates cover {words.percent_down(covered)} of the time."]
    error, unsettled = _relative_error(record), record.push is not record.settled
    if unsettled:
        parts.append(
            f"The estimator needs {words.duration(record.settling)} after a start, and until then"
            " it can take waves for the slow part."
        )
    if _peak_is_brief(record):
        parts.append("The peak is too brief for weather, so it may be a knock or a glitch.")
    if math.isfinite(error):
        parts.append(f"The whole force is off the log's truth by {percent(error)} of its size.")
    elif learns:
        parts.append("The hull was learnt under way, and what is still wrong in it reads as force.")
    else:
        parts.append("Any error in the vessel file or the thrust reads as force.")
    doubts = {
        "Whole force is far off": error > _FAR_OFF,
        f"Read the warning{'s' * (warnings > 1)}": warnings > 0,
        "Too short to settle": unsettled,
        "The peak is doubtful": _peak_is_brief(record),
        "For part of the trip": covered < _WELL_COVERED,
    }
    headline = next((text for text, holds in doubts.items() if holds), "No fault found")
    return Answer(headline, " ".join(parts), any(doubts.values()))


def _relative_error(record: Record) -> float:
    """The RMS error over the RMS truth, with the moment turned into a force as in the score."""
    weights = (1.0, 1.0, record.vessel.arm**-2)
    truth = float(record.squared_truth @ weights)
    return math.sqrt(float(record.squared_error @ weights) / truth) if truth else math.nan
