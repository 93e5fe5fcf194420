"""What the learnt trims add to the thrust of each sample."""

from collections.abc import Sequence

from dob_framework.conditioning.sample import Sample
from dob_framework.vectors import ZERO, Vec, add, blend, scaled
from dob_framework.vessel.actuators import lag_shares
from dob_framework.vessel.thrusters import Trim
from dob_framework.vessel.vessel import Vessel

_UNKNOWN_LAG = (
    0.3  # s on a vessel of 5 m: the doubt about a lag lasts at least so long after a step
)


class TrimmedThrust:
    def __init__(self, vessel: Vessel) -> None:
        count, self._least = len(vessel.thrusters), _UNKNOWN_LAG * vessel.time_scale
        self._sides: Sequence[float] = [0.0] * 6 * count
        self._reached = [ZERO] * count  # each propeller's wrench, at the end of the last step
        self._trailing, self._by_lag = [ZERO] * count, [ZERO] * count
        self._settled = False

    def advance(self, sides: Sequence[float], trims: Sequence[Trim], sample: Sample) -> Vec:
        """Return the change of the mean thrust. `sides` are the sample's, as the fit takes them."""
        self._sides, total = sides, ZERO
        fresh, self._settled = not (self._settled and sample.dt > 0), sample.tau is not None
        for k, (ahead, astern, lag) in enumerate(trims):
            a, b, c, d, e, f = sides[6 * k : 6 * k + 6]
            acting = wanted = (
                ahead * a + astern * d,
                ahead * b + astern * e,
                ahead * c + astern * f,
            )
            if fresh:
                self._reached[k] = self._trailing[k] = wanted
            else:
                mean, end = lag_shares(sample.dt, lag)
                acting = blend(self._reached[k], wanted, mean)
                self._reached[k] = blend(self._reached[k], wanted, end)
                span = max(lag, self._least)
                self._trailing[k] = blend(self._trailing[k], acting, sample.dt / (sample.dt + span))
                self._by_lag[k] = scaled(add(self._trailing[k], acting, -1.0), 1 / span)
            total = add(total, add(acting, (a + d, b + e, c + f), -1.0))
        return total

    def slopes(self) -> list[float]:
        """The wrench that one more unit of each value of each trim would add just now."""
        found: list[float] = []
        for k, by_lag in enumerate(self._by_lag):
            found += (*self._sides[6 * k : 6 * k + 6], *by_lag)
        return found
