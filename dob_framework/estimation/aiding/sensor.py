"""What the filter must know of a kind of sensor."""

from collections.abc import Sequence
from math import sqrt
from typing import ClassVar

from dob_framework.estimation.aiding.channel import Channel
from dob_framework.estimation.aiding.measurement import Measurement
from dob_framework.estimation.models.block import Block
from dob_framework.estimation.models.motion import Motion
from dob_framework.estimation.noise import Rounding
from dob_framework.vectors import Vec


class Sensor:
    """Turns measurements into three numbers, for surge, sway and yaw, in the body's axes."""

    kind: ClassVar[str]
    powers: ClassVar[tuple[int, ...]]  # of √length, by which each entry grows with the vessel
    of_distance: ClassVar[bool] = False  # they are the way made good, and not the velocity
    error: ClassVar[Block]  # of those numbers, beside white noise
    drifts: ClassVar[bool] = False  # the first state of the error is its zero, which is not known

    def __init__(self) -> None:
        self.rounding = Rounding()  # of the numbers that it reads, if they are the sensor's own

    def noise(self, channel: Channel) -> Vec:
        """The standard deviation of the velocity that one measurement gives."""
        (u, v, r), gain = channel.variance, 2 / channel.period**2 if self.of_distance else 1.0
        return (sqrt(gain * u), sqrt(gain * v), sqrt(gain * r))

    def adopt(self, errors: Sequence[Sequence[float]]) -> None:
        """Hear what the filter makes of the states of `error`, on each axis."""

    def read(self, time: float, measurement: Measurement, motion: Motion) -> Vec:
        """`time` is when it was measured, on the clock of `motion`."""
        raise NotImplementedError
