"""What the cascade learns of the sea and its sensor, with `adaptive`'s tuner, and does with it."""

from math import expm1, inf, pi

from dob_framework.estimation.aiding.channel import Channel
from dob_framework.estimation.aiding.velocity import Velocity
from dob_framework.estimation.base import Sea
from dob_framework.estimation.cascade.pace import IN_WAVES, WORTH, Pace, at_cut_off, best_pace
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.models.jolt import LEAST_DOUBT
from dob_framework.estimation.models.motion import linear_drag
from dob_framework.estimation.models.stack import Layout
from dob_framework.estimation.noise import Rounding
from dob_framework.estimation.tuning.summary import summarise
from dob_framework.estimation.tuning.tuner import Tuner
from dob_framework.vectors import ZERO, Vec, blend
from dob_framework.vessel.vessel import Vessel

_REST = 15.87  # the most seconds between fits
_NEW_NOISE = 3.0  # the change in its variance that is worth a new pace
_USUAL_PERIOD = 2.0  # s, of waves about as long as the vessel
_BELOW_WAVES = 5.0  # the waves' frequency over the cut-off of the slow part


class Follower:
    def __init__(self, vessel: Vessel) -> None:
        self._vessel, self._drag = vessel, linear_drag(vessel.hull)
        self._channel, self._rounding = Channel(0), Rounding()
        self._tuner = Tuner(Layout(vessel, [Velocity]), self._rounding, _REST)
        self.sea: Sea | None = None
        self.pace: Pace | None = None
        self.hidden = ZERO  # the density of the sensor's coloured error, in (m/s)² per Hz
        self._time = self._heading = self._paced_for = 0.0
        self._delta = self._halfway = self._slow = self._steady = ZERO
        self._changing = inf

    def skip(self, dt: float) -> None:
        self._time += dt
        self._channel.restart()

    def learn(self, dt: float, unexplained: Vec, nu: Vec, jolt: float) -> bool:
        """Take the acceleration that thrust and hull do not explain. True means a new fit."""
        (u, v, r), (a, b, c), (x, y, n) = self._delta, self._drag, unexplained
        half = dt / 2
        self._delta = (
            u + dt * (x - a * u) / (1 + a * half),
            v + dt * (y - b * v) / (1 + b * half),
            r + dt * (n - c * r) / (1 + c * half),
        )
        self._time, self._heading = self._time + dt, self._heading + dt * nu[2]
        self._rounding.add(nu)
        observation = self._channel.add(self._time, self._delta, self._heading, jolt)
        if not (observation and self._tuner.add(self._channel.metered(observation))):
            return False
        self.sea = summarise(self._tuner.model, self._vessel)
        self.hidden, self._changing = at_cut_off(self._tuner.model)
        return True

    def outdated(self, variance: Vec) -> bool:
        """A quick pace must not meet loud noise."""
        paced_for = self._paced_for
        return (
            paced_for > 0
            and not 1 / _NEW_NOISE < (variance[0] + variance[1]) / paced_for < _NEW_NOISE
        )

    def choose(self, variance: Vec, period: float, stage: int, tuning: Tuning) -> Pace | None:
        """`stage` is the one that the noise alone would pick."""
        paced = IN_WAVES if self.sea else min(stage, IN_WAVES)  # the last stage stays slow
        model = self._tuner.model
        pace, error = best_pace(model, variance, period, (stage, paced), self._vessel, tuning)
        needed = 1.0 if self.sea else WORTH**0.5 if self.pace else WORTH
        self.pace, self._paced_for = pace if error < needed else None, variance[0] + variance[1]
        return self.pace

    def steadied(self, dt: float, force: Vec, jolt: float) -> Vec:
        """A lag that weighs the thrust's doubt against how fast the force changes."""
        share = -expm1(-dt * (self._changing / (LEAST_DOUBT * jolt + 1e-30)) ** 0.5)
        self._steady = blend(self._steady, force, share)
        return self._steady

    def without_waves(self, dt: float, force: Vec) -> Vec:
        """Two lags, well below the waves' frequency. They run in a calm too, so as to be ready."""
        period = self.sea.period if self.sea else _USUAL_PERIOD
        share = -expm1(-2 * pi * dt / (_BELOW_WAVES * period))
        self._halfway = blend(self._halfway, force, share)
        self._slow = blend(self._slow, self._halfway, share)
        return self._slow if self.sea else force
