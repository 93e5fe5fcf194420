"""What an operator is told of."""

from typing import NamedTuple

IMPACT, HELD, THRUSTER = "impact", "held", "thruster"


class Event(NamedTuple):
    """The fields of a row of the events file."""

    t: float  # when it was raised
    end: float | None  # None while it lasts
    kind: str
    thruster: str = ""
    size: float | None = None  # an impact's impulse in N·s, or the share that a thruster has left
    bearing: float | None = None  # of the force on the hull, in rad from the bow towards +y
