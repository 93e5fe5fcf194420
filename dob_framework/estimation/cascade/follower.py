"""What the cascade does with the sea that it learns."""

from math import expm1, pi

from dob_framework.estimation.base import Sea
from dob_framework.estimation.blocks import Block
from dob_framework.estimation.cascade.pace import IN_WAVES, Noise, Pace, best_pace
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.sea.learning import Learner
from dob_framework.estimation.sea.summary import summarise
from dob_framework.vectors import ZERO, Vec, blend
from dob_framework.vessel.vessel import Vessel

_REFIT = 1024  # blocks
_REST = 128  # blocks between one choice of pace and the next, unless the noise leaps
_WORTH = 0.75  # of the squared error at the usual pace: without waves, a smaller gain may be chance
_NEW_NOISE = 2.0  # the change in its variance that is worth a new pace
_USUAL_PERIOD = 2.0  # s, of waves about as long as the vessel
_BELOW_WAVES = 5.0  # the waves' frequency over the cut-off of the slow part


class Follower:
    def __init__(self, vessel: Vessel) -> None:
        self._vessel = vessel
        self._learner = Learner(vessel.arm, _REFIT, growth=0.4)
        self.sea: Sea | None = None
        self.pace: Pace | None = None
        self._noise = self._white = ZERO  # the variance of a block, over the last few
        self._paced_for, self._wait, self._stale = 0.0, 0, True
        self._halfway = self._slow = ZERO

    def add(self, block: Block, period: float, stage: int, tuning: Tuning) -> None:
        """`stage` is the one that the noise alone would pick. A block does one long job at most."""
        share = 4 / _REST
        if block.variance[0] + block.variance[1] > _NEW_NOISE**2 * self._paced_for:
            share, self._wait = 1.0, 0  # a quick pace must not meet loud noise
        self._noise = blend(self._noise, block.variance, share)
        self._white = blend(self._white, block.white, share)
        fit, noise = self._learner.fit, self._noise[0] + self._noise[1]
        changed = not 1 / _NEW_NOISE < self._paced_for / noise < _NEW_NOISE
        self._wait -= 1
        if self._learner.add(block):
            self.sea, self._stale = summarise(self._learner.fit, self._vessel), True
        elif fit and tuning.follows and self._wait <= 0 and (self._stale or changed):
            paced = IN_WAVES if self.sea else min(stage, IN_WAVES)  # the last stage stays slow
            pace, error = best_pace(
                fit, Noise(self._noise, self._white, period, stage), paced, self._vessel, tuning
            )
            needed = 1.0 if self.sea else _WORTH**0.5 if self.pace else _WORTH
            self.pace = pace if error < needed else None
            self._paced_for, self._wait, self._stale = noise, _REST, False

    def without_waves(self, dt: float, force: Vec) -> Vec:
        """Two lags, well below the waves' frequency. They run in a calm too, so as to be ready."""
        period = self.sea.period if self.sea else _USUAL_PERIOD
        share = -expm1(-2 * pi * dt / (_BELOW_WAVES * period))
        self._halfway = blend(self._halfway, force, share)
        self._slow = blend(self._slow, self._halfway, share)
        return self._slow if self.sea else force
