"""How much of the thrusters' capacity the trip took, in words."""

import math
from itertools import compress

from dob_framework.conditioning.sample import Sample
from dob_framework.monitoring.events.event import THRUSTER
from dob_framework.products.margin import Margin
from dob_framework.products.usage import Usage
from dob_framework.report.trip import words
from dob_framework.report.trip.answer import Answer, Trip
from dob_framework.report.trip.words import amount, degrees, percent
from dob_framework.vectors import ZERO
from dob_framework.vessel.vessel import Vessel


def thrust_taken(trip: Trip) -> Answer:
    record = trip.record
    push, capacity = record.push, record.capacity
    if any(thruster.rudder for thruster in record.vessel.thrusters):
        return Answer("Not known", "A rudder's force follows the flow, so it has no one capacity.")
    if not capacity.known:
        lacks = "gives a thruster no limit" if record.vessel.thrusters else "lists no thrusters"
        return Answer("Not known", f"The vessel file {lacks}, so their capacity is not known.")
    parts = [
        "That is the most needed to hold against the slow part, at"
        f" {record.link(push.needed.at['t'])}. The mean was {percent(push.needed.mean)}."
    ]
    parts += _in_reserve(trip)
    if push.overloaded:
        parts.append(f"It was beyond the thrusters for {words.duration(push.overloaded)}.")
    if push.adrift:
        parts.append(
            f"For {words.duration(push.adrift)} it could not have held on its own heading."
        )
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


def _in_reserve(trip: Trip) -> list[str]:
    """What a lost thruster and another heading would have meant, when most thrust was needed."""
    push, vessel, parts = trip.record.push, trip.record.vessel, []
    usage = _usage(push.needed.at, vessel)
    if len(vessel.thrusters) > 1:
        lost = words.plain(usage.worst)
        parts.append(
            f"Without “{lost}”, the worst to lose, it would have {_taken(usage.one_lost)}."
        )
    if usage.best_heading is not None:
        best = degrees(90 - math.degrees(usage.best_heading))
        parts.append(f"On the best heading, {best}, it would have {_taken(usage.at_best)}.")
    if any(each.event.kind == THRUSTER for each in trip.events):
        found = "set margin to allow for the weak one"
        if push.usage.seconds:
            found = f"with the weak one, the worst load would have {_taken(push.usage.peak)}"
        parts.append(f"<b>The headline is for sound thrusters; {found}.</b>")
    return parts


def _usage(at: dict[str, float], vessel: Vessel) -> Usage:
    """That of the replay, which knows what was learnt. Without `margin` it is worked out here."""
    if math.isfinite(at["usage"]):
        best = at["best_heading"] if math.isfinite(at["best_heading"]) else None
        worst = vessel.thrusters[int(at["worst"])].name
        return Usage(at["usage"], at["one_lost"], worst, best, at["at_best"])
    heading = math.radians(90 - at["heading"]) if math.isfinite(at["heading"]) else None
    slow = (at["surge"], at["sway"], at["yaw"])
    return Margin(vessel).add(Sample(0.0, ZERO, None, heading), slow, None, None)


def _taken(usage: float) -> str:
    return f"taken {percent(usage)}" if usage <= 1 else "been too much"
