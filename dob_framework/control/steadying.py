"""The motion to steer by: the calm one while it is there, and else the measured one."""

import math
from typing import NamedTuple

from dob_framework.vectors import ZERO, Vec, add, rotate, scaled, wrap


class Motion(NamedTuple):
    pose: Vec
    velocity: Vec  # in body axes

    def after(self, seconds: float) -> "Motion":
        return Motion(add(self.pose, rotate(self.velocity, self.pose[2]), seconds), self.velocity)


class Steadying:
    """At a change from one to the other, their difference fades over `handover` seconds.

    The calm motion is passed over for that long at the start, when just which of its messages
    arrive depends on how soon the nodes find each other.
    """

    def __init__(self, handover: float) -> None:
        self._handover, self._age = handover, 0.0
        self._calm = False
        self._last: Motion | None = None
        self._gap = Motion(ZERO, ZERO)

    def step(self, dt: float, measured: Motion, calm: Motion | None) -> Motion:
        self._age += dt
        calm = calm if self._age > self._handover else None
        pose, velocity = calm or measured
        if self._last and self._calm != bool(calm):
            (x, y, heading), before = self._last.after(dt)
            gap = (x - pose[0], y - pose[1], wrap(heading - pose[2]))
            self._gap = Motion(gap, add(before, velocity, -1.0))
        else:
            kept = math.exp(-dt / self._handover)
            self._gap = Motion(scaled(self._gap.pose, kept), scaled(self._gap.velocity, kept))
        self._calm = bool(calm)
        self._last = Motion(add(pose, self._gap.pose), add(velocity, self._gap.velocity))
        return self._last
