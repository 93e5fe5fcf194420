"""What the sensor checks need: the live detectors' verdicts, and an unbroken run of raw samples."""

import math
from array import array
from dataclasses import dataclass

import numpy as np

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.delay import DelayMeter
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.stuck import HELD, StuckWatch
from dob_framework.inspection.thinned import Array
from dob_framework.vectors import Vec

_MOST_ROWS = 100_000


@dataclass
class Outages:
    first: float  # s from the start of the log
    count: int = 0
    seconds: float = 0.0


class SensorLog:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._stuck = StuckWatch(intake.vessel, intake.frames)
        self._delays = DelayMeter(intake.vessel)
        self._values = array("d")
        self._last: tuple[float, str] | None = None  # time and verdict
        self.count = self.held = 0
        self.seconds = self.delay = 0.0
        self.outages: dict[str, Outages] = {}  # by cause
        self.has_yaw_rate = False

    def add(self, sample: Sample, twist: Vec) -> None:
        t, nu, tau, heading, *_ = sample
        tau = tau if tau and math.isfinite(tau[0]) else None
        self.has_yaw_rate = self.has_yaw_rate or bool(twist[2])
        verdict = self._stuck.judge(t, twist, nu, tau, self.has_yaw_rate)
        before, earlier = self._last or (t, "")
        self._last, dt = (t, verdict), max(t - before, 0.0)
        self.count += 1
        self.held += verdict == HELD
        if verdict not in ("", HELD):
            outages = self.outages.setdefault(verdict, Outages(self.seconds))
            outages.count += verdict != earlier
            outages.seconds += dt
        self.seconds += dt
        if verdict or tau is None:
            self._delays.skip()
        elif not self.delay:
            self.delay = self._delays.add(t, nu, tau)
        if self.count <= _MOST_ROWS:
            rates = self._intake.tilt.rates(t) or (0.0, 0.0)
            self._values.extend((t, *twist, *nu, *rates, math.nan if heading is None else heading))

    def columns(self) -> tuple[Array, Array, Array, Array, Array]:
        """Time, the twist as sent, the velocity in the vessel's frame, (p, q), and the heading."""
        rows = np.array(self._values).reshape(-1, 10)
        return rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:9], rows[:, 9]
