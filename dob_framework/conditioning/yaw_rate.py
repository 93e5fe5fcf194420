"""Standing in for a yaw rate that a driver leaves at zero, or at NaN."""

from math import exp, nan

from dob_framework.conditioning.health import Health
from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import HUGE, Vec, wrap

_TURNED = 0.005  # rad by the heading, or ten times as much by a gyro, which drifts
_LONGEST_STEP = 1.0  # s over which a gyro's reading is added up
_MISSED = 2.5  # headings

# For a vessel of 5 m.
_MEMORY = 5.0  # s over which the gyro is held against the heading
_LATE = 0.15  # s by which either may lag the other
_SCALE = 0.05  # by which a gyro's scale may be off
_BIAS = 0.002  # rad/s, likewise
_SIGMAS = 4.0  # of the heading's noise


class YawRate:
    """Once the velocity has shown any yaw rate of its own, it is believed for good."""

    def __init__(self, intake: Intake, health: Health) -> None:
        self._intake, self._health, self._scale = intake, health, intake.vessel.time_scale
        self.own = self.missing = False
        self.source = "velocity"  # or "gyro" or "heading": where the last rate came from
        self._first: float | None = None  # heading
        self._time: float | None = None
        self._by_gyro = 0.0  # rad
        self._has_turned = False  # until then, nothing speaks against a rate of zero
        self._gyro = _GyroCheck(self._scale)
        intake.frames.wants_headings = True

    def fill(self, t: float, twist: Vec, marine: bool) -> Vec:
        """The twist, with a stand-in for a yaw rate that is zero or not a number."""
        if 0.0 < abs(twist[2]) < HUGE:
            self.own, self.missing, self.source = True, False, "velocity"
            self._intake.frames.wants_headings = False
            return twist
        if not abs(t) + abs(twist[0]) + abs(twist[1]) < HUGE:
            return twist
        rate = self._at(t, twist[2] != 0.0)
        if not self.missing:
            return twist
        if rate is None:
            return (twist[0], twist[1], nan)
        lack = "is not a number" if twist[2] else "stays 0 while the vessel turns"
        self._health.warn("yaw rate", f"the yaw rate {lack}, so it is taken from the {self.source}")
        if not self._gyro.agrees:
            text = "the gyro does not add up to the heading's turn, so it is not used"
            self._health.warn("gyro", f"{text}: check its sign, and that it is in rad/s")
        return (twist[0], twist[1], -rate if marine else rate)

    def _at(self, t: float, lacking: bool) -> float | None:
        """The rate in ROS axes, if anything gives it. A `lacking` one needs no turn to show."""
        intake, dt, self._time = self._intake, 0.0 if self._time is None else t - self._time, t
        headings, every = intake.frames.headings, intake.frames.every
        gyro, heading = intake.tilt.yaw_rate(t, every), None
        if headings.covers(t) and (
            t - headings.times[-1] < max(_MISSED * headings.interval, 2 * _LATE * self._scale)
        ):
            heading = headings.value(t, every)
            self._first = heading if self._first is None else self._first
            self._has_turned |= abs(wrap(heading - self._first)) > _TURNED
        else:
            self._by_gyro += (gyro or 0.0) * min(abs(dt), _LONGEST_STEP)
            self._has_turned |= self._first is None and abs(self._by_gyro) > 10 * _TURNED
        self._gyro.add(dt, gyro, heading, headings.stream.quantum)
        if gyro is not None and self._gyro.agrees:
            source, rate = "gyro", gyro
        elif heading is not None:
            source, rate = "heading", headings.difference(t, every)
        else:
            self.missing = self._has_turned or (self.missing and lacking)
            self.source = self.source if self.missing else "velocity"
            return None
        self.missing |= self._has_turned or lacking
        self.source = source if self.missing else self.source
        return rate


class _GyroCheck:
    """Whether a gyro adds up to the heading's turn, in sign and in size."""

    def __init__(self, time_scale: float) -> None:
        self._memory, self._late = _MEMORY * time_scale, _LATE * time_scale
        self._last: tuple[float, float] | None = None  # the rate and the heading
        self._turn = self._miss = self._drift = 0.0  # rad, lately
        self._step = self._noise = 0.0  # the last step's miss, and the heading's variance
        self._count = 0
        self.agrees = True

    def add(self, dt: float, rate: float | None, heading: float | None, quantum: float) -> None:
        last, self._last = self._last, None if rate is None or heading is None else (rate, heading)
        if last is None or self._last is None or not 0.0 < dt < self._memory:
            return
        (rate, heading), kept = self._last, exp(-dt / self._memory)
        turn = wrap(heading - last[1])
        step = dt * (rate + last[0]) / 2 - turn
        self._count += 1
        if self._count > 1:
            self._noise += ((step - self._step) ** 2 / 6 - self._noise) / min(self._count - 1, 50)
        self._step, self._drift = step, kept * self._drift + _BIAS * dt
        self._turn, self._miss = kept * self._turn + turn, kept * self._miss + step
        slack = _SIGMAS * self._noise**0.5 + quantum + self._drift + self._late * abs(rate)
        slack += _SCALE * abs(self._turn)
        if self._count > 2 and abs(self._miss) > slack:
            self.agrees = False
        elif 2 * abs(self._miss) < slack < 4 * _SCALE * abs(self._turn):
            self.agrees = True
