"""Roll and pitch rates, for a sensor on a mast, and a gyro's yaw rate."""

import math
from bisect import bisect_left
from typing import NamedTuple

from dob_framework.vectors import HUGE, wrap

_LIFE = 1.0  # s, as long as any attitude sensor takes between readings
_SAME_INSTANT = 1e-3  # s
_MOST_POINTS = 2000  # half of them span `_LIFE` at any rate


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
    """The past is kept, since a velocity or a fix comes later than the attitude of its own time."""

    def __init__(self) -> None:
        self._points: list[tuple[float, float]] = []

    def add(self, t: float, value: float) -> None:
        points = self._points
        if not value:
            return
        if points and not -_LIFE < t - points[-1][0] < _LIFE:
            points.clear()
        if not points or t - points[-1][0] > _SAME_INSTANT:
            points.append((t, value))
            if len(points) > _MOST_POINTS:
                del points[: _MOST_POINTS // 2]

    def alive(self, t: float) -> bool:
        return bool(self._points) and abs(t - self._points[-1][0]) < _LIFE

    def value(self, t: float, reach: float = 2.0) -> float:
        """Between two readings, or carried along the nearest step by at most `reach` such steps."""
        points = self._around(t, 2)
        (before, old), (now, new) = points[0], points[-1]
        steps = (t - now) / (now - before) if now > before else 0.0
        return new + (new - old) * min(max(steps, -1.0 - reach), reach)

    def slope(self, t: float) -> float:
        """Of the parabola through three angles. A plain difference would lag."""
        if len(self._points) < 3:
            return 0.0
        (t0, a), (t1, b), (t2, c) = self._around(t, 3)
        first, second = wrap(b - a) / (t1 - t0), wrap(c - b) / (t2 - t1)
        t = min(max(t, t0), 2 * t2 - t0)
        return second + (second - first) * (2 * t - t1 - t2) / (t2 - t0)

    def _around(self, t: float, count: int) -> list[tuple[float, float]]:
        points = self._points
        if t >= points[-1][0]:
            return points[-count:]
        end = min(max(bisect_left(points, (t, math.inf)) + 1, count), len(points))
        return points[max(end - count, 0) : end]
