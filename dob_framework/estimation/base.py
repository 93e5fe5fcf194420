"""What every estimator takes and gives."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from dob_framework.estimation.aiding.measurement import Measurement
from dob_framework.vectors import Vec

LEAST_SAMPLES = 8  # to know the noise at all


class Output(NamedTuple):
    force: Vec
    slow: Vec
    settled: bool  # the start no longer shows in the force
    noise: Vec  # standard deviation of one velocity sample
    stage: int | None = None
    covariance: tuple[float, ...] | None = None  # of the force, 3×3 by rows


class Sea(NamedTuple):
    """The waves that the vessel has met lately."""

    period: float  # s, at which their force is strongest
    force: Vec  # the standard deviation of their X, Y and N


class Estimator(Protocol):
    """Built from the first velocity, then given each later one."""

    @property
    def sea(self) -> Sea | None:
        """None until waves stand out from the gusts and the noise."""

    def step(self, dt: float, nu: Vec, tau: Vec, measurements: Sequence[Measurement]) -> Output:
        """Take the velocity after dt > 0 seconds of the mean thrust `tau`.

        Where there are `measurements`, they stand in for that velocity.
        """

    def skip(self, dt: float, nu: Vec) -> None:
        """Carry on from `nu`, learning nothing from the dt seconds that led to it."""
