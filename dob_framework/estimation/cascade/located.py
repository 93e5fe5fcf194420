"""The cascade for a vessel that measures its position, and not its velocity.

A position must be differentiated twice, and no low-pass filter can then tell jitter from waves. So
`adaptive`'s filter derives the velocity, and its model sets the pace. Its corrections of that
velocity are no accelerations, so the stages are given them as a known force. What they are left to
follow is the filter's own force.
"""

from collections.abc import Sequence
from math import inf

from dob_framework.estimation.adaptive import Adaptive
from dob_framework.estimation.aiding.measurement import Measurement
from dob_framework.estimation.base import Output
from dob_framework.estimation.cascade.estimator import Cascade
from dob_framework.estimation.cascade.observer import Observer
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.models.stack import Model
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel


class Located(Cascade):
    def __init__(self, vessel: Vessel, tuning: Tuning, nu: Vec, adaptive: Adaptive) -> None:
        self.adaptive, self._heard = adaptive, adaptive.tuner.model
        self._balance = Observer(vessel.hull, (inf, inf, inf), nu)
        super().__init__(vessel, tuning, nu)

    def skip(self, dt: float, nu: Vec) -> None:
        self.adaptive.skip(dt, nu)
        self._go_on_from(dt, nu)

    def step(self, dt: float, nu: Vec, tau: Vec, poses: Sequence[Measurement] = ()) -> Output:
        found, nu = self.adaptive.step(dt, nu, tau, poses), self.adaptive.motion.nu
        if self.adaptive.blow or not found.settled:
            self._go_on_from(dt, nu)
            return found._replace(settled=False, stage=0, covariance=None)
        known = self._balance.step(dt, nu, found.force)  # the thrust, and the correction
        jolt = 0.0  # the filter has doubted the thrust already
        return self._advance(dt, nu, known, jolt)._replace(noise=found.noise)

    def _go_on_from(self, dt: float, nu: Vec) -> None:
        self._balance.skip(nu)
        super().skip(dt, nu)

    def _listen(self, dt: float, nu: Vec, jolt: float) -> Model | None:
        before, self._heard = self._heard, self.adaptive.tuner.model
        return None if self._heard is before else self._heard

    def _felt_noise(self) -> float:
        """The filter has taken the noise out, and what is left is the force's own change."""
        return 0.0
