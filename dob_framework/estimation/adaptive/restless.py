"""What to say in a sea that has not been learnt yet."""

from math import exp, expm1

from dob_framework.vectors import ZERO, Vec, blend

_LEARNING = 15.0  # s: the time constant of learning any sea
_WIDER = 7.0  # the variance, in a sea that is not known at all
_LAG = 3.0  # s, of each of two lags
_MEMORY = 4.0  # s: the doubt that a squall raises has passed by then
_LASTING = (
    0.55,
    0.75,
)  # the share of recent time in doubt, from which the lags start and take over


class Restless:
    """In an unknown heavy sea the bank's quickest random walks lead, and they call all of it slow.

    Their mark is a doubt that lasts. Meanwhile, the slow part goes through a plain filter, and
    the intervals are wider than the models say.
    """

    def __init__(self) -> None:
        self._time, self._share = 0.0, _LASTING[0]
        self._halfway = self._calm = ZERO

    @property
    def widening(self) -> float:
        """A factor on the variance."""
        return 1 + (_WIDER - 1) * max(exp(-self._time / _LEARNING), self._share)

    def step(self, time: float, slow: Vec, in_doubt: bool) -> Vec:
        dt, self._time = time - self._time, time
        share = -expm1(-dt / min(_LAG, time / 3))
        self._halfway = blend(self._halfway, slow, share)
        self._calm = blend(self._calm, self._halfway, share)
        self._share -= expm1(-dt / _MEMORY) * (in_doubt - self._share)
        low, high = _LASTING
        if self._share <= low:
            return slow
        return blend(slow, self._calm, min((self._share - low) / (high - low), 1.0))
