"""Whether a velocity says anything new: the verdict of its own past, the thrust and the pose."""

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.frames import Frames
from dob_framework.conditioning.repeats import Repeat, Repeats
from dob_framework.conditioning.stillness import Stillness
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

HELD = "held value"

_CAUSES = {Repeat.HELD: HELD, Repeat.FROZEN: causes.FROZEN, Repeat.ZEROED: causes.ZEROED}


class StuckWatch:
    def __init__(self, vessel: Vessel, frames: Frames) -> None:
        self._vessel, self._frames = vessel, frames
        self._repeats = Repeats()
        self._stillness: Stillness | None = None
        self._time = 0.0

    def judge(self, t: float, twist: Vec, nu: Vec, tau: Vec | None, with_yaw: bool) -> str:
        """Empty for news. `twist` is as the sensor sent it, and `nu` in the vessel's frame."""
        dt, self._time = abs(t - self._time), t
        repeat = self._repeats.judge(twist, with_yaw)
        if repeat is not Repeat.NEWS:
            return _CAUSES[repeat]
        if not self._repeats.still:
            self._stillness = None
            return ""
        self._stillness = self._stillness or Stillness(self._vessel, nu, self._repeats.step)
        position = None if self._frames.heading(t, 0.0) is None else self._frames.position()
        if not self._stillness.step(t, dt, tau, position):
            return ""
        return causes.FROZEN if twist[0] or twist[1] else causes.ZEROED
