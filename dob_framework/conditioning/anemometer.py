"""The apparent wind, from readings that may burst, stop or stick."""

import math
from cmath import phase, rect

from dob_framework.conditioning.liveness import FROZEN, Stream, together
from dob_framework.conditioning.windage import QUICK, SLOW, Windage
from dob_framework.vectors import ZERO, Vec

Air = tuple[float, float]  # the air's velocity past the vessel in m/s, in ROS body axes

_FASTEST = 100.0  # m/s
_LIFE = 3.0  # s, on vessels up to 5 m: many anemometers report once a second
_STEADYING = 0.2  # s, on a vessel of 5 m
_TURNED = 0.5  # rad through which a vessel cannot turn and meet exactly the same wind
_SIGMAS = 4.0
_SLIGHT = 0.5  # m/s: a change that any wind may make at once
_GUSTY = 0.2  # the gusts' share of the wind, until they have been measured
_MEMORY = 6.0  # times the span of the mean wind, over which they are
_SQUALL = 10.0  # m/s: a wind seldom gains more at once, whatever vessel it meets
_TRUST = 1.5  # the log-odds that a small gain along the wind is real, before the hull can tell
_STAND_IN = 0.3  # of that span, for which the mean wind stands in for a doubted one


def from_bearing(speed: float, angle: float) -> Air:
    """From the speed, and the angle from the bow that the wind comes from."""
    if not (speed >= 0 and abs(angle) < 1e3):
        return (math.nan, math.nan)
    return (-speed * math.cos(angle), -speed * math.sin(angle))


class Anemometer:
    """A reading that breaks with the wind's own past is doubted until the motion bears it out.

    Waiting for the hull would make it no quicker than the estimator. So a rising wind counts
    meanwhile by its chance of being real, and the mean wind stands in for the rest.
    """

    def __init__(self, time_scale: float, windage: Windage | None = None) -> None:
        self._life, self._steadying = _LIFE * max(time_scale, 1.0), _STEADYING * time_scale
        self._quick, self._slow, self._windage = QUICK * time_scale, SLOW * time_scale, windage
        self._axes, self._frozen = (Stream(), Stream()), False
        self._last = self._air = self._mean = 0j  # as it came, steadied, and over a long time
        self._gusts = self._jitter = 0.0  # the mean squares about that mean, and of a step
        self._count = self._doubts = 0  # readings that were believed, and not believed since
        self.time = self._believed_at = -math.inf  # of the last reading, and the last good one
        self._unfelt_at, self._asked = 0.0, -math.inf
        self._velocity, self._broken = 0j, False
        self._chance = 0.0  # that the doubted readings are real
        self._turned = 0.0  # rad since the reading last changed

    @property
    def stuck(self) -> bool:
        return self._frozen or abs(self._turned) > _TURNED

    def add(self, t: float, air: Air) -> bool:
        """Whether the reading is usable."""
        if not math.hypot(*air) < _FASTEST:
            return False
        reading, dt = complex(*air), t - self.time
        self._frozen = together(*self._axes, *air) is FROZEN and bool(reading)
        if not -self._life < dt < _MEMORY * self._slow:
            self._start_from(t, reading)
        elif self._is_likely(reading, max(dt, 0.0)):
            self._believe(t, reading, max(dt, 0.0))
        else:
            self._doubt(t, reading, max(dt, 0.0))
        if reading != self._last:
            self._turned = 0.0
        self._last, self.time = reading, t
        return True

    def at(self, t: float, yaw_rate: float, nu: Vec = ZERO, tau: Vec | None = None) -> Air | None:
        """None unless a good reading is recent. `nu` and `tau` are the motion's testimony."""
        dt, self._asked = t - self._asked, t
        before, self._velocity = self._velocity, complex(nu[0], nu[1])
        if 0 < dt < self._life:
            turn = rect(1.0, -yaw_rate * dt)
            self._mean = (self._mean + before) * turn - self._velocity
            if self._doubts > 1:
                self._air = (self._air + before) * turn - self._velocity
            if self._windage:
                self._windage.add(dt, nu, tau, self._last, turn, self._doubts > 0)
            if self._doubts > 1:  # one reading alone is a spike
                self._stand_in(dt, tau is not None)
            if self._last and not self.stuck:
                self._turned += yaw_rate * dt
        # One sample without a wind tells the learner not to pass the step on.
        broken, self._broken = self._broken, False
        stale = self.time - self._believed_at > _STAND_IN * self._slow and self._chance < 0.5
        stale = stale or abs(t - self.time) > self._life
        return None if broken or stale or self.stuck else (self._air.real, self._air.imag)

    def _stand_in(self, dt: float, witnessed: bool) -> None:
        gain, self._chance = self._last - self._mean, 0.0
        if self._windage and witnessed:
            rising = math.cos(phase(gain) - phase(self._mean))
            odds = _TRUST * rising - abs(gain / _SQUALL) ** 2 + self._windage.evidence()
            self._chance = (1 + math.tanh(odds / 2)) / 2
        off = self._mean + self._chance * gain - self._air
        quick = self._chance > 0.5 or abs(off) ** 2 > _SIGMAS * self._gusts
        self._air -= math.expm1(-dt / (self._steadying if quick else self._slow)) * off

    def _start_from(self, t: float, reading: complex) -> None:
        self._air = self._mean = reading
        self._gusts = self._jitter = (_GUSTY * abs(reading)) ** 2
        self._count, self._doubts, self._believed_at, self._turned = 4, 0, t, 0.0

    def _is_likely(self, reading: complex, dt: float) -> bool:
        """A burst ends with a step back, or when it meets the wind that stands in for it."""
        wandered = 2 * self._gusts * min(dt / self._slow, 1.0)
        step = _SIGMAS * math.sqrt(self._jitter + wandered) + _SLIGHT
        off = abs(reading - self._air)
        if self._doubts > 1:
            near = off < step / 2 or off + step < abs(self._last - self._air)
        else:
            near = off < step
        band = _SIGMAS * math.sqrt(self._gusts) + _SLIGHT
        return near and (abs(reading - self._mean) < band or self._felt(reading))

    def _felt(self, air: complex) -> bool:
        return self._windage is not None and self._windage.felt(self._mean, air)

    def _is_borne_out(self, windage: Windage, t: float, reading: complex) -> bool:
        """A wind that has changed for good, by too little to be felt, is believed in the end."""
        mean, lasting = self._mean, t - self._believed_at > _MEMORY * self._slow
        if windage.felt(mean, reading) or windage.belies(mean, reading):
            return True
        return lasting and windage.could_miss(mean, reading)

    def _believe(self, t: float, reading: complex, dt: float) -> None:
        self._count += 1
        share = max(dt / (dt + _MEMORY * self._slow), 1 / self._count)
        gust = min(abs(reading - self._mean) ** 2, _SIGMAS * self._gusts + _SLIGHT**2)
        self._gusts += share * (gust - self._gusts)
        self._mean += dt / (dt + self._slow) * (reading - self._mean)
        if self._doubts > 1 and self._chance < 0.5:
            self._air, self._broken = reading, True
        else:
            self._jitter += share * (abs(reading - self._air) ** 2 - self._jitter)
            self._air -= math.expm1(-dt / self._steadying) * (reading - self._air)
        self._doubts, self._believed_at, self._chance = 0, t, 0.0

    def _doubt(self, t: float, reading: complex, dt: float) -> None:
        self._doubts, windage = self._doubts + 1, self._windage
        if self._doubts == 1 or not (windage and self._is_borne_out(windage, t, reading)):
            self._unfelt_at = t
        elif t - self._unfelt_at > self._quick:
            windage.settle()
            self._mean = reading
            self._believe(t, reading, dt)
