"""What an operator is told of."""

from typing import NamedTuple

from dob_framework.errors import printable

IMPACT, HELD, THRUSTER = "impact", "held", "thruster"


class Event(NamedTuple):
    """The fields of a row of the events file."""

    t: float  # when it was raised
    end: float | None  # None while it lasts
    kind: str
    thruster: str = ""
    size: float | None = None  # an impact's impulse in N·s, or the share that a thruster has left
    bearing: float | None = None  # of the force on the hull, in rad from the bow towards +y

    def in_axes(self, marine: bool) -> "Event":
        """From ROS axes, where +y is to port."""
        return self._replace(bearing=0.0 - self.bearing) if marine and self.bearing else self

    @property
    def text(self) -> str:
        if self.kind == THRUSTER:
            return f"thruster {printable(self.thruster)} has {self.size:.0%} of its force left"
        return f"an impact of {self.size:.0f} N s" if self.kind == IMPACT else "the vessel is held"
