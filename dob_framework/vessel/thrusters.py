"""One thruster: where it sits, and the force that a command gives. ROS axes."""

import math
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_flag
from dob_framework.vectors import Vec
from dob_framework.vessel import curves, pulses, steering
from dob_framework.vessel.curves import Curve
from dob_framework.vessel.steering import Steering

_TURNING_KEYS = ("azimuth_rate_deg", "azimuth_joint", *steering.KEYS)
KEYS = (
    "name", "x", "y", "angle_deg", "azimuth", *_TURNING_KEYS,
    "curve", "min", "max", "lag", "channel", *pulses.KEYS,
)  # fmt: skip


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
    channel: int = 0  # the autopilot's output, counted from 1; the command is then a pulse width
    neutral: float = 0.0  # the command that gives no thrust
    steering: Steering = Steering()

    @property
    def plausible(self) -> tuple[float, float]:
        return pulses.plausible(self.min, self.max)

    def clip(self, command: float) -> float:
        """The command that is followed. With no pulse, or none that it knows, a motor stops."""
        if self.min <= command <= self.max:
            return command
        if self.channel and not self.plausible[0] <= command <= self.plausible[1]:
            return self.neutral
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
        if self.channel and not force:
            return self.neutral
        low, high = max(self.min, -1e6), min(self.max, 1e6)
        if self.curve.force(low) > self.curve.force(high):
            low, high = high, low
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if self.curve.force(middle) < force else (low, middle)
        return high


def read_thruster(section: Section, marine: bool) -> Thruster:
    curve, neutral = Curve(), 0.0
    if "curve" in section:
        curve = curves.read_curve(section.section("curve", curves.KEYS))
    channel = pulses.read_channel(section, "channel")
    if channel:
        curve, low, neutral, high = pulses.read_pulse_curve(section, curve)
    elif given := [key for key in pulses.KEYS if key in section]:
        raise InputError(f"{section.name(given[0])} is for pulse widths, so it needs a channel")
    elif curve.table:
        first, last = curve.table[0][0], curve.table[-1][0]
        low, high = section.number("min", first, first), section.number("max", last, high=last)
    else:
        high = section.number("max", math.inf)
        low = section.number("min", -high)
    if low >= high:
        raise InputError(f"{section.name('min')} must be less than max")
    azimuth = to_flag(section.raw("azimuth", False), section.name("azimuth"))
    if not azimuth and any(key in section for key in _TURNING_KEYS):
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
        channel=channel,
        neutral=neutral,
        steering=steering.read_steering(section, side),
    )
