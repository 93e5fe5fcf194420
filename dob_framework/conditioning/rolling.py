"""The force of the roll on sway and yaw, as a mean over each step."""

from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import ZERO, Vec, rotate, wrap

NO_ROLL = "no roll for the coupling"

_PATIENCE = 100  # steps without a roll, before that is said


class Rolling:
    """Each step starts from the very values that ended the last, so their noise does not add up."""

    def __init__(self, intake: Intake) -> None:
        self._intake, self._coupling = intake, intake.vessel.coupling
        self._last: tuple[float, float, float] | None = None  # t, roll and p
        self._blind = 0

    def until(self, t: float) -> Vec:
        """The mean since the last call. It is zero while the roll is not known."""
        last, now = self._last, self._at(t)
        self._last, self._blind = now, 0 if now else self._blind + 1
        if self._blind == _PATIENCE:
            text = "the vessel file has a coupling, but neither the roll nor its rate comes"
            self._intake.health.warn(NO_ROLL, f"{text}: the roll's force is part of the estimate")
        if last is None or now is None or t <= last[0]:
            return ZERO
        (start, roll_before, p_before), (_, roll, p) = last, now
        if roll and roll_before:
            mean = wrap(roll - roll_before) / (t - start)
        else:  # by Simpson's rule, as the rate may come far more often than the steps
            mean = (p_before + 4 * (self._at((start + t) / 2) or now)[2] + p) / 6
        return self._coupling.force((p - p_before) / (t - start), mean)

    def _at(self, t: float) -> tuple[float, float, float] | None:
        tilt, yaw = self._intake.tilt, self._intake.frames.yaw
        angles, rates = tilt.angles(t), tilt.rates(t)
        if angles is None or rates is None:
            return None
        return t, rotate((*angles, 0.0), yaw)[0], rotate((*rates, 0.0), yaw)[0]
