"""The force of the roll on sway and yaw, as a mean over each step."""

from math import hypot

from dob_framework.conditioning.health import NO_ROLL
from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import ZERO, Vec, rotate, wrap

_PATIENCE = 100  # steps without a roll, before that is said


class Rolling:
    """Each step starts from the very values that ended the last, so their noise does not add up."""

    def __init__(self, intake: Intake) -> None:
        self._intake, self._coupling = intake, intake.vessel.coupling
        self._last: tuple[float, float, float] | None = None  # t, roll and p
        self._blind = 0
        # The metres through which a roll rate acts as a speed would.
        hull, arm = intake.vessel.hull, intake.vessel.arm
        self._lever = hypot(self._coupling.Ypdot / hull.m22, arm * self._coupling.Npdot / hull.m33)

    def until(self, t: float, cause: str) -> tuple[Vec, str]:
        """The mean since the last call, and the step's `cause` or else that of a lost roll."""
        last = self._last
        every = t - last[0] if last else 0.0
        now = self._at(t, every)
        self._last, self._blind = now, 0 if now else self._blind + 1
        given = self._intake.tilt.given
        if self._blind == _PATIENCE and not given:
            text = "the vessel file has a coupling, but neither the roll nor its rate comes"
            self._intake.health.warn(NO_ROLL, f"{text}: the roll's force is part of the estimate")
        if last is None or now is None:
            return ZERO, cause or NO_ROLL * given
        if every <= 0.0:
            return ZERO, cause
        (start, roll_before, p_before), (_, roll, p) = last, now
        if roll and roll_before:
            mean = wrap(roll - roll_before) / every
        else:  # by Simpson's rule, as the rate may come far more often than the steps
            mean = (p_before + 4 * (self._at((start + t) / 2, every) or now)[2] + p) / 6
        return self._coupling.force((p - p_before) / every, mean), cause

    def _at(self, t: float, every: float) -> tuple[float, float, float] | None:
        tilt, yaw = self._intake.tilt, self._intake.frames.yaw
        angles, rates = tilt.angles(t, every, self._lever), tilt.rates(t, every, self._lever)
        if rates is None:
            return None
        return t, rotate((*angles, 0.0), yaw)[0] if angles else 0.0, rotate((*rates, 0.0), yaw)[0]
