"""Which pings of a Doppler velocity log to use, and what their velocity is measured against."""

from dob_framework.conditioning.intake import Intake
from dob_framework.inputs.messages import Ping
from dob_framework.vectors import Vec

_FEWEST_BEAMS = 3
_NO_READING = 32.0  # m/s: instruments send -32.768 for none
_PATIENCE = 20  # pings that are dropped in a row, before that is said

_NO_LOCK, _WATER = "DVL has no lock", "DVL tracks the water"
_NO_TURN = "no yaw rate for the DVL"
_REMEDIES = {
    _NO_LOCK: "the DVL says that its velocity is not valid, so there is no estimate",
    _WATER: "learn needs the velocity over the ground, but the DVL only tracks the water",
    _NO_TURN: "a DVL has no yaw rate, and no gyro or heading comes: check imu_topic or pose_topic",
}


class Dvl:
    """The bottom is preferred. The water takes over when that has been lost for a time-out."""

    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._timeout = intake.settings.time("velocity_timeout", intake.vessel.time_scale).most
        self._flagged = self._counted = False  # the driver has been seen to fill these in
        self._bottom_at: float | None = None
        self._dropped = 0
        self.through_water = False  # of the last ping that was taken

    def takes(self, t: float, twist: Vec, ping: Ping) -> bool:
        intake = self._intake
        if self._bottom_at is None or t < self._bottom_at - self._timeout:
            self._bottom_at = t
        if not self._has_lock(twist, ping):
            return self._drop(_NO_LOCK)
        if not ping.through_water:
            self._bottom_at = t
        elif t < self._bottom_at + self._timeout:
            return self._drop(_WATER, lasting=False)
        elif intake.settings.learn:
            return self._drop(_WATER)
        if intake.tilt.yaw_rate(t) is None and intake.frames.heading(t, 0.0) is None:
            return self._drop(_NO_TURN)
        self._dropped, self.through_water = 0, ping.through_water
        if self.through_water:
            text = "while the DVL tracks the water, the force of the current is not in the estimate"
            intake.health.warn("water track", text)
        return True

    def _has_lock(self, twist: Vec, ping: Ping) -> bool:
        """The message has no flag for it. Drivers use those of the beams, or leave them unset."""
        self._flagged = self._flagged or ping.velocities_valid
        self._counted = self._counted or ping.good_beams > 0
        if not max(abs(twist[0]), abs(twist[1])) < _NO_READING:
            return False
        if self._counted and ping.good_beams < _FEWEST_BEAMS:
            return False
        if self._flagged or self._counted:
            return ping.velocities_valid or not self._flagged
        return not ping.ranges_valid and bool(twist[0] or twist[1])

    def _drop(self, cause: str, lasting: bool = True) -> bool:
        health = self._intake.health
        health.received["velocity"] += 1
        health.dropped[f"velocity: {cause}"] += 1
        self._dropped += lasting
        if lasting and self._dropped >= _PATIENCE:
            health.warn(cause, _REMEDIES[cause])
        return False
