"""The force that a thruster gives for a command, with the vessel at rest."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.files.section import Section

KEYS = ("ahead", "astern", "table")

Table = tuple[tuple[float, ...], ...]  # rows of two numbers, of which the first rises


def interpolate(table: Table, x: float) -> float:
    i = min(max(bisect_right(table, (x, math.inf)), 1), len(table) - 1)
    (x0, y0), (x1, y1) = table[i - 1], table[i]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


@dataclass(frozen=True)
class Curve:
    """Newtons from a command n: a table, or Σ cₖ|n|ᵏ with the sign of n."""

    ahead: tuple[float, ...] = (0.0, 1.0)
    astern: tuple[float, ...] = (0.0, 1.0)
    table: Table = ()

    def force(self, n: float) -> float:
        if self.table:
            return interpolate(self.table, n)
        total = 0.0
        for coefficient in reversed(self.ahead if n >= 0 else self.astern):
            total = total * abs(n) + coefficient
        return math.copysign(max(total, 0.0), n) if n else 0.0


def read_curve(section: Section) -> Curve:
    table = tuple(section.rows("table", 2))
    ahead, astern = section.numbers("ahead"), section.numbers("astern")
    if len(table) >= 2 and not ahead and not astern:
        return Curve(table=table)
    if table or not ahead:
        raise InputError(f"give either {section.name('ahead')} or a table of two rows or more")
    for side, coefficients in (("ahead", ahead), ("astern", astern)):
        if coefficients and max(coefficients) <= 0 and min(coefficients) < 0:
            raise InputError(f"{section.name(side)} gives the force's size, so write it positive")
    return Curve(ahead, astern or ahead)
