"""Noticing that a satellite receiver has changed its kind of solution, as when RTK locks."""

import math
from typing import Any

_FACTOR = 4.0  # on the variance, from one fix to the next. Within one solution it changes slowly.


class Solution:
    """Some drivers give floating and locked RTK one status, so the covariance is watched too."""

    def __init__(self) -> None:
        self._status = self._variance = math.nan

    def changes(self, fix: Any) -> bool:
        """`fix` is a NavSatFix. An export may lack either field, or hold NaN."""
        status, variance = self._status, self._variance
        self._status = float(fix.status.status)
        self._variance = float(getattr(fix, "position_covariance", [math.nan])[0])
        least, most = sorted((variance, self._variance))
        return abs(status - self._status) > 0 or most > _FACTOR * least > 0
