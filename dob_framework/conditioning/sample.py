"""What conditioning hands on: one step in time, its thrust and what was measured in it."""

from collections.abc import Sequence
from typing import NamedTuple

from dob_framework.conditioning.anemometer import Air
from dob_framework.estimation.aiding.measurement import INERTIAL, Measurement
from dob_framework.vectors import ZERO, Vec, add


class Sample(NamedTuple):
    """An accepted velocity or IMU reading, in ROS axes at the model's origin."""

    t: float
    nu: Vec  # the last accepted velocity
    tau: Vec | None  # the mean known force since the sample before; None if the step is not usable
    heading: float | None
    dt: float = 0.0  # s since the sample before
    cause: str = ""  # why the step was not usable
    first: bool = False  # of its clock: nothing carries over from the samples before
    age: float = 0.0  # s from when it was measured to `t`
    air: Air | None = None  # the apparent wind
    measurements: tuple[Measurement, ...] = ()  # none stands for `nu` alone, as a velocity
    velocities: tuple["Sample", ...] = ()  # with the accelerometer: the samples without it
    rolling: Vec = ZERO  # the part of `tau` that comes from the roll
    parts: tuple[Vec, ...] = ()  # each thruster's part of `tau`, where it is commanded on its own
    pushes: Sequence[float] = ()  # each propeller's force along its shaft, negative astern

    @property
    def thrust(self) -> Vec | None:
        return self.tau and add(self.tau, self.rolling, -1.0)

    def refused(self, cause: str) -> "Sample":
        plain = tuple(each.refused(cause) for each in self.velocities)
        return self._replace(tau=None, cause=cause, velocities=plain)

    def hears(self, kind: str) -> bool:
        """Whether that sensor is in use, so that its last innovation still stands."""
        left_out = kind == INERTIAL and all(each.kind != kind for each in self.measurements)
        return not (self.cause or left_out)
