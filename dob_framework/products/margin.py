"""How much thrust is left: the usage of each estimate, the best heading and the warning."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from dob_framework.conditioning.sample import Sample
from dob_framework.errors import InputError
from dob_framework.products.turning import Load, best_heading, demands, learnt_loads, total
from dob_framework.products.usage import Usage
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, scaled
from dob_framework.vessel.capacity import Capacity, usage_of, why_unknown
from dob_framework.vessel.vessel import Vessel

if TYPE_CHECKING:
    from dob_framework.learning.environment import Environment

# For a vessel of 5 m.
_REVIEW_EVERY = 1.0  # s, for the best heading and the warning
_STEADY = 4.0  # s over which the load is averaged for the best heading, and for a drift's warning
_RECENT = 60.0  # s for which a gust is remembered

_RELEARNT = 0.01  # the change in a learnt limit for which the reach is worked out anew
_WORTH_TURNING = 0.9  # of the usage
_DEVIATIONS = 2.0  # of the estimate, that the warning allows for
_WAYS = np.array([np.divide(w, math.hypot(*w) or 1) for w in product((-1, 0, 1), repeat=3)])


class Margin:
    def __init__(self, vessel: Vessel) -> None:
        if why := why_unknown(vessel):
            raise InputError(
                f"margin needs the thrusters' limits, and the file of {vessel.name} {why}"
            )
        self._vessel, self._scale = vessel, vessel.time_scale
        self._measure(vessel)
        self.peak = 0.0  # the share with the recent gusts and the estimate's uncertainty
        self.adrift = False  # whether a load that the thrusters cannot meet moves the vessel
        self.learnt: tuple[str, ...] = ()  # the loads that the best heading has a model of
        self._best = self._at_best = self._here = self._gust = 0.0
        self._gusts: deque[tuple[float, float]] = deque()  # a time, and the most share up to it
        self._mean = self._known = ZERO  # the load and its learnt part, in the world frame
        self._t = self._since = self._reviewed = math.nan

    def _measure(self, vessel: Vessel) -> None:
        self._limits = [t.force_limits() for t in vessel.thrusters]
        self._whole = Capacity(vessel)
        self._without = {t.name: Capacity(vessel, i) for i, t in enumerate(vessel.thrusters)}
        self._shares = [1.0] * len(vessel.thrusters)

    def allow_for(self, vessel: Vessel, shares: Sequence[float]) -> None:
        """Take the vessel as it is learnt, and the share of its force that each thruster has."""
        if vessel is not self._vessel:
            self._vessel, limits = vessel, [t.force_limits() for t in vessel.thrusters]
            if not np.allclose(limits, self._limits, rtol=_RELEARNT, atol=0.0):
                self._measure(vessel)
        if shares != self._shares:
            self._shares = list(shares)
            for capacity in (self._whole, *self._without.values()):
                capacity.allow_for(shares)

    def add(
        self, sample: Sample, slow: Vec, std: Vec | None, learnt: "Environment | None"
    ) -> Usage:
        """Take a valid slow force, and its uncertainty if that is known."""
        loads = learnt_loads(learnt, sample)
        demand, heading = scaled(slow, -1.0), sample.heading or 0.0
        share, drift = self._whole.weigh(demand)
        usage, self._gust = usage_of(share, drift), max(self._gust, share)
        lost = {name: usage_of(*each.weigh(demand)) for name, each in self._without.items()}
        worst = max(lost, key=lost.__getitem__)
        self._average(sample, slow, loads)
        if not sample.t - self._reviewed < _REVIEW_EVERY * self._scale:
            self._reviewed = sample.t
            self._look_round(heading, loads)
            self._look_back(demand, share, std or ZERO)
        best = None if sample.heading is None else self._best
        return Usage(usage, max(lost[worst], usage), worst, best, self._at_best)

    def warning(self, usage: Usage, limit: float) -> str:
        """Empty while there is thrust to spare."""
        if self.adrift:
            text = "the thrusters cannot meet the load on this heading"
        elif self.peak > limit:
            text = f"the weather takes up to {self.peak:.0%} of the thrust"
        else:
            return ""
        if usage.best_heading is not None and usage.at_best < _WORTH_TURNING * self._here:
            text += f"; on the best heading it takes {usage.at_best:.0%}"
        return text

    def values(self, usage: Usage) -> dict[str, str]:
        """For the diagnostics."""
        learnt, best = " and ".join(self.learnt), usage.best_heading
        rest = f"the learnt {learnt}; the rest of the load" if learnt else "that the load"
        return {
            "usage": f"{usage.share:.2f}",
            "usage with gusts and uncertainty": f"{max(self.peak, usage.share):.2f}",
            "usage with one thruster lost": f"{usage.one_lost:.2f}",
            "worst thruster to lose": usage.worst,
            "best heading, ROS axes (deg)": "not known"
            if best is None
            else f"{math.degrees(best):.0f}",
            "usage at the best heading": f"{usage.at_best:.2f}",
            "best heading assumes": f"{rest} keeps its size, compass direction and moment",
        }

    def _average(self, sample: Sample, slow: Vec, loads: dict[str, Load]) -> None:
        t, heading, steady = sample.t, sample.heading or 0.0, _STEADY * self._scale
        if not 0 <= t - self._t < _RECENT * self._scale:  # the first, or of another clock
            self._gusts.clear()
            self._reviewed = math.nan
        if not 0 <= t - self._t < steady or tuple(loads) != self.learnt:
            self._t = self._since = t
        dt, self._t, self.learnt = t - self._t, t, tuple(loads)
        weight = dt / min(t - self._since + dt, steady + dt) if dt else 1.0
        known = total(list(loads.values()), heading, sample.nu)
        self._mean = blend(self._mean, rotate(slow, heading), weight)
        self._known = blend(self._known, rotate(known, heading), weight)

    def _look_round(self, heading: float, loads: dict[str, Load]) -> None:
        rest, learnt = add(self._mean, self._known, -1.0), list(loads.values())
        self._best = best_heading(self._whole, rest, learnt, self._best)
        (there,) = demands(np.array([self._best]), rest, learnt)
        self._at_best = usage_of(*self._whole.weigh(there))
        share, drift = self._whole.weigh(scaled(rotate(self._mean, -heading), -1.0))
        self._here, self.adrift = usage_of(share, drift), drift > 1

    def _look_back(self, demand: Vec, share: float, std: Vec) -> None:
        gusts = self._gusts
        gusts.append((self._t, self._gust))
        while gusts[0][0] < self._t - _RECENT * self._scale:
            gusts.popleft()
        doubt = self._whole.weigh_all(demand + _DEVIATIONS * _WAYS * std)[0].max() - share
        self.peak, self._gust = max(most for _, most in gusts) + float(doubt), 0.0
