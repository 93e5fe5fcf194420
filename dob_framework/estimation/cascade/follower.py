"""What the cascade does with a learnt model of the sea and its sensor."""

from math import expm1, inf, pi

from dob_framework.estimation.base import Sea
from dob_framework.estimation.cascade.pace import IN_WAVES, WORTH, Pace, at_cut_off, best_pace
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.models.jolt import LEAST_DOUBT
from dob_framework.estimation.models.stack import Model
from dob_framework.estimation.tuning.summary import summarise
from dob_framework.vectors import ZERO, Vec, blend
from dob_framework.vessel.vessel import Vessel

_NEW_NOISE = 3.0  # the change in its variance that is worth a new pace
_USUAL_PERIOD = 2.0  # s, of waves about as long as the vessel
_BELOW_WAVES = 5.0  # the waves' frequency over the cut-off of the slow part


class Follower:
    def __init__(self, vessel: Vessel) -> None:
        self._vessel, self._paced_for, self._changing = vessel, 0.0, inf
        self.sea: Sea | None = None
        self.pace: Pace | None = None
        self.hidden = ZERO  # the density of the sensor's coloured error, in (m/s)² per Hz
        self._halfway = self._slow = self._steady = ZERO

    def adopt(self, model: Model) -> None:
        self._model, self.sea = model, summarise(model, self._vessel)
        self.hidden, self._changing = at_cut_off(model)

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
        pace, error = best_pace(self._model, variance, period, (stage, paced), self._vessel, tuning)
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
