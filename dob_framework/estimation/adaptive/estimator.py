"""The self-tuning estimator: the slope of the unexplained velocity, by two kinds of filter.

A bank of fixed models follows gusts, squalls and a light swell from the first second. The sea
filter has the spectrum that was learnt, so it fits waves of any size and shape. It runs only where
there are waves, and the bank only where the waves are not far beyond its models.
"""

from math import inf, sqrt
from operator import gt

from dob_framework.estimation.adaptive.bank import FilterBank
from dob_framework.estimation.adaptive.belief import Referee
from dob_framework.estimation.adaptive.drift import Drift
from dob_framework.estimation.adaptive.force_models import force_scale
from dob_framework.estimation.adaptive.forecast import Forecast
from dob_framework.estimation.adaptive.restless import Restless
from dob_framework.estimation.adaptive.sea_filter import SeaFilter
from dob_framework.estimation.base import LEAST_SAMPLES, Output, Sea
from dob_framework.estimation.blocks import Block, Pairs
from dob_framework.estimation.sea.learning import Fit, Learner
from dob_framework.estimation.sea.summary import rolling_variance, summarise, wave_size
from dob_framework.vectors import ZERO, Vec, add, made
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

_REFIT = 192  # blocks
_DOUBT = 0.4  # of the bank's force scale: a larger standard deviation is no gust's
_SETTLING = 9.873  # s that the sea filter needs to part the waves from the slow force
_HEAVY = (2.0, 2.5)  # waves over the bank's force scale, below which it runs and above which not


def force_covariance(hull: Hull, variance: Vec) -> tuple[float, ...]:
    """M diag(variance) Mᵀ, by rows."""
    u, v, r = variance
    yn = hull.m22 * hull.m32 * v + hull.m23 * hull.m33 * r
    yy, nn = hull.m22**2 * v + hull.m23**2 * r, hull.m32**2 * v + hull.m33**2 * r
    return (hull.m11**2 * u, 0.0, 0.0, 0.0, yy, yn, 0.0, yn, nn)


class Adaptive:
    def __init__(self, vessel: Vessel, nu: Vec) -> None:
        self._vessel = vessel
        self.drift = Drift(vessel, nu)
        self.block: Block | None = None  # the one that the last step completed
        self._learner = Learner(vessel.arm, _REFIT)
        self._bank: FilterBank | None = FilterBank(vessel)
        self._pairs, self._sea_leads, self._unknown = Pairs(), False, True
        self._sea: SeaFilter | None = None
        self._referee, self._waves, self._rolling = Referee(for_sea=False), ZERO, ZERO
        self._restless, self._known_from = Restless(), inf
        self._doubt = ((_DOUBT * force_scale(vessel)) ** 2).tolist()
        self._forecast: Forecast | None = None
        self._samples = self._updates = 0
        self._time, self._force, self._rate, self._slow = 0.0, ZERO, ZERO, ZERO
        self._covariance: tuple[float, ...] = (0.0,) * 9

    @property
    def sea(self) -> Sea | None:
        return summarise(self._learner.fit, self._vessel)

    def use(self, vessel: Vessel) -> None:
        """Go on with a better model of the same vessel."""
        self._vessel, self.drift.hull = vessel, vessel.hull

    def look_ahead(self, age: float) -> None:
        """From now on, give the force `age` seconds after each velocity."""
        self._forecast = Forecast(age) if age else None

    def skip(self, dt: float, nu: Vec) -> None:
        self.drift.skip(dt, nu)

    def step(self, dt: float, nu: Vec, tau: Vec) -> Output:
        hull, drift = self._vessel.hull, self.drift
        self._samples += 1
        block = drift.step(dt, nu, tau)
        block = self.block = block if self._samples >= LEAST_SAMPLES else None
        if block is not None:
            if taken := self._pairs.add(block, not (self._sea_leads or self._unknown)):
                self._update(taken)
            if fit := self._learner.add(block):
                self._adopt(fit, block)
        now = hull.times_mass(add(self._force, self._rate, drift.blocks.time - self._time))
        u, v, r = drift.meter.variance
        noise = (sqrt(u), sqrt(v), sqrt(r))
        return made(Output, (now, self._slow, self._updates > 2, noise, None, self._covariance))

    def _update(self, block: Block) -> None:
        beliefs = [each.update(block) for each in (self._bank, self._sea) if each]
        if len(beliefs) == 2:
            beliefs = [self._referee.blend(beliefs[0], beliefs[1], self._waves)]
        self._force, self._rate, slow, variance, _ = beliefs[0]
        self._updates += 1
        self.drift.expect(self._force, variance)
        hull, self._time = self._vessel.hull, block.time
        self._unknown = block.time < self._known_from and any(map(gt, variance, self._doubt))
        self._slow = hull.times_mass(self._restless.step(block.time, slow, self._unknown))
        if forecast := self._forecast:
            forecast.add(block.time, self._force, self._rate)
            self._force, variance = (
                add(self._force, forecast.lead),
                add(variance, forecast.variance),
            )
        self._covariance = force_covariance(
            hull, add(self._rolling, variance, self._restless.widening)
        )

    def _adopt(self, fit: Fit, block: Block) -> None:
        """Pass a new fit to the sea filter, and decide which filters run."""
        self._waves, self._rolling = fit.waves[:, -1].tolist(), rolling_variance(fit)
        self._known_from = (
            min(self._known_from, block.time + _SETTLING) if 1 in self._waves else inf
        )
        sizes = wave_size(fit) / force_scale(self._vessel)
        sea_leads = self._bank is None or self._referee.odds[sizes.argmax()] > 0
        self._sea_leads = sea_leads
        if self._bank is None and sizes.max() < _HEAVY[0]:
            self._bank, self._referee = FilterBank(self._vessel, block), Referee(for_sea=True)
        elif sea_leads and sizes.max() > _HEAVY[1]:
            self._bank = None
        if self._sea is None:
            if any(self._waves):
                self._sea = SeaFilter(fit, block)
        elif any(self._waves) or sea_leads:
            self._sea.adopt(fit)
        else:
            self._sea, self._referee = None, Referee(for_sea=False)
