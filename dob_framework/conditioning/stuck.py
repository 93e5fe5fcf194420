"""Whether a velocity says anything new: the verdict of its own past, the thrust and the pose."""

from collections.abc import Sequence
from math import hypot

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.frames import Frames
from dob_framework.conditioning.liveness import FROZEN, Stream, together
from dob_framework.conditioning.stillness import Stillness
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

HELD = "held value"


class StuckWatch:
    def __init__(self, vessel: Vessel, frames: Frames, scale: Sequence[float] = (1, 1, 1)) -> None:
        self._vessel, self._frames, self._scale = vessel, frames, scale
        self._axes = [Stream(stops=True) for _ in range(3)]
        self._stillness: Stillness | None = None
        self._time = 0.0

    @property
    def rounding(self) -> float:
        """The largest step of the sensor's rounding, as a speed."""
        u, v, r = self._axes
        if not (u.quantum or v.quantum or r.quantum):
            return 0.0
        a, b, c = self._scale
        return hypot(a * u.rounding, b * v.rounding, c * r.rounding * self._vessel.arm)

    def judge(self, t: float, twist: Vec, nu: Vec, tau: Vec | None, with_yaw: bool) -> str:
        """Empty for news. `twist` is as the sensor sent it, and `nu` in the vessel's frame."""
        dt, self._time = abs(t - self._time), t
        u, v, r = self._axes
        # An exact zero from a restless sensor is no reading, so it counts as the last one again.
        zero = not (twist[0] or twist[1]) and (u.restless or v.restless)
        life = together(u, v, u.value, v.value) if zero else together(u, v, twist[0], twist[1])
        if (with_yaw and r.add(twist[2]) is FROZEN) or life is FROZEN:
            return causes.ZEROED if zero else causes.FROZEN
        if life:
            return HELD
        if not (u.run and v.run):
            self._stillness = None
            return ""
        step = max(abs(self._scale[0]) * u.rounding, abs(self._scale[1]) * v.rounding)
        self._stillness = self._stillness or Stillness(self._vessel, nu, step)
        position = None if self._frames.heading(t, 0.0) is None else self._frames.position()
        if not self._stillness.step(t, dt, tau, position):
            return ""
        return causes.FROZEN if twist[0] or twist[1] else causes.ZEROED
