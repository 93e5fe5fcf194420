"""What the live check makes of a log's accelerometer."""

import math

from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.inertial import Inertial
from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import HUGE, Vec


class ImuLog:
    def __init__(self, intake: Intake) -> None:
        self._inertial, self._last = Inertial(intake), math.inf
        self.count = self.sound = 0  # readings
        self.seconds = 0.0
        self.faults: dict[str, float] = {}  # each with the s into the log at which it was sure

    def add(self, t: float, force: Vec, attitude: Attitude, marine: bool) -> None:
        if not abs(t) + math.hypot(*force) < HUGE:
            return
        dt, self._last = max(t - self._last, 0.0), t
        self.count, self.seconds = self.count + 1, self.seconds + dt
        self.sound += self._inertial.measure(dt, force, attitude, marine, False) is not None
        if fault := self._inertial.fault:
            self.faults.setdefault(fault, self.seconds)
