"""One thruster: where it sits, and the force that a command gives. ROS axes."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_flag
from dob_framework.vectors import ZERO, Vec, add
from dob_framework.vessel import curves, pulses, rudder, steering
from dob_framework.vessel.curves import Curve
from dob_framework.vessel.rudder import Rudder
from dob_framework.vessel.steering import Steering

_TURNING_KEYS = ("azimuth_rate_deg", "azimuth_joint", *steering.KEYS)
TRIM_KEYS = ("gain_ahead", "gain_astern", "force_lag")
KEYS = (
    "name", "x", "y", "angle_deg", "azimuth", *_TURNING_KEYS,
    "curve", "min", "max", "lag", "channel", *pulses.KEYS, "zero_thrust_speed", "rudder",
    *TRIM_KEYS,
)  # fmt: skip


class Trim(NamedTuple):
    """How a propeller differs from its curve and its lag, as a fit has found it."""

    ahead: float = 1.0  # the force that it gives, over that of its curve
    astern: float = 1.0
    lag: float = 0.0  # s, first order, on its force

    def gain(self, force: float) -> float:
        return self.ahead if force >= 0 else self.astern

    def then(self, other: "Trim") -> "Trim":
        """Two lags in a row act much as one of their sum."""
        return Trim(self.ahead * other.ahead, self.astern * other.astern, self.lag + other.lag)


@dataclass(frozen=True)
class Thruster:
    name: str
    x: float = 0.0  # m, forward
    y: float = 0.0  # m, to port
    angle: float = 0.0  # rad, counter-clockwise from ahead; an azimuth command adds to it
    azimuth: bool = False  # it takes an angle: its own, or its rudder's
    azimuth_rate: float = math.inf  # rad/s
    azimuth_joint: str = ""
    curve: Curve = Curve()
    min: float = -math.inf  # in the command's unit
    max: float = math.inf
    lag: float = 0.0  # s, first order, on the command
    channel: int = 0  # the autopilot's output, counted from 1; the command is then a pulse width
    neutral: float = 0.0  # the command that gives no thrust
    steering: Steering = Steering()
    loss: float = 0.0  # √N per m/s: how thrust falls with the speed of inflow
    rudder: Rudder | None = None
    trim: Trim = Trim()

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

    def wrench(self, command: float, azimuth: float, nu: Vec = ZERO) -> Vec:
        return self.wrench_of(self.push(command, azimuth, nu), azimuth, nu)

    def push(self, command: float, azimuth: float = 0.0, nu: Vec = ZERO) -> float:
        """The propeller's force along its shaft, negative astern."""
        force = self.curve.force(command)
        force *= self.trim.gain(force)
        return self.in_flow(force, 0.0 if self.rudder else azimuth, nu) if self.loss else force

    def propeller(self, wrench: Vec, push: float) -> Vec:
        """The part of its `wrench` that is not its rudder's."""
        return (push, 0.0, -self.y * push) if self.rudder else wrench

    def wrench_of(self, force: float, azimuth: float, nu: Vec) -> Vec:
        turn = 0.0 if self.rudder else azimuth
        fx, fy = force * math.cos(self.angle + turn), force * math.sin(self.angle + turn)
        own = (fx, fy, self.x * fy - self.y * fx)
        return add(own, self.rudder.wrench(azimuth, force, nu)) if self.rudder else own

    def in_flow(self, at_rest: float, turn: float, nu: Vec) -> float:
        """The thrust under way: T = a·n|n| - b·|n|·u, with the first term known.

        That is a thrust coefficient which falls in a line with the advance ratio, as in T. I.
        Fossen, Handbook of Marine Craft Hydrodynamics and Motion Control.
        """
        turning = math.sqrt(abs(at_rest) * self.trim.gain(at_rest))
        return at_rest - self.loss * turning * self._inflow(turn, nu)

    def at_rest(self, force: float, turn: float, nu: Vec) -> float:
        """The inverse of `in_flow`, with the propeller turning the way that it pushes."""
        if not self.loss or not force:
            return force
        lost = (
            self.loss * self._inflow(turn, nu) * math.copysign(self.trim.gain(force) ** 0.5, force)
        )
        return math.copysign((lost + math.sqrt(lost * lost + 4 * abs(force))) ** 2 / 4, force)

    def _inflow(self, turn: float, nu: Vec) -> float:
        (u, v, r), angle = nu, self.angle + turn
        return (u - r * self.y) * math.cos(angle) + (v + r * self.x) * math.sin(angle)

    def reach(self) -> Vec:
        """The most X, Y and N of each newton of its own thrust."""
        low = high = self.angle
        if self.azimuth and not self.rudder:
            low, high = (
                low + max(self.steering.low, -math.pi),
                high + min(self.steering.high, math.pi),
            )

        def most(a: float, b: float) -> float:
            """Of |a cos θ + b sin θ|, which peaks every half turn."""
            if low + (math.atan2(b, a) - low) % math.pi < high:
                return math.hypot(a, b)
            return max(abs(a * math.cos(end) + b * math.sin(end)) for end in (low, high))

        return (most(1.0, 0.0), most(0.0, 1.0), most(-self.y, self.x))

    def force_limits(self) -> tuple[float, float]:
        """The most astern and ahead, in newtons."""
        low, high = (self.curve.force(n) if math.isfinite(n) else n for n in (self.min, self.max))
        low, high = min(low, high), max(low, high)
        return low * self.trim.gain(low), high * self.trim.gain(high)

    def command_for(self, force: float) -> float:
        """Invert the curve by bisection, within the limits."""
        force /= self.trim.gain(force)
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
    side = -1.0 if marine else 1.0
    x, y = section.number("x", 0.0), side * section.number("y", 0.0)
    azimuth = to_flag(section.raw("azimuth", False), section.name("azimuth"))
    blade, sense = None, side
    if "rudder" in section:
        if azimuth or section.number("angle_deg", 0.0):
            raise InputError(f"{section.name('rudder')} needs a fixed propeller that points ahead")
        blade, sense = rudder.read_rudder(section.section("rudder", rudder.KEYS), x, y, side)
    elif not azimuth and any(key in section for key in _TURNING_KEYS):
        raise InputError(f"{section.name('azimuth')} must be true for a thruster that turns")
    name = section.text("name")
    thruster = Thruster(
        name=name,
        x=x,
        y=y,
        angle=side * section.angle("angle_deg", 0.0),
        azimuth=azimuth or blade is not None,
        azimuth_rate=math.radians(section.number("azimuth_rate_deg", math.inf, low=1e-3)),
        azimuth_joint=section.text("azimuth_joint", name),
        curve=curve,
        min=low,
        max=high,
        lag=section.number("lag", 0.0, 0.0, 600.0),
        channel=channel,
        neutral=neutral,
        steering=steering.read_steering(section, sense, blade is not None),
        rudder=blade,
    )
    trim = Trim(
        section.number("gain_ahead", 1.0, 1e-3, 1e3),
        section.number("gain_astern", 1.0, 1e-3, 1e3),
        section.number("force_lag", 0.0, 0.0, 600.0),
    )
    if "zero_thrust_speed" not in section:
        return replace(thruster, trim=trim)
    full = max(map(abs, thruster.force_limits()))
    if full == math.inf:
        raise InputError(f"{section.name('zero_thrust_speed')} holds at full thrust, so give max")
    loss = math.sqrt(full) / section.number("zero_thrust_speed", None, 0.01)
    return replace(thruster, loss=loss, trim=trim)
