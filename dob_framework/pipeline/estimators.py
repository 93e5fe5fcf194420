"""The estimator that the settings name."""

from collections.abc import Sequence

from dob_framework.estimation.adaptive import Adaptive
from dob_framework.estimation.aiding.measurement import POSE, Innovation
from dob_framework.estimation.base import Estimator
from dob_framework.estimation.cascade.estimator import Cascade
from dob_framework.estimation.cascade.located import Located
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.filter.blows import Blow
from dob_framework.estimation.twin import Scaled, Twin
from dob_framework.settings.observer import Settings
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

_GALE = 25.0  # N over the squared length: a gust of 15 m/s, on a side of a fifth of that square


class Estimators:
    """`paper` keeps the paper's numbers on any vessel. The others run on its twin."""

    def __init__(self, vessel: Vessel, false_alarms: float) -> None:
        self._vessel, self.twin, self._false_alarms = vessel, Twin(vessel), false_alarms

    def build(self, settings: Settings, nu: Vec, kinds: Sequence[str]) -> Estimator:
        if settings.estimator == "paper":
            return Cascade(self._vessel, self._tuning(settings), nu)
        twin, nu = self.twin, self.twin.velocity(nu)
        if settings.estimator == "cascade" and POSE not in kinds:
            return Scaled(twin, Cascade(twin.vessel, self._tuning(settings), nu))
        gale = _GALE * self._vessel.length**2 / self._vessel.hull.m11
        adaptive = Adaptive(twin.vessel, nu, kinds, gale, self._false_alarms)
        if settings.estimator == "cascade":
            return Scaled(twin, Located(twin.vessel, self._tuning(settings), nu, adaptive))
        return Scaled(twin, adaptive)

    def shift(self, estimator: Estimator | None, force: Vec) -> None:
        """That much of the slow force is given as thrust from now on."""
        if isinstance(adaptive := core(estimator), Adaptive):
            adaptive.shift((force[0], force[1], force[2] / self.twin.size))

    def blow(self, estimator: Estimator | None) -> tuple[bool, Blow | None]:
        """Whether one would be found, and any that the last step found, in the twin's units."""
        adaptive = core(estimator)
        adaptive = adaptive.adaptive if isinstance(adaptive, Located) else adaptive
        return (
            (adaptive.watchful, adaptive.blow) if isinstance(adaptive, Adaptive) else (False, None)
        )

    def retune(self, estimator: Estimator | None, settings: Settings) -> None:
        if isinstance(cascade := core(estimator), Cascade):
            cascade.tune(self._tuning(settings))

    def use(self, estimator: Estimator | None, vessel: Vessel) -> None:
        """Adopt a learnt hull, now and for later estimators."""
        self.twin = Twin(vessel)
        if isinstance(adaptive := core(estimator), Adaptive):
            adaptive.use(self.twin.vessel)

    def look_ahead(self, estimator: Estimator | None, age: float) -> None:
        """The cascade has no model of the force to forecast with, so it lags by that much more."""
        if isinstance(adaptive := core(estimator), Adaptive):
            adaptive.look_ahead(age / self.twin.time)

    def innovations(self, estimator: Estimator | None) -> dict[str, Innovation]:
        found = adaptive.innovations if isinstance(adaptive := core(estimator), Adaptive) else {}
        return {kind: self.twin.innovation(kind, each) for kind, each in found.items()}

    def _tuning(self, settings: Settings) -> Tuning:
        tuning = settings.tuning(self.twin.time)
        return tuning if tuning.printed else tuning.stretched(1 / self.twin.time)


def core(estimator: Estimator | None) -> Estimator | None:
    """The estimator itself, in its own units."""
    return estimator.inner if isinstance(estimator, Scaled) else estimator
