"""From one sensor's measurements to the filter's observations."""

from typing import NamedTuple

from dob_framework.estimation.noise import Variance
from dob_framework.vectors import ZERO, Vec, add, made

SPAN = 0.0387  # s: faster samples are averaged over this long. No common period divides it.
UNHEARD = 1e12  # the variance of an axis that the sensor did not measure

_NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0)
_MEMORY = 100.0  # observations
_UNKNOWN_NOISE = 1e-2  # the variance of the first few, from which the noise cannot be told yet


class Observation(NamedTuple):
    """The mean of a few measurements, less what thrust and hull explain."""

    sensor: int
    time: float  # the mean of their times
    value: Vec
    variance: Vec  # of its white noise, as metered
    heading: float
    fresh: bool  # its step from the one before means nothing
    jolt: float = 0.0  # of the known force
    lost: bool = False  # nor was the motion followed up to it
    unrest: Vec = ZERO  # how far the waves had outgrown the model
    lean: Vec = ZERO  # the gravity along each axis


class Channel:
    """Averaging keeps the work from growing with the sensor's rate, and keeps vibration out."""

    def __init__(self, sensor: int) -> None:
        self._sensor, self._meters = sensor, [Variance(leaps=True) for _ in range(3)]
        self.variance: Vec = (_UNKNOWN_NOISE,) * 3  # of one measurement
        self.period = SPAN  # s between measurements
        self._metered, self._count, self.zero = 0, 1.0, ZERO
        self._points: list[tuple[float, float, float, float]] = []
        self.restart()

    def restart(self) -> None:
        self.start: float | None = None  # of the observation that is being gathered
        self._sums = _NOTHING  # of 1, the time since the start, and the three axes

    def go_back(self, variance: Vec) -> None:
        """To the noise that was metered before."""
        self.variance = variance
        for meter, each in zip(self._meters, variance, strict=True):
            meter.go_back(each)

    def add(self, time: float, value: Vec, heading: float, jolt: float) -> Observation | None:
        """An observation that is complete has yet to be `metered`."""
        fresh, start = self.start is None, time if self.start is None else self.start
        count, spans, u, v, r = self._sums
        span = time - start
        count, spans, u, v, r = count + 1.0, spans + span, u + value[0], v + value[1], r + value[2]
        if span < SPAN and not fresh:
            self._sums = (count, spans, u, v, r)
            return None
        self.start, self._sums, self._count = time, _NOTHING, count
        self.period = span / count or self.period
        (a, b, c), (x, y, n), heard = self.zero, self.variance, r == r  # a gyro may lack a rate
        value = (u / count - a, v / count - b, r / count - c if heard else 0.0)
        variance = (x / count, y / count, n / count if heard else UNHEARD)
        fields = (self._sensor, start + spans / count, value, variance, heading, fresh, jolt)
        return made(Observation, (*fields, False, ZERO, ZERO))

    def joined(self, observation: Observation, jump: Vec) -> Observation:
        """Take a jump of the sensor's zero out of this observation, and out of all later ones."""
        self.zero = add(self.zero, jump)
        return observation._replace(value=add(observation.value, jump, -1.0), fresh=False)

    def metered(self, observation: Observation) -> Observation:
        """With its own share in the noise, from third differences, which a force hardly touches."""
        sensor, time, value, (_, _, yaw), *rest = observation
        points = self._points = [*([] if observation.fresh else self._points[-3:]), (time, *value)]
        if len(points) < 4:
            return observation
        (t0, *p0), (t1, *p1), (t2, *p2), (t3, *p3) = points
        t01, t02, t03, t12, t13, t23 = t1 - t0, t2 - t0, t3 - t0, t2 - t1, t3 - t1, t3 - t2
        a, b = 1 / (t01 * t02 * t03), -1 / (t01 * t12 * t13)
        c, d = 1 / (t02 * t12 * t23), -1 / (t03 * t13 * t23)
        count, self._metered = self._count, self._metered + 1
        scale, few = count / (a * a + b * b + c * c + d * d), 1 + 8 / self._metered**2
        x, y, n = [
            few * meter.step(scale * (a * e + b * f + c * g + d * h) ** 2, _MEMORY)
            for meter, e, f, g, h in zip(self._meters, p0, p1, p2, p3, strict=True)
        ]
        self.variance = (x, y, n)
        variance = (x / count, y / count, n / count if yaw < UNHEARD else UNHEARD)
        return made(Observation, (sensor, time, value, variance, *rest))
