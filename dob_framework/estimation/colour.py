"""Noticing a velocity that the navigation system has already smoothed."""

import math
from collections import deque

from dob_framework.vectors import Vec

BLOCK = 0.0437  # s: the least time between steps. No common sample period divides it.
_LAG = 4  # blocks
_MEMORY = 150  # blocks
# Second differences over _LAG blocks, against those over one: the ratio of their powers is 1 for
# white noise, _LAG for a random walk, and more for anything smoother.
_WHITE, _SMOOTH = 1.7, 3.0
_NOISE_FREE = 140.0  # above what a second-order filter leaves, which is _LAG³
_ORDINARY_NOISE = 0.004  # m/s per √Hz, of a GNSS/INS
_CORRELATION_TIME = 0.7  # s
_RESOLUTION = 1e-16  # (m/s)²


class ColourMeter:
    """Smoothing hides a sensor's error from one sample to the next, but does not remove it.

    Such an error cannot be told from motion. So an axis whose roughness is not that of white noise
    is given the error that would build up from its jumps, and at least that of an ordinary sensor.
    """

    def __init__(self, arm: float, allow_noise_free: bool = False) -> None:
        """With `allow_noise_free`, a signal as smooth as a simulator's truth hides nothing."""
        smoothest = _NOISE_FREE if allow_noise_free else math.inf
        self._axes = [_Axis(_ORDINARY_NOISE / scale, smoothest) for scale in (1.0, 1.0, arm)]

    def skip(self) -> None:
        for axis in self._axes:
            axis.history.clear()

    def step(self, dt: float, z: Vec) -> Vec:
        """Take the unexplained velocity, and return the hidden noise in (m/s)² per Hz."""
        u, v, r = self._axes
        return (u.step(dt, z[0]), v.step(dt, z[1]), r.step(dt, z[2]))


class _Axis:
    def __init__(self, ordinary: float, smoothest: float) -> None:
        self.history: deque[tuple[float, float]] = deque(maxlen=2 * _LAG + 1)
        self._ordinary, self._smoothest = ordinary**2, smoothest
        self._time = 0.0
        self._near = self._far = _RESOLUTION

    def step(self, dt: float, z: float) -> float:
        self._time += dt
        history = self.history
        history.append((self._time, z))
        if len(history) > 2 * _LAG:
            near = _bend(history[-3], history[-2], history[-1])
            far = _bend(history[0], history[_LAG], history[-1])
            # The constants keep rounding errors, and a constant input, from counting as smooth.
            self._near += (near * near + _RESOLUTION - self._near) / _MEMORY
            self._far += (far * far + _RESOLUTION - self._far) / _MEMORY
        ratio = self._far / self._near
        if not _WHITE < ratio < self._smoothest:
            return 0.0
        share = min((ratio - _WHITE) / (_SMOOTH - _WHITE), 1.0)
        return share * share * (self._ordinary + self._near / (2 * dt) * _CORRELATION_TIME**2)


def _bend(a: tuple[float, float], b: tuple[float, float], c: tuple[float, float]) -> float:
    """The second difference of three (time, value) points, which is zero on a straight line."""
    return 2 * (a[1] + (c[1] - a[1]) * (b[0] - a[0]) / (c[0] - a[0]) - b[1])
