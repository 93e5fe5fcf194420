"""Standing in for a yaw rate that a driver leaves at zero."""

from dob_framework.conditioning.health import Health
from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import HUGE, Vec, wrap

_TURNED = 0.005  # rad by the heading, or ten times as much by a gyro, which drifts
_HELD = 1.0  # s for which a heading that repeats may just be waiting for its next reading


class YawRate:
    """Once the velocity has shown any yaw rate of its own, it is believed for good."""

    def __init__(self, intake: Intake, health: Health) -> None:
        self._intake, self._health = intake, health
        self.own = False
        self.missing = False
        self.source = "velocity"  # or "gyro" or "heading": where the last rate came from
        self._first: float | None = None  # heading
        self._pose: tuple[float, float] | None = None  # the time and heading of its last change
        self._by_heading = 0.0
        self._time: float | None = None
        self._by_gyro = 0.0  # rad
        self._agreement = 0.0  # of the gyro with the heading

    def fill(self, t: float, twist: Vec, marine: bool) -> Vec:
        """The twist, with a stand-in for a yaw rate that is zero or not a number."""
        if 0.0 < abs(twist[2]) < HUGE:
            self.own, self.missing, self.source = True, False, "velocity"
            return twist
        self.missing = self.missing or (twist[2] != 0.0 and abs(twist[0] + twist[1]) < HUGE)
        rate = self._at(t) if abs(t) < HUGE else None
        return twist if rate is None else (twist[0], twist[1], -rate if marine else rate)

    def _at(self, t: float) -> float | None:
        """The rate in ROS axes, for a velocity without one. None until the vessel has turned."""
        intake, dt, self._time = self._intake, 0.0 if self._time is None else t - self._time, t
        gyro, heading = intake.tilt.yaw_rate(t), intake.frames.heading(t, 0.0)
        if heading is not None:
            self._follow(intake.frames.pose_time, heading)
            self._first = heading if self._first is None else self._first
            turned = abs(wrap(heading - self._first)) > _TURNED
            self._agreement += (gyro or 0.0) * self._by_heading
        else:
            self._by_gyro += (gyro or 0.0) * min(abs(dt), _HELD)
            turned = abs(self._by_gyro) > 10 * _TURNED
        self.missing = self.missing or turned
        if not self.missing or (gyro is None and heading is None):
            return None
        # A gyro that is mounted upside down turns against the heading.
        source = self.source = "heading" if gyro is None or self._agreement < 0 else "gyro"
        text = f"the yaw rate stays 0 while the vessel turns, so it is taken from the {source}"
        self._health.warn("yaw rate", text)
        return gyro if source == "gyro" else self._by_heading

    def _follow(self, t: float, heading: float) -> None:
        before, old = self._pose or (t, heading)
        if t > before + 1e-3 and (heading != old or t > before + _HELD):
            self._by_heading, self._pose = wrap(heading - old) / (t - before), (t, heading)
        elif t < before or self._pose is None:
            self._pose = (t, heading)
