"""Roll and pitch rates, for a sensor on a mast, and a gyro's yaw rate."""

import math
from typing import NamedTuple

from dob_framework.conditioning.liveness import FINEST
from dob_framework.conditioning.series import Series, Swing
from dob_framework.vectors import HUGE

_LIFE = 1.0  # s, as long as any attitude sensor takes between readings
_RMS = 12**-0.5  # of a rounding's error, in its steps
# For a vessel of 5 m.
_SPEED = 0.02  # m/s by which a swing may be misjudged: about the noise of a receiver
_DISTANCE = 0.01  # m, likewise
_QUICKEST = 10.0  # rad/s: the estimator takes any quicker error for noise


class Attitude(NamedTuple):
    """In rad and rad/s. NaN for what the reading lacks."""

    roll: float = math.nan
    pitch: float = math.nan
    p: float = math.nan
    q: float = math.nan
    r: float = math.nan


class Tilt:
    """Many drivers leave what they do not measure at zero, so a zero gives way to other values.

    `every` is the time between uses, and `lever` the metres through which the tilt acts.
    """

    def __init__(self, time_scale: float = 1.0) -> None:
        self._angles = [Swing(time_scale, _LIFE, True) for _ in range(2)]
        self._rates = [Swing(time_scale, _LIFE, False) for _ in range(2)]
        self._gyro = Series(time_scale, _LIFE, False)
        self._series = (*self._angles, *self._rates, self._gyro)
        self._speed, self._distance = _SPEED * time_scale, _DISTANCE * time_scale**2
        self._quickest, self._heard_at = _RMS * _QUICKEST / time_scale, -math.inf

    @property
    def given(self) -> bool:
        """Whether any roll or pitch has ever come."""
        return any(series.times for series in self._series[:4])

    @property
    def gyros(self) -> tuple[Series, ...]:
        """p, q and r."""
        return self._series[2:]

    def add(self, t: float, attitude: Attitude, marine: bool) -> None:
        signs = (1, -1, 1, -1, -1) if marine else (1, 1, 1, 1, 1)
        for series, value, sign in zip(self._series, attitude, signs, strict=True):
            if abs(value) < HUGE:
                if value or (series.times and _rounds_to_zero(series)):
                    series.add(t, sign * value, sign * value)
                if series is not self._gyro:
                    self._heard_at = t

    def rates(self, t: float, every: float = 0.0, lever: float = 0.0) -> tuple[float, float] | None:
        """p and q in ROS axes. None unless both are known well enough, or have never been given."""
        if abs(t - self._heard_at) > _LIFE:
            return None
        most = self._speed / (abs(lever) or 1 / HUGE)
        p = _rate(self._rates[0], self._angles[0], t, every, most, self._quickest)
        q = _rate(self._rates[1], self._angles[1], t, every, most, self._quickest)
        return None if p is None or q is None else (p, q)

    def angles(
        self, t: float, every: float = 0.0, lever: float = 0.0
    ) -> tuple[float, float] | None:
        """Roll and pitch in ROS axes, or None as above."""
        most = self._distance / (abs(lever) or 1 / HUGE)
        if abs(t - self._heard_at) > _LIFE or any(
            angle.times and angle.value_doubt(t) + angle.stream.rounding * _RMS > most
            for angle in self._angles
        ):
            return None
        roll, pitch = (angle.value(t, every) if angle.times else 0.0 for angle in self._angles)
        return roll, pitch

    def yaw_rate(self, t: float, every: float = 0.0) -> float | None:
        gyro = self._gyro
        return gyro.value(t, every, 0.0) if gyro.covers(t) else None


def _rounds_to_zero(series: Series) -> bool:
    """Whether a zero is the next value of a rounded signal, and not a placeholder."""
    stream = series.stream
    if abs(stream.value) < FINEST:
        return True
    if len(stream.changes) < 2 or abs(stream.value) > 2.1 * abs(stream.value - stream.changes[-2]):
        return False
    if not stream.run:
        stream.weigh()
    return bool(stream.quantum) or stream.stride <= 1.0


def _rate(
    rate: Series, angle: Series, t: float, every: float, most: float, quickest: float
) -> float | None:
    """From whichever of the two leaves less doubt. A rate that has never changed is no reading."""
    if not (rate.times or angle.times):
        return 0.0
    by_rate = math.inf
    if len(rate.stream.changes) > 1 or len(angle.stream.changes) < 2:
        by_rate = rate.value_doubt(t) + rate.stream.rounding * _RMS
    if by_rate:
        jitter = angle.stream.rounding / (angle.interval or 1.0)
        by_angle = angle.slope_doubt(t) + angle.stream.rounding * quickest
        if by_angle < most and (by_rate > most or by_angle + jitter < by_rate):
            return angle.slope(t, every)
    return rate.value(t, every) if by_rate < most else None
