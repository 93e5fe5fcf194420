"""Thrusters that do not do as they are told."""

import math
from collections.abc import Sequence

from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_choice, to_flag
from dob_framework.vectors import ZERO, Vec, add
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.vessel import Vessel

KEYS = ("thruster", "start", "duration", "share", "stuck", "angle_deg")


class Breakdown:
    def __init__(self, section: Section, vessel: Vessel) -> None:
        names = [thruster.name for thruster in vessel.thrusters]
        numbers = [str(i + 1) for i in range(len(names))]
        word = section.text("thruster")
        if word in numbers and word not in names:
            word = names[numbers.index(word)]
        name = word if word in names else to_choice(word, section.name("thruster"), names)
        self.index = names.index(name)
        self.start = section.number("start", 0.0)
        self.end = self.start + section.number("duration", math.inf, 0)
        stuck = to_flag(section.raw("stuck", "angle_deg" in section), section.name("stuck"))
        self.share = section.number("share", 1.0 if stuck else None, 0, 1)
        thruster = vessel.thrusters[self.index]
        if stuck and not thruster.azimuth:
            raise InputError(f"{section.name('stuck')}: {name} does not turn, so it cannot stick")
        self.slot = vessel.command_names.index(f"{name}_angle") if stuck else None
        self.angle: float | None = None  # the command that it keeps to while it is stuck
        if "angle_deg" in section:
            self.angle = thruster.steering.command_for(section.angle("angle_deg"))


class Breakdowns:
    """The thrusters as they really are, beside the sound ones that the log describes."""

    def __init__(self, sections: list[Section], vessel: Vessel) -> None:
        self._faults = [Breakdown(section, vessel) for section in sections]
        self._thrusters, self._count = ThrusterSet(vessel.thrusters), len(vessel.thrusters)
        self._followed = idle_command(vessel)

    def advance(self, t: float, command: Sequence[float], dt: float, nu: Vec) -> Vec:
        """The mean wrench from t until t + dt."""
        shares, followed = [1.0] * self._count, list(command)
        for fault in self._faults:
            if fault.start <= t + dt / 2 < fault.end:
                shares[fault.index] *= fault.share
                if fault.slot is not None:
                    last = self._followed[fault.slot]
                    followed[fault.slot] = last if fault.angle is None else fault.angle
        self._followed, self._thrusters.nu = followed, nu
        self._thrusters.advance(followed, dt)
        total = ZERO
        for part, share in zip(self._thrusters.parts, shares, strict=True):
            total = add(total, part, share)
        return total


def idle_command(vessel: Vessel) -> list[float]:
    """The command for no thrust, with every angle at zero."""
    angles = [t.steering.command_for(0.0) for t in vessel.thrusters if t.azimuth]
    return [t.neutral for t in vessel.thrusters] + angles
