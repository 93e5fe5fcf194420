"""A rate of change from a noisy position or angle, with little lag and with white noise.

A Kalman filter has the value, its rate and the acceleration that the vessel's model does not
explain as its states. The filter's own rate is smooth, so an estimator would trust it too much.
What is passed on is how fast the filtered value moves, which is that rate plus a share of the
latest miss. Its noise can be measured, and is an upper bound on its error at low frequencies.
The filter is never slower than the best one, so the estimator still does the real smoothing.
"""

from enum import Enum
from math import exp, sqrt

from dob_framework.estimation.noise import Variance

_KNOWN = 10  # readings until the rate and the noise mean anything
_MEMORY = 60.0  # readings
_SIGMAS = 5.0
_USUAL = 0.1  # of the largest step: the unexplained acceleration to expect at a start
_FASTEST = 3.0  # bandwidth times step, beyond which the filter takes plain differences
_SLOW_SHARE = 1.3  # times the power of white misses within the bandwidth: beyond it, speed up
_PACE = 0.1  # of the bandwidth: how fast the filter's speed adapts
_QUIET, _QUIET_RUN = 3e-3, 3  # of the noise's power, and readings


class Step(Enum):
    FOLLOWED = 0
    STARTING = 1
    DOUBTED = 2  # the reading was passed over; the next shows whether it was an outlier
    SHIFTED = 3  # the readings have jumped, and go on as before from the new place
    LOST = 4  # the readings fit nothing before them, so the tracker must start anew


class Tracker:
    """Values are complex for the two axes of a position, and real for an angle."""

    def __init__(self, value: complex, change: float, most: float, axes: int, play: float) -> None:
        """The unexplained acceleration changes by `change` per √s at least, or steps by `most`.

        A noise within the `play` is the hull's own tremor, which comes and goes.
        """
        self.value, self.rate, self.unexplained = value, 0j, 0j
        self.measured = 0j  # the rate that is passed on
        self.may_jump = False  # set it before a reading that says nothing of the motion
        self._least = self._intensity = change * change
        self._most, self._axes, self._play = most, axes, play
        self._p: tuple[float, ...] = ()  # the covariance's upper triangle, over the noise's power
        self._noise, self._count, self._quiet = _Noise(value), 0, 0
        self._left, self._doubted = 0j, 0j  # what the last reading missed by, after its update
        self._power = self._miss_power = 0.0  # of the misses' changes, and of the misses
        self._slow, self._spread, self._bandwidth = 0j, 1.0, 0.0

    def step(self, dt: float, moved: complex, gained: complex, reading: complex) -> Step:
        """`moved` and `gained` are what the model's acceleration adds to the value and the rate."""
        self._count += 1
        self.value += dt * (self.rate + dt / 2 * self.unexplained) + moved
        self.measured = self.rate = self.rate + dt * self.unexplained + gained
        self._predict_covariance(dt)
        announced, self.may_jump = self.may_jump, False
        if announced and self._count > _KNOWN:
            return self._go_on_from(reading)
        miss = reading - self.value
        step = self._judge(dt, miss)
        if step is Step.SHIFTED:
            shift = (miss + self._doubted) / 2 - self._left
            self.value, miss = self.value + shift, miss - shift
        if step is Step.DOUBTED or step is Step.LOST:
            self._doubted = miss
            return step
        if self._doubted:
            self._doubted = 0j
            self._noise.skip(reading)
        elif self._has_gone_quiet(dt, reading, gained):
            return Step.LOST
        self._correct(dt, miss)
        return step

    def _go_on_from(self, reading: complex) -> Step:
        """Keep the rate, and forget the value."""
        self.value, self._left, self._doubted = reading, 0j, 0j
        self._p = (1.0, 0.0, 0.0, *self._p[3:])
        self._noise.skip(reading)
        return Step.SHIFTED

    def _predict_covariance(self, dt: float) -> None:
        variance = self._noise.variance / self._axes
        self._bandwidth = min((self._intensity / (variance * dt)) ** (1 / 6), _FASTEST / dt)
        q, h = self._bandwidth**6 * dt * dt, dt * dt / 2
        # At the start any rate is possible, and an acceleration is given no weight yet.
        xx, xv, xa, vv, va, aa = self._p or (1.0, 0.0, 0.0, 1e6 / dt**2, 0.0, 0.0)
        if self._count < 4:  # the noise is not known yet
            q = 0.0
        elif self._count == 6:  # by now it is known well enough to weigh a steady force against
            aa += (_USUAL * self._most) ** 2 / variance
        a, b, c = xx + dt * xv + h * xa, xv + dt * vv + h * va, xa + dt * va + h * aa
        d = va + dt * aa
        self._p = (
            a + dt * b + h * c + q * h * h / 5,
            b + dt * c + q * dt * h / 4,
            c + q * h / 3,
            vv + dt * (va + d) + q * dt * dt / 3,
            d + q * dt / 2,
            aa + q,
        )

    def _judge(self, dt: float, miss: complex) -> Step:
        """By the change of the miss, since a sudden force makes the miss itself grow large."""
        change, spread = abs(miss - self._left), self._p[0] + 1.0
        if self._count > _KNOWN:
            limit = _SIGMAS * sqrt(self._power * max(spread / self._spread, 1.0))
            limit += self._most * dt * dt
            if change > limit:
                if not self._doubted:
                    return Step.DOUBTED
                return Step.SHIFTED if abs(miss - self._doubted) < limit else Step.LOST
        if self._count > 2:
            share = 1 / min(self._count - 2, _MEMORY)
            self._power += share * (change * change - self._power)
            self._spread += max(share, 0.2) * (spread - self._spread)
        return Step.FOLLOWED if self._count > _KNOWN else Step.STARTING

    def _has_gone_quiet(self, dt: float, reading: complex, gained: complex) -> bool:
        """When RTK locks, the error that the old noise left behind would pass for motion."""
        before = self._noise.variance
        square = self._noise.add(dt, reading, gained)
        quiet = self._axes > 1 and self._bandwidth * dt < 1 and 0 < square < _QUIET * before
        self._quiet = self._quiet + 1 if quiet and before > self._play**2 else 0
        return self._quiet >= _QUIET_RUN and self._count > _KNOWN

    def _correct(self, dt: float, miss: complex) -> None:
        xx, xv, xa, vv, va, aa = self._p
        k0, k1, k2 = xx / (xx + 1), xv / (xx + 1), xa / (xx + 1)
        self._p = (k0, k1, k2, vv - k1 * xv, va - k1 * xa, aa - k2 * xa)
        self.measured += k0 * miss / dt
        self.value += k0 * miss
        self.rate += k1 * miss
        self.unexplained += k2 * miss
        self._left = (1 - k0) * miss
        if self._count > _KNOWN:
            self._keep_pace(min(self._bandwidth * dt, 0.3), miss)

    def _keep_pace(self, share: float, miss: complex) -> None:
        """Misses that lean one way for long mean that the filter is too slow, as in waves."""
        self._slow += share * (miss - self._slow)
        white = self._noise.variance * (self._spread * share / (2 - share))
        excess = min(abs(self._slow) ** 2 / white, 30.0) - _SLOW_SHARE
        intensity = self._intensity * exp(_PACE * share * excess)
        self._intensity = min(max(intensity, self._least), 1e6 * self._least)


class _Noise:
    """The power of the readings' noise, from their third differences less the model's."""

    def __init__(self, value: complex) -> None:
        self.variance, self._meter = 1e-18, Variance()
        self.skip(value)

    def skip(self, value: complex) -> None:
        self._value = value
        self._steps: list[tuple[float, complex, complex]] = []  # dt, mean rate and gain of rate

    def add(self, dt: float, value: complex, gained: complex) -> float:
        """Return this reading's own evidence, or 0 if it has too few before it."""
        steps = self._steps = [*self._steps[-2:], (dt, (value - self._value) / dt, gained)]
        self._value = value
        if len(steps) < 3:
            return 0.0
        (h1, v1, g1), (h2, v2, g2), (h3, v3, g3) = steps
        a, b = 2 / (h2 + h3), 2 / (h1 + h2)
        jump = a * (v3 - v2 - (g2 + g3) / 2) - b * (v2 - v1 - (g1 + g2) / 2)
        weights = (a / h3, a / h3 + (a + b) / h2, (a + b) / h2 + b / h1, b / h1)
        square = abs(jump) ** 2 / sum(weight * weight for weight in weights)
        self.variance = self._meter.step(square, _MEMORY)
        return square
