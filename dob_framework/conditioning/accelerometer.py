"""Whether an accelerometer can be believed: its readings must be gravity plus a live motion."""

from math import hypot, sqrt

from dob_framework.conditioning.liveness import FROZEN, Stream
from dob_framework.vectors import GRAVITY, ZERO, Vec, blend

DEAD = "is dead"
STUCK = "is saturated or stuck"
IN_G = "reads in g, not in m/s²"
NO_GRAVITY = "reads without gravity"
UPSIDE_DOWN = "is upside down"
NOT_GRAVITY = "is saturated, on its side or in another unit"
SHOCK = "felt a shock"

_HEAVE = GRAVITY / 2  # a vessel that heaves by more is leaving the water
_SIGMAS = 4.0  # of the vibration
_SHAKE_MEMORY = 50  # readings


class AccelerometerCheck:
    def __init__(self, time_scale: float) -> None:
        self._memory = max(time_scale, 1.0)  # s: long enough to even out a slam
        self._axes = (Stream(), Stream())
        self._mean, self._span, self._up, self._shake = ZERO, 0.0, GRAVITY, 0.0

    def fault(self, dt: float, force: Vec) -> str:
        """Empty for a sound reading. `force` is in ROS axes, and `dt` since the reading before."""
        x, y, z = force
        self._span = min(self._span + dt, self._memory)
        mean = self._mean = blend(self._mean, force, dt / self._span if self._span > dt else 1.0)
        # A fault that sets in must be refused at once, long before it shows in the mean.
        most = _HEAVE + _SIGMAS * sqrt(self._shake)
        shock = abs(z - GRAVITY) > most or hypot(x, y) > _HEAVE + most
        self._shake += (min(abs(z - self._up), most) ** 2 / 2 - self._shake) / _SHAKE_MEMORY
        self._up = z
        stuck = _is_stuck(self._axes[0], x) + _is_stuck(self._axes[1], y)
        if stuck == 2 and abs(hypot(x, y, z) - 1.0) > 0.5 and z > -_HEAVE:
            return DEAD
        if hypot(mean[0], mean[1], mean[2] - GRAVITY) > _HEAVE:
            return _name(mean)
        return STUCK if stuck else SHOCK if shock else ""


def _is_stuck(axis: Stream, value: float) -> bool:
    """No hull is so still that an accelerometer never changes at all."""
    return axis.add(value) is FROZEN or (axis.run > 2 and len(axis.changes) == 1)


def _name(mean: Vec) -> str:
    for up, name in ((1.0, IN_G), (0.0, NO_GRAVITY), (-1.0, IN_G), (-GRAVITY, UPSIDE_DOWN)):
        if abs(mean[2] - up) < max(abs(up), 1.0) / 2 and hypot(mean[0], mean[1]) < _HEAVE:
            return name
    return NOT_GRAVITY
