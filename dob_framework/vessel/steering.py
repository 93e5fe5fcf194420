"""The angle of a thruster that turns, or of a rudder, from its command."""

import math
from dataclasses import dataclass
from itertools import pairwise

from dob_framework.errors import InputError
from dob_framework.files.section import Section
from dob_framework.vectors import wrap
from dob_framework.vessel import pulses
from dob_framework.vessel.curves import Table, interpolate

KEYS = ("max_angle_deg", "angle_channel", "angle_table")


@dataclass(frozen=True)
class Steering:
    """Angles are counter-clockwise seen from above, in radians."""

    low: float = -math.inf  # infinite if it turns round and round
    high: float = math.inf
    channel: int = 0
    table: Table = ()  # pulse width and angle
    sign: float = 1.0  # the angle over its command, where that is no pulse width

    @property
    def endless(self) -> bool:
        return self.high == math.inf

    @property
    def plausible(self) -> tuple[float, float]:
        return pulses.plausible(self.table[0][0], self.table[-1][0])

    def angle(self, command: float, present: float) -> float:
        """A servo that gets no pulse stays at the `present` angle."""
        if self.table:
            least, most = self.plausible
            if not least <= command <= most:
                return present
            angle = interpolate(self.table, command)
        else:
            # Between stops at ±180°, a command beyond one stop is no angle near the other.
            angle = self.sign * (command if self.high == math.pi else wrap(command))
        return min(max(angle, self.low), self.high)

    def command_for(self, angle: float) -> float:
        if not self.table:
            return self.sign * angle
        return interpolate(tuple(sorted((a, width) for width, a in self.table)), angle)


def read_steering(section: Section, side: float, rudder: bool) -> Steering:
    """`side` is -1 where the angles of the file, and a rudder's commands, are clockwise."""
    usual, widest = (90.0, 90.0) if rudder else (math.inf, 180.0)
    high = math.radians(section.number("max_angle_deg", usual, 1.0, widest))
    channel, name = pulses.read_channel(section, "angle_channel"), section.name("angle_table")
    table = tuple((width, side * math.radians(a)) for width, a in section.rows("angle_table", 2))
    if not channel and not table:
        return Steering(-high, high, sign=side if rudder else 1.0)
    if not channel or len(table) < 2:
        raise InputError(f"give both angle_channel and {name}, with two rows or more")
    pulses.check_widths(table, name)
    steps = [b[1] - a[1] for a, b in pairwise(table)]
    if min(steps) <= 0 <= max(steps):
        raise InputError(f"the angles of {name} must all rise, or all fall")
    least, most = sorted((table[0][1], table[-1][1]))
    if not least <= 0 <= most:
        raise InputError(f"the angles of {name} must include 0")
    return Steering(max(least, -high), min(most, high), channel, table)
