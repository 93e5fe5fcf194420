"""The self-tuning estimator: the slope of the unexplained velocity, by a bank of Kalman filters."""

from math import sqrt

from dob_framework.estimation.adaptive.bank import FilterBank
from dob_framework.estimation.adaptive.drift import Block, Drift
from dob_framework.estimation.base import LEAST_SAMPLES, Output
from dob_framework.vectors import ZERO, Vec, add
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel


def force_covariance(hull: Hull, variance: Vec) -> tuple[float, ...]:
    """M diag(variance) Mᵀ, by rows."""
    u, v, r = variance
    yn = hull.m22 * hull.m32 * v + hull.m23 * hull.m33 * r
    yy, nn = hull.m22**2 * v + hull.m23**2 * r, hull.m32**2 * v + hull.m33**2 * r
    return (hull.m11**2 * u, 0.0, 0.0, 0.0, yy, yn, 0.0, yn, nn)


class Adaptive:
    def __init__(self, vessel: Vessel, nu: Vec) -> None:
        self._hull = vessel.hull
        self.drift = Drift(vessel, nu)
        self.block: Block | None = None  # the one that the last step completed
        self._bank = FilterBank(vessel, 0.0)
        self._samples = self._blocks = 0
        self._acceleration = self._rate = self._slow = ZERO
        self._covariance: tuple[float, ...] = (0.0,) * 9

    def skip(self, dt: float, nu: Vec) -> None:
        self.drift.skip(dt, nu)

    def step(self, dt: float, nu: Vec, tau: Vec) -> Output:
        self._samples += 1
        block = self.drift.step(dt, nu, tau, self._acceleration)
        self.block = block if self._samples >= LEAST_SAMPLES else None
        if self.block is not None:
            mean, square = self._bank.update(self.block)
            _, level, trend, wave, wave_rate = mean.tolist()
            self._acceleration, self._rate = add(level, wave), add(trend, wave_rate)
            self._slow = self._hull.times_mass(level)
            (x, y, n), (xx, yy, nn) = self._acceleration, square.tolist()
            variance = (abs(xx - x * x), abs(yy - y * y), abs(nn - n * n))
            self._covariance = force_covariance(self._hull, variance)
            self._blocks += 1
        now = add(self._acceleration, self._rate, self.drift.time - self._bank.time)
        u, v, r = self.drift.meter.variance
        noise = (sqrt(u), sqrt(v), sqrt(r))
        settled = self._blocks > 2
        return Output(
            self._hull.times_mass(now), self._slow, settled, noise, None, self._covariance
        )
