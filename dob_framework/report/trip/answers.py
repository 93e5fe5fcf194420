"""The top of the page: the questions and their answers, as HTML."""

import math
from datetime import datetime, timezone

import numpy as np

from dob_framework.monitoring.events.event import IMPACT
from dob_framework.monitoring.verdict import GOOD
from dob_framework.report.trip import words
from dob_framework.report.trip.answer import WELL_COVERED, Answer, Trip
from dob_framework.report.trip.events import Placed, spoilt_by
from dob_framework.report.trip.push import Push, Rose
from dob_framework.report.trip.record import Record
from dob_framework.report.trip.thrust import thrust_taken
from dob_framework.report.trip.trust import trust
from dob_framework.report.trip.words import amount, degrees, percent

# A force that sweeps evenly through a quarter and a half of the circle has about this steadiness.
_STEADY, _SHIFTING = 0.9, 0.64
_LEANING = 0.3  # and through three quarters
_WAVY = 1.2  # times the slow part's peak, beyond which waves made the worst push
_MOSTLY = 0.6  # of the wind's and the current's force together
_KNOT = 1852 / 3600  # m/s
_UNIX_TIMES = (1e9, 4e9)  # s: from 2001 to 2096


def answers(trip: Trip) -> str:
    questions = {
        "size": ("How hard was the worst push?", _size),
        "worst": ("When and where?", _worst),
        "direction": ("From where, on average?", _direction),
        **({"cause": ("Was it wind or current?", _cause)} if trip.learns else {}),
        "capacity": ("How much thrust did it take?", thrust_taken),
    }
    unknown = Answer(
        "Not known", f"No estimate is valid{' in hindsight' * bool(trip.record.valid)}."
    )
    cards = [
        _card(name, question, answer(trip) if trip.record.push.seconds else unknown)
        for name, (question, answer) in questions.items()
    ]
    return "".join([*cards, _card("trust", "Can the figures be trusted?", trust(trip))])


def basis(record: Record, eventful: bool) -> str:
    if not record.valid:
        return ""
    text = (
        "The <b>whole force</b> includes the to and fro of the waves. Its <b>slow part</b> is the"
        " lasting push, which thrusters must hold against."
    )
    if record.hindsight:
        text += " The answers are <b>in hindsight</b>: they use later samples too."
    if record.push is record.settled:
        text += (
            f" The answers leave out the {words.duration(record.settling)} in which the estimator"
            " settles after a start, and"
            f" {words.duration(record.edge)} on either side of a stretch that is not valid."
        )
        text += " They also leave out the time in which an event may pass for weather." * eventful
    return text


def _card(name: str, question: str, answer: Answer) -> str:
    kind = ' class="doubtful"' * answer.doubtful
    return (
        f'<article id="{name}"{kind}><h2>{question}</h2>'
        f"<strong>{answer.headline}</strong><p>{answer.detail}</p></article>"
    )


def _size(trip: Trip) -> Answer:
    record = trip.record
    push, everything = record.push, record.all_valid
    peak, doubt = push.whole.peak, push.whole.at["doubt"]
    if math.isfinite(doubt):
        headline = words.give_or_take(peak, doubt)
        parts = ["That is the peak of the whole force, with its 95&nbsp;% interval."]
    else:
        headline = f"About {amount(peak)}"
        parts = ["That is the peak of the whole force, noise included; adaptive gives an interval."]
    parts.append(
        f"The slow part peaked at {amount(push.slow.peak)}, and its mean was"
        f" {amount(push.slow.mean)}."
    )
    if push.truth.seconds:
        parts.append(
            f"Over the times that count, the log's truth peaked at {amount(push.truth.peak)}."
        )
    if everything.whole.peak > _WAVY * peak:
        at = everything.whole.at
        why = "it came with an event" if _event_at(trip, at["clock"]) else "it had not settled"
        reading = f"{amount(everything.whole.peak)} at {record.link(at['t'])}"
        parts.append(f"A reading of {reading} is left out, as {why}.")
    if doubtful := (grade := trip.monitor.verdict.grade) != GOOD:
        parts.append(f"<b>The model is {grade}, so the peak may be far off.</b>")
    return Answer(headline, " ".join(parts), doubtful)


def _direction(trip: Trip) -> Answer:
    push = trip.record.push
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
    hint = "" if trip.learns else "To tell wind from current, set learn."
    return Answer(headline, " ".join(filter(None, (detail, _heading_note(push), hint))))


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
    if known < WELL_COVERED:
        return f"The heading is known for only {words.percent_down(known)} of the time."
    if push.off_bow.steadiness >= _SHIFTING:
        return f"Seen from on board, it came from {words.side(push.off_bow.mean)}."
    return ""


def _worst(trip: Trip) -> Answer:
    record = trip.record
    push, at = record.push, record.push.whole.at
    if not push.whole.peak:
        return Answer("No peak", "The force was zero throughout.")
    detail, source = "It came from ", at["heading"] + at["whole_off_bow"]
    if math.isfinite(source):
        detail += f"{degrees(source)}, and on board from "
    detail += words.side(at["whole_off_bow"])
    if _UNIX_TIMES[0] < at["clock"] < _UNIX_TIMES[1]:
        date = datetime.fromtimestamp(at["clock"], timezone.utc)
        detail += f", at {date:%H:%M:%S} UTC on {date:%Y-%m-%d} by the log's clock"
    parts = [f"{detail}."]
    if math.isfinite(at["east"] + at["north"]):
        east, north = (f"{round(at[axis], 1) + 0.0:.1f}&nbsp;m" for axis in ("east", "north"))
        parts.append(f'The <a href="#track">track</a> marks it, at east {east} and north {north}.')
    apart = abs(at["t"] - push.slow.at["t"])
    if event := _event_at(trip, at["clock"]):
        parts.append(f"<b>It may not be weather: see “{event.title}” above.</b>")
    elif push.whole.peak > _WAVY * push.slow.peak > 0 and apart > record.edge:
        parts.append(f"The slow part was worst at {record.link(push.slow.at['t'])}.")
    elif push.slow.peak:
        lasted = words.duration(push.seconds_above(push.slow.peak / 2))
        parts.append(f"The slow part was above half its peak for {lasted} in all.")
    return Answer(f"At {record.link(at['t'])}", " ".join(parts))


def _event_at(trip: Trip, clock: float) -> Placed | None:
    scale = trip.record.vessel.time_scale
    near = (each for each in trip.events if spoilt_by(each.event, np.array(clock), scale))
    return min(near, key=lambda each: each.event.kind != IMPACT, default=None)


def _cause(trip: Trip) -> Answer:
    push = trip.record.push
    if not push.water.seconds:
        detail = "The current was not learnt, which takes a heading and several turns."
        if push.wind.seconds:
            detail += f" The wind pushed with {amount(push.wind.mean)} on average."
        return Answer("Not known", detail)
    east, north, air, water = push.flow_east.mean, push.flow_north.mean, push.air, push.water
    speed, share = math.hypot(east, north), air.mean / ((air.mean + water.mean) or 1.0)
    wind = "wind" if push.rest.seconds else "wind and waves"
    parts = [
        f"The current ran at {speed:.2f}&nbsp;m/s ({speed / _KNOT:.1f}&nbsp;knots) towards"
        f" {degrees(math.degrees(math.atan2(east, north)))}. On average the {wind} pushed with"
        f" {amount(air.mean)} and the current with {amount(water.mean)}."
    ]
    if push.rest.seconds:
        parts.append(f"Neither explains {amount(push.rest.mean)}.")
    if (known := water.seconds / push.seconds) < WELL_COVERED:
        parts.append(f"This covers the {percent(known)} of the time when the current was known.")
    which = (
        "Mostly wind" if share > _MOSTLY else "Mostly current" if share < 1 - _MOSTLY else "Both"
    )
    return Answer(f"{which}: wind {percent(share)}, current {percent(1 - share)}", " ".join(parts))
