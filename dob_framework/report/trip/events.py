"""The trip's events, placed on the page's axis and put into words."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.monitoring.events.event import HELD, IMPACT, THRUSTER, Event
from dob_framework.report.trip import words
from dob_framework.report.trip.buckets import Array, Rows

# s on a vessel of 5 m. An event is raised this long after it began, at most, and meanwhile it reads
# as weather.
LATENESS = {IMPACT: 3.0, HELD: 15.0, THRUSTER: 40.0}


def spoilt_by(event: Event, clock: Array, time_scale: float) -> NDArray[np.bool_]:
    """The times of the log's clock at which the event may pass for weather."""
    late, after = (time_scale * LATENESS.get(kind, 0.0) for kind in (event.kind, IMPACT))
    end = math.inf if event.end is None else event.end
    spoilt = (event.t - late <= clock) & (clock <= end + after)
    if event.kind == THRUSTER:  # it is allowed for once it is known, until it has recovered
        spoilt &= (clock <= event.t + after) | (end - late <= clock)
    return spoilt


class Placed(NamedTuple):
    event: Event
    start: float  # s on the axis
    end: float  # the trip's, if the event never ended

    @property
    def lasts(self) -> bool:
        return self.event.kind != IMPACT

    @property
    def name(self) -> str:
        """As text, for a mark."""
        event = self.event
        return f"weak thruster {event.thruster}" if event.kind == THRUSTER else event.kind

    @property
    def title(self) -> str:
        """As HTML, like `detail`."""
        event = self.event
        titles = {IMPACT: "An impact", HELD: "The vessel was held"}
        titles[THRUSTER] = f"Thruster {event.thruster} lost force"
        return words.plain(titles.get(event.kind, event.kind))

    @property
    def detail(self) -> str:
        event, parts = self.event, []
        if event.size is not None and event.kind == THRUSTER:
            parts.append(f"It gave {words.percent(event.size)} of what was asked.")
        elif event.size is not None and event.kind == IMPACT:
            parts.append(f"Its impulse was {words.amount(event.size, unit='newton-seconds')}.")
        if event.bearing is not None and event.kind != THRUSTER:
            parts.append(f"The force came from {words.side(180 - math.degrees(event.bearing))}.")
        return " ".join([*parts, _ADVICE.get(event.kind, "")])


_ADVICE = {
    IMPACT: "Look at the hull there.",
    HELD: "A quay, a line or the bottom pushed back, so that force is not the weather's.",
    THRUSTER: "Look for fouling or damage.",
}


def placed(events: Iterable[Event], rows: Rows) -> list[Placed]:
    """The events are in the order in which they were raised, and in ROS axes."""
    clock, found, row = rows.first[:, 0], [], 0
    following = np.r_[clock[1:], clock[-1]]

    def row_of(t: float, earliest: int) -> int:
        """Where the log's clock goes back, a time recurs: take its next turn."""
        miss = np.maximum(clock - t, t - np.maximum(following, clock)).clip(min=0.0)
        return earliest + int(miss[earliest:].argmin())

    def on_axis(t: float, row: int) -> float:
        return float(min(rows.start[row] + t - clock[row], rows.end[-1]))

    for event in events:
        row = row_of(event.t, row)
        end = rows.end[-1] if event.end is None else on_axis(event.end, row_of(event.end, row))
        found.append(Placed(event, on_axis(event.t, row), float(end)))
    return found
