"""Roll and pitch rates, for a sensor on a mast, and a gyro's yaw rate."""

import math
from collections import deque
from typing import NamedTuple

from dob_framework.vectors import HUGE, wrap

_LIFE = 1.0  # s, as long as any attitude sensor takes between readings
_SAME_INSTANT = 1e-3  # s


class Attitude(NamedTuple):
    """In rad and rad/s. NaN for what the reading lacks."""

    roll: float = math.nan
    pitch: float = math.nan
    p: float = math.nan
    q: float = math.nan
    r: float = math.nan


class Tilt:
    """Many drivers leave what they do not measure at zero, so a zero gives way to other values."""

    def __init__(self) -> None:
        self._rates = [_Series(), _Series(), _Series()]
        self._angles = [_Series(), _Series()]
        self._heard_at = -math.inf

    def add(self, t: float, attitude: Attitude, marine: bool) -> None:
        signs = (1, -1, 1, -1, -1) if marine else (1, 1, 1, 1, 1)
        for series, value, sign in zip(self._angles + self._rates, attitude, signs, strict=True):
            if abs(value) < HUGE:
                series.add(t, sign * value)
        if any(abs(value) < HUGE for value in attitude[:4]):
            self._heard_at = t

    def rates(self, t: float) -> tuple[float, float] | None:
        """p and q in ROS axes. None if nothing recent is known of roll or pitch."""
        if abs(t - self._heard_at) > _LIFE:
            return None
        p, q = (
            rate.value(t) if rate.alive(t) else angle.slope(t) if angle.alive(t) else 0.0
            for rate, angle in zip(self._rates, self._angles, strict=False)
        )
        return p, q

    def angles(self, t: float) -> tuple[float, float] | None:
        """Roll and pitch in ROS axes, or None as above."""
        if abs(t - self._heard_at) > _LIFE:
            return None
        roll, pitch = (angle.value(t) if angle.alive(t) else 0.0 for angle in self._angles)
        return roll, pitch

    def yaw_rate(self, t: float) -> float | None:
        gyro = self._rates[2]
        return gyro.value(t, 0.0) if gyro.alive(t) else None


class _Series:
    def __init__(self) -> None:
        self._points: deque[tuple[float, float]] = deque(maxlen=3)

    def add(self, t: float, value: float) -> None:
        points = self._points
        if not value:
            return
        if points and not -_LIFE < t - points[-1][0] < _LIFE:
            points.clear()
        if not points or t - points[-1][0] > _SAME_INSTANT:
            points.append((t, value))

    def alive(self, t: float) -> bool:
        return bool(self._points) and abs(t - self._points[-1][0]) < _LIFE

    def value(self, t: float, reach: float = 2.0) -> float:
        """Carried to t along its last step, by at most `reach` such steps."""
        (before, old), (now, new) = self._points[-min(len(self._points), 2)], self._points[-1]
        steps = (t - now) / (now - before) if now > before else 0.0
        return new + (new - old) * min(max(steps, -reach), reach)

    def slope(self, t: float) -> float:
        """Of the parabola through the last three angles. A plain difference would lag."""
        if len(self._points) < 3:
            return 0.0
        (t0, a), (t1, b), (t2, c) = self._points
        first, second = wrap(b - a) / (t1 - t0), wrap(c - b) / (t2 - t1)
        t = min(max(t, t0), 2 * t2 - t0)
        return second + (second - first) * (2 * t - t1 - t2) / (t2 - t0)
