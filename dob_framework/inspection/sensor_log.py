"""What the sensor checks need: the live detectors' verdicts, and an unbroken run of raw samples."""

import math
from array import array
from dataclasses import dataclass

import numpy as np

from dob_framework.conditioning.conditioner import Conditioner, Sample
from dob_framework.conditioning.health import FROZEN, ZEROED
from dob_framework.conditioning.stuck import HELD
from dob_framework.inspection.thinned import Array
from dob_framework.vectors import Vec

_MOST_ROWS = 100_000


@dataclass
class Outages:
    first: float  # s from the start of the log
    count: int = 0
    seconds: float = 0.0


class SensorLog:
    def __init__(self, conditioner: Conditioner) -> None:
        self._intake, self._stated = conditioner.intake, conditioner.delay
        self._values = array("d")
        self._time, self._cause = math.inf, ""  # of the last velocity, and of the last sample
        self.start = math.nan  # the first sample's stamp
        self.count = 0
        self.seconds = self.delay = 0.0  # the delay is that which the observer has measured
        self.outages: dict[str, Outages] = {}  # by cause
        self.has_yaw_rate = False

    @property
    def held(self) -> int:
        return self._intake.health.dropped[f"velocity: {HELD}"]

    def hear(self, sample: Sample) -> None:
        """What conditioning has made of a velocity."""
        self.start = sample.t if math.isnan(self.start) else self.start
        if sample.cause in (FROZEN, ZEROED):
            outages = self.outages.setdefault(sample.cause, Outages(self.seconds))
            outages.count += sample.cause != self._cause
            outages.seconds += max(sample.dt, 0.0)
        self._cause = sample.cause
        self.delay = sample.age if sample.age > self._stated else self.delay

    def add(self, sample: Sample, twist: Vec) -> None:
        """A velocity as it came."""
        t, nu, _, heading, *_ = sample
        self.has_yaw_rate = self.has_yaw_rate or bool(twist[2])
        self.seconds, self._time = self.seconds + max(t - self._time, 0.0), t
        self.count += 1
        if self.count <= _MOST_ROWS:
            rates = self._intake.tilt.rates(t) or (0.0, 0.0)
            self._values.extend((t, *twist, *nu, *rates, math.nan if heading is None else heading))

    def columns(self) -> tuple[Array, Array, Array, Array, Array]:
        """Time, the twist as sent, the velocity in the vessel's frame, (p, q), and the heading."""
        rows = np.array(self._values).reshape(-1, 10)
        return rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:9], rows[:, 9]
