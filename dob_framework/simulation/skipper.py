"""A scenario's own thrust: a script, and optionally a helmsman who holds a pose."""

import math

from dob_framework.control.allocation import usable_thrust
from dob_framework.control.station_keeping import StationKeeper
from dob_framework.files.section import Section, to_flag
from dob_framework.vectors import ZERO, Vec, add
from dob_framework.vessel.vessel import Vessel

KEYS = ("unit", "steps", "repeat", "sines", "hold", "targets", "weathervane", "lag", "commands")


class Skipper:
    def __init__(self, section: Section, vessel: Vessel, start: Vec) -> None:
        relative = section.choice("unit", ("newtons", "capacity")) == "capacity"
        self._unit = usable_thrust(vessel) if relative else (1.0, 1.0, 1.0)
        self._steps = section.rows("steps", 4)
        self._repeat = section.number("repeat", math.inf, 1e-3)
        self._sines = [
            (item.vector("amplitude"), math.tau / item.number("period", None, 1e-3))
            for item in section.sections("sines", ("amplitude", "period"))
        ]
        self._targets = [(-math.inf, start)] + [
            (t, (x, y, math.radians(heading))) for t, x, y, heading in section.rows("targets", 4)
        ]
        hold = to_flag(section.raw("hold", "targets" in section), section.name("hold"))
        self.weathervane = to_flag(section.raw("weathervane", False), section.name("weathervane"))
        self._helm = StationKeeper(vessel, start, weathervane=self.weathervane) if hold else None

    def target(self, t: float) -> Vec:
        """The pose to hold at t."""
        return next(pose for at, pose in reversed(self._targets) if at <= t + 1e-9)

    def thrust(self, t: float, dt: float, eta: Vec, nu: Vec) -> Vec:
        phase = (t + 1e-9) % self._repeat
        total = next(((x, y, n) for at, x, y, n in reversed(self._steps) if at <= phase), ZERO)
        for amplitude, omega in self._sines:
            total = add(total, amplitude, math.sin(omega * t))
        total = (total[0] * self._unit[0], total[1] * self._unit[1], total[2] * self._unit[2])
        if not self._helm:
            return total
        self._helm.target = self.target(t)
        return add(total, self._helm.step(dt, eta, nu))
