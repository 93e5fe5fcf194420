"""A measured velocity and yaw rate."""

from dob_framework.estimation.aiding.measurement import VELOCITY, Measurement
from dob_framework.estimation.aiding.sensor import Sensor
from dob_framework.estimation.models.errors import SMOOTHED
from dob_framework.estimation.models.motion import Motion
from dob_framework.vectors import Vec


class Velocity(Sensor):
    kind = VELOCITY
    powers = (1, 1, -1)
    error = SMOOTHED

    def read(self, time: float, measurement: Measurement, motion: Motion) -> Vec:
        u, v, r = measurement.value
        self.rounding.add(measurement.value)
        return (u, v, r)
