"""One thruster: where it sits, and the force that a command gives. ROS axes."""

import math
from bisect import bisect_right
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_flag
from dob_framework.vectors import Vec

KEYS = (
    "name", "x", "y", "angle_deg", "azimuth", "azimuth_rate_deg", "azimuth_joint",
    "curve", "min", "max", "lag",
)  # fmt: skip


@dataclass(frozen=True)
class Curve:
    """Newtons from a command n: a table, or Σ cₖ|n|ᵏ with the sign of n."""

    ahead: tuple[float, ...] = (0.0, 1.0)
    astern: tuple[float, ...] = (0.0, 1.0)
    table: tuple[tuple[float, ...], ...] = ()

    def force(self, n: float) -> float:
        if self.table:
            above = bisect_right(self.table, (n, math.inf))
            i = min(max(above, 1), len(self.table) - 1)
            (n0, f0), (n1, f1) = self.table[i - 1], self.table[i]
            return f0 + (f1 - f0) * (n - n0) / (n1 - n0)
        total = 0.0
        for coefficient in reversed(self.ahead if n >= 0 else self.astern):
            total = total * abs(n) + coefficient
        return math.copysign(max(total, 0.0), n) if n else 0.0


@dataclass(frozen=True)
class Thruster:
    name: str
    x: float = 0.0  # m, forward
    y: float = 0.0  # m, to port
    angle: float = 0.0  # rad, counter-clockwise from ahead; an azimuth command adds to it
    azimuth: bool = False
    azimuth_rate: float = math.inf  # rad/s
    azimuth_joint: str = ""
    curve: Curve = Curve()
    min: float = -math.inf  # in the command's unit
    max: float = math.inf
    lag: float = 0.0  # s, first order, on the command

    def clip(self, command: float) -> float:
        return min(max(command, self.min), self.max)

    def wrench(self, command: float, azimuth: float) -> Vec:
        force = self.curve.force(command)
        fx, fy = force * math.cos(self.angle + azimuth), force * math.sin(self.angle + azimuth)
        return (fx, fy, self.x * fy - self.y * fx)

    def force_limits(self) -> tuple[float, float]:
        """The most astern and ahead, in newtons."""
        low, high = (self.curve.force(n) if math.isfinite(n) else n for n in (self.min, self.max))
        return min(low, high), max(low, high)

    def command_for(self, force: float) -> float:
        """Invert the curve by bisection, within the limits."""
        if self.curve == Curve():
            return self.clip(force)
        low, high = max(self.min, -1e6), min(self.max, 1e6)
        if self.curve.force(low) > self.curve.force(high):
            low, high = high, low
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if self.curve.force(middle) < force else (low, middle)
        return high


def _read_curve(section: Section) -> Curve:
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


def read_thruster(section: Section, marine: bool) -> Thruster:
    curve = Curve()
    if "curve" in section:
        curve = _read_curve(section.section("curve", ("ahead", "astern", "table")))
    if curve.table:
        first, last = curve.table[0][0], curve.table[-1][0]
        low, high = section.number("min", first, first), section.number("max", last, high=last)
    else:
        high = section.number("max", math.inf)
        low = section.number("min", -high)
    if low >= high:
        raise InputError(f"{section.name('min')} must be less than max")
    azimuth = to_flag(section.raw("azimuth", False), section.name("azimuth"))
    if not azimuth and ("azimuth_rate_deg" in section or "azimuth_joint" in section):
        raise InputError(f"{section.name('azimuth')} must be true for a thruster that turns")
    side = -1.0 if marine else 1.0
    name = section.text("name")
    return Thruster(
        name=name,
        x=section.number("x", 0.0),
        y=side * section.number("y", 0.0),
        angle=side * section.angle("angle_deg", 0.0),
        azimuth=azimuth,
        azimuth_rate=math.radians(section.number("azimuth_rate_deg", math.inf, low=1e-3)),
        azimuth_joint=section.text("azimuth_joint", name),
        curve=curve,
        min=low,
        max=high,
        lag=section.number("lag", 0.0, 0.0, 600.0),
    )
