"""An accelerometer and a gyro, as the velocity that they add up to.

Its error is a chain. The velocity's error grows by an offset, which is the accelerometer's bias and
the share of gravity that the tilt lets in. The offset grows by the gyro's bias, and in a turn by
the accelerometer's, since a bias turns with the hull and a tilt does not. It also follows the tilt,
as far as the two instruments differ in scale. The filter learns these from the other sensors, so
nothing has to be level, straight or at rest at the start.
"""

from collections.abc import Sequence
from math import isfinite, nan, sin, sqrt

import numpy as np

from dob_framework.estimation.aiding.measurement import INERTIAL, Measurement
from dob_framework.estimation.aiding.sensor import Sensor
from dob_framework.estimation.models.block import Block
from dob_framework.estimation.models.motion import Motion
from dob_framework.vectors import GRAVITY, ZERO, Vec

_WASHOUT = 0.05  # rad/s, far below the waves: slower heave is taken for bias


class Inertial(Sensor):
    kind = INERTIAL
    powers = (0, 0, 0, -1, -1, -1, 0, 0)
    drifts = True
    # The doubts are those of a cheap IMU that starts in a seaway.
    error = Block(
        "inertial error",
        dynamics=np.diag([1.0, 1.0, 0.0, 0.0], 1),
        output=(1.0, 0.0, 0.0, 0.0, 0.0),
        doubt=(0.0, 0.5, 0.05, 0.1, 0.01),
        usual=(1e-3, 1e-3, 1e-5, 0.0, 0.0),
        driven=((1, 3), (1, 4)),
    )

    def __init__(self) -> None:
        super().__init__()
        self._time, self._offset, self._tilt = nan, (0.0, 0.0), (0.0, 0.0)

    def adopt(self, errors: Sequence[Sequence[float]]) -> None:
        self._offset = (errors[0][1], errors[1][1])

    def read(self, time: float, measurement: Measurement, motion: Motion) -> Vec:
        fx, fy, fz, p, q, r, roll, pitch = measurement.value
        (x, y, z), (u, v, yaw_rate) = measurement.lever, motion.nu
        dt = time - self._time
        if not dt >= 0.0:
            self._gravity, self._velocity, self._heave_bias, self._age = (
                (fx, fy),
                (u, v, 0.0),
                0.0,
                0.0,
            )
        if measurement.fresh or not dt > 0.0:
            dt, self._acceleration, self._tilting = 0.0, ZERO, (0.0, 0.0)
        elif not isfinite(p + q):  # the angles stand in for a missing gyro
            p, q = (sin(now - was) / dt for now, was in zip((roll, pitch), self._tilt, strict=True))
        self._time, self._tilt, self._age, half = time, (roll, pitch), self._age + dt, dt / 2
        p, q = (p, q) if isfinite(p + q) else (0.0, 0.0)
        turn = r if isfinite(r) else yaw_rate
        swing_u, swing_v = q * z - turn * y, turn * x - p * z
        u, v = u + swing_u, v + swing_v

        # Gravity turns against the body. Only that turning needs to know where it really points.
        (gx, gy), (a, b) = self._gravity, self._tilting
        up_x, up_y = gx + dt * a + self._offset[0], gy + dt * b + self._offset[1]
        up_z = sqrt(max(GRAVITY**2 - up_x * up_x - up_y * up_y, 0.0))
        c, d = self._tilting = (turn * up_y - q * up_z, p * up_z - turn * up_x)
        gx, gy = self._gravity = (gx + half * (a + c), gy + half * (b + d))
        motion.lean = (gx, gy, 0.0)

        (speed_u, speed_v, w), (a, b, c) = self._velocity, self._acceleration
        washout, heave = _WASHOUT + 1 / (self._age + 2.0), w + dt * c
        self._heave_bias += dt * washout * washout * heave
        du, dv, dw = self._acceleration = (
            fx - gx + turn * v - q * heave,
            fy - gy + p * heave - turn * u,
            fz - up_z + q * u - p * v - self._heave_bias - 1.4 * washout * heave,
        )
        speed_u, speed_v = speed_u + half * (a + du), speed_v + half * (b + dv)
        self._velocity = (speed_u, speed_v, w + half * (c + dw))
        return (speed_u - swing_u, speed_v - swing_v, r)
