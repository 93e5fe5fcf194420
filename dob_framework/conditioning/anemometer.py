"""The apparent wind, from readings that may spike, stop or stick."""

import math

Air = tuple[float, float]  # the air's velocity past the vessel in m/s, in ROS body axes

_FASTEST = 100.0  # m/s
_LIFE = 3.0  # s, on vessels up to 5 m: many anemometers report once a second
_STEADYING = 0.2  # s, on a vessel of 5 m
_TURNED = 0.5  # rad through which a vessel cannot turn and meet exactly the same wind
_SPIKE = 0.5  # of the speed, and at least 2 m/s


def from_bearing(speed: float, angle: float) -> Air:
    """From the speed, and the angle from the bow that the wind comes from."""
    if not (speed >= 0 and abs(angle) < 1e3):
        return (math.nan, math.nan)
    return (-speed * math.cos(angle), -speed * math.sin(angle))


class Anemometer:
    def __init__(self, time_scale: float) -> None:
        self._life, self._steadying = _LIFE * max(time_scale, 1.0), _STEADYING * time_scale
        self._last = 0j  # the last reading, as it came
        self._air, self._asked = 0j, 0.0
        self.time = -math.inf  # of the last reading
        self._turned = 0.0  # rad since the reading last changed

    @property
    def stuck(self) -> bool:
        return abs(self._turned) > _TURNED

    def add(self, t: float, air: Air) -> bool:
        """Whether the reading is usable."""
        if not math.hypot(*air) < _FASTEST:
            return False
        reading, dt = complex(*air), t - self.time
        if not -self._life < dt < self._life:
            self._air, self._turned = reading, 0.0
        else:
            if reading != self._last:
                self._turned = 0.0
            # A reading far from both before it waits for a second one like it.
            limit = max(_SPIKE * abs(self._air), 2.0)
            if min(abs(reading - self._air), abs(reading - self._last)) < limit:
                self._air -= math.expm1(-max(dt, 0.0) / self._steadying) * (reading - self._air)
        self._last = reading
        self.time = t
        return True

    def at(self, t: float, yaw_rate: float) -> Air | None:
        """None unless a live reading is recent."""
        dt, self._asked = t - self._asked, t
        if not abs(t - self.time) < self._life:
            return None
        if not self.stuck and self._last and 0 < dt < self._life:
            self._turned += yaw_rate * dt
        return None if self.stuck else (self._air.real, self._air.imag)
