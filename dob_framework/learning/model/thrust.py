"""What the learnt gains and lags add to the thrust of each sample."""

from collections.abc import Sequence
from dataclasses import replace

from dob_framework.conditioning.sample import Sample
from dob_framework.learning.fitting.values import SIDE_GAINS, TRIMS, WRENCH_LAG, to_trims
from dob_framework.learning.fitting.windows import Array, sides
from dob_framework.vectors import ZERO, Vec, add, blend, scaled
from dob_framework.vessel.actuators import lag_shares
from dob_framework.vessel.thrusters import Trim
from dob_framework.vessel.vessel import Vessel

# s on a vessel of 5 m: the doubt about a lag lasts at least so long after a step
_UNKNOWN_LAG = 0.3


class LearntThrust:
    """The thrust is a sum of sources. Each has two parts with a gain of their own, and a lag.

    Those three numbers, for one source after another, are the slice `fitted` of a fit's values.
    """

    fitted: slice

    def __init__(self, vessel: Vessel, count: int) -> None:
        self._vessel, self._least = vessel, _UNKNOWN_LAG * vessel.time_scale
        self._parts: Sequence[float] = [0.0] * 6 * count
        self._reached = [ZERO] * count  # each source's wrench, at the end of the last step
        self._trailing, self._by_lag = [ZERO] * count, [ZERO] * count
        self._settled = False
        self._trims: list[Trim] = []  # on top of the file's own

    def take(self, values: Array) -> Vessel:
        """Adopt those of a fit, and return the vessel file's thrust with them."""
        self._trims = to_trims(values, self.fitted.start, self.fitted.stop)
        return self._as_vessel()

    def advance(self, sample: Sample) -> Vec:
        """Return the change of the mean thrust."""
        fresh, self._settled = not (self._settled and sample.dt > 0), sample.tau is not None
        if not self._settled:
            return ZERO
        (self._parts, plain), total = self._split(sample), ZERO
        for k, (first, second, lag) in enumerate(self._trims):
            a, b, c, d, e, f = self._parts[6 * k : 6 * k + 6]
            acting = wanted = (
                first * a + second * d + plain,
                first * b + second * e,
                first * c + second * f,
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
            total = add(total, add(acting, (a + d + plain, b + e, c + f), -1.0))
        return total

    def slopes(self) -> list[float]:
        """The wrench that one more unit of each value would add just now."""
        found: list[float] = []
        for k, by_lag in enumerate(self._by_lag):
            found += (*self._parts[6 * k : 6 * k + 6], *by_lag)
        return found

    def gained(self, sample: Sample) -> Sample:
        """With the thrust that the gains give, but without the lags."""
        raise NotImplementedError

    def _split(self, sample: Sample) -> tuple[Sequence[float], float]:
        """The two wrenches of each source, and any surge force that has a lag but no gain."""
        raise NotImplementedError

    def _as_vessel(self) -> Vessel:
        raise NotImplementedError


class EachThruster(LearntThrust):
    """A propeller's parts are what it gives ahead, and astern."""

    fitted = slice(TRIMS, None)

    def __init__(self, vessel: Vessel) -> None:
        super().__init__(vessel, len(vessel.thrusters))

    def gained(self, sample: Sample) -> Sample:
        if not (sample.tau and sample.parts):
            return sample
        tau, parts = sample.tau, []
        each = zip(self._vessel.thrusters, self._trims, sample.parts, sample.pushes, strict=True)
        for thruster, trim, part, push in each:
            more = scaled(thruster.propeller(part, push), trim.gain(push) - 1.0)
            tau = add(tau, more)
            parts.append(add(part, more))
        return sample._replace(tau=tau, parts=tuple(parts))

    def _split(self, sample: Sample) -> tuple[Sequence[float], float]:
        return sides(sample, self._vessel.thrusters), 0.0

    def _as_vessel(self) -> Vessel:
        pairs = zip(self._vessel.thrusters, self._trims, strict=True)
        return self._vessel.with_trims(thruster.trim.then(trim) for thruster, trim in pairs)


class WholeWrench(LearntThrust):
    """One source, whose parts are the sway force and the moment."""

    fitted = slice(SIDE_GAINS.start, WRENCH_LAG.stop)

    def __init__(self, vessel: Vessel) -> None:
        super().__init__(vessel, 1)

    def gained(self, sample: Sample) -> Sample:
        (sway, yaw, _), tau = self._trims[0], sample.tau
        return sample._replace(tau=tau and (tau[0], sway * tau[1], yaw * tau[2]))

    def _split(self, sample: Sample) -> tuple[Sequence[float], float]:
        x, y, n = sample.tau or ZERO
        return (0.0, y, 0.0, 0.0, 0.0, n), x

    def _as_vessel(self) -> Vessel:
        (sway, yaw, lag), given = self._trims[0], self._vessel.calibration
        x, y, n = given.gain
        given = replace(given, gain=(x, sway * y, yaw * n), lag=given.lag + lag)
        return replace(self._vessel, calibration=given)
