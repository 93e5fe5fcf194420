"""An IMU's readings as measurements in the vessel's axes, unless its accelerometer is at fault."""

from math import atan2, cos, hypot, inf, isnan, nan, sin

from dob_framework.conditioning.accelerometer import SHOCK, AccelerometerCheck
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.liveness import FROZEN, Stream
from dob_framework.estimation.aiding.measurement import INERTIAL, Measurement
from dob_framework.vectors import HUGE, Vec, made, mirror, rotate

NO_TILT = "has lost its gyro and its attitude"

# For a vessel of 5 m.
_PROBATION = 2.0  # s of sound readings after a fault. It doubles with each relapse.
_LONGEST_PROBATION = 32.0  # s: several waves, each of which may saturate it anew


class Inertial:
    def __init__(self, intake: Intake) -> None:
        self._intake, scale = intake, max(intake.vessel.time_scale, 1.0)
        self._check = AccelerometerCheck(scale)
        self._least, self._most = _PROBATION * scale, _LONGEST_PROBATION * scale
        self._probation, self._sound, self._spell = 0.0, inf, 0.0  # s
        self._streams = [Stream() for _ in Attitude._fields]
        self._levelled = False  # it has told how the hull tilts
        self.fault = ""  # why it is left out, once that is sure

    def measure(
        self, dt: float, force: Vec, attitude: Attitude, marine: bool, fresh: bool
    ) -> Measurement | None:
        """None while it is left out. `dt` is the time since the reading before."""
        force = mirror(force) if marine else force
        roll, pitch, p, q, r = map(_live, self._streams, attitude)
        fault = self._check.fault(dt, force)
        if not isnan(p + q) or not isnan(roll + pitch):
            self._levelled = True
        elif self._levelled:  # gravity would pass for an acceleration
            fault = fault or NO_TILT
        if not self._believed(dt, fault):
            return None
        if marine:
            pitch, q, r = -pitch, -q, -r
        if yaw := self._intake.frames.yaw:
            force, (p, q, r) = rotate(force, yaw), rotate((p, q, r), yaw)
            x, y, z = rotate((-sin(pitch), sin(roll) * cos(pitch), cos(roll) * cos(pitch)), yaw)
            roll, pitch = atan2(y, z), atan2(-x, hypot(y, z))
        value = (*force, p, q, r, roll, pitch)
        return made(Measurement, (INERTIAL, value, 0.0, fresh, self._intake.imu_place))

    def _believed(self, dt: float, fault: str) -> bool:
        health = self._intake.health
        if fault and fault != SHOCK:
            if self._sound > self._probation:
                relapse = self._sound < self._probation + self._most
                self._probation = min(2 * self._probation, self._most) if relapse else self._least
                self._spell = self._spell if relapse else 0.0
            self._sound = 0.0
            if self._spell > self._least:  # a drop into the water is over by then
                self.fault = fault
                text = f"the accelerometer {fault}"
                health.warn(text, f"{text}, so it is left out until it recovers")
        else:
            self._sound += dt
        if fault or self._sound <= self._probation:
            self._spell += dt
            health.dropped["imu: accelerometer left out"] += 1
            return False
        self.fault = ""
        return True


def _live(stream: Stream, value: float) -> float:
    """NaN for a value that is missing or frozen. A driver leaves what it lacks at zero."""
    given = abs(value) < HUGE and (value or stream.changes)
    return value if given and stream.add(value) is not FROZEN else nan
