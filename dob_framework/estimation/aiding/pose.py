"""A position and a heading, as the way made good along the body's axes."""

import math

from dob_framework.estimation.aiding.measurement import POSE, Measurement
from dob_framework.estimation.aiding.sensor import Sensor
from dob_framework.estimation.models.errors import COLOURED
from dob_framework.estimation.models.motion import Motion
from dob_framework.vectors import ZERO, Vec, add, rotate, wrap


class Pose(Sensor):
    """Each step of the track is turned by the heading halfway along it, and added up.

    That keeps the three axes apart, and the position's noise as white as it was.
    """

    kind = POSE
    powers = (2, 2, 0)
    of_distance = True
    error = COLOURED

    def __init__(self) -> None:
        super().__init__()
        self._last: Vec | None = None
        self._way = ZERO

    def read(self, time: float, measurement: Measurement, motion: Motion) -> Vec:
        east, north, heading = measurement.value
        (x, y, before), self._last = self._last or (east, north, heading), (east, north, heading)
        turn = wrap(heading - before)
        arc = turn / 2 / math.sin(turn / 2) if turn else 1.0  # over its chord
        step = rotate((arc * (east - x), arc * (north - y), turn), -before - turn / 2)
        self._way = add(self._way, step)
        return self._way
