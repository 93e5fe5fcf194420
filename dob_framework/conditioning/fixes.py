"""What a position shows by itself: whether it is held, frozen or rounded."""

from math import exp, hypot, inf, sqrt

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.dither import Dither
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.liveness import Life, Stream, together
from dob_framework.vectors import GRAVITY
from dob_framework.vessel.vessel import REFERENCE_LENGTH

_FINEST = 1e-5  # m: neither a receiver nor a camera resolves less
_COARSEST = 0.06  # of the vessel's length: the sawtooth of a coarser rounding passes for waves
_BRAKING = 0.1 * GRAVITY  # more than a vessel can, of any size
_COASTING = 0.02  # m/s² that any vessel may brake by, without a sign of it before
_HARDER = 2.0  # times as hard as it has lately slowed down
_SPAN, _MEMORY = 0.5, 3.0  # s over which that is taken, and for which it counts, at 5 m
_STEPS = 1.5  # of the rounding, which a live fix cannot hide


class Fixes:
    def __init__(self, length: float) -> None:
        self._east, self._north = Stream(_FINEST), Stream(_FINEST)
        self._dither, self._coarsest = Dither(length), _COARSEST * length
        self._moved_at = self._speed = 0.0
        self._dwelt = False  # the fix has repeated since it last moved
        self._scale = sqrt(length / REFERENCE_LENGTH)
        self._paced, self._slowing = (-inf, 0.0), 0.0  # a time and its speed; m/s²

    @property
    def same(self) -> bool:
        """Whether the last fix repeats the one before."""
        return bool(self._east.run and self._north.run)

    def add(self, antenna: Position) -> Life:
        return together(self._east, self._north, *antenna)

    def dithered(self) -> Position:
        """The last fix. A coordinate that has yet to change is as rounded as the other."""
        east, north, dither = self._east, self._north, self._dither
        if not (east.quantum or north.quantum):
            return east.value, north.value
        x = east.value + dither.of(east if len(east.changes) > 1 else north)
        return x, north.value + dither.of(north if len(north.changes) > 1 else east)

    def fault(self, t: float, speed: float, turning: bool) -> str:
        """Of a rounded fix, whose repeats alone prove nothing. `speed` is that before this fix."""
        east, north = self._east, self._north
        self._dwelt |= self.same
        if not self.same:
            self._move(t, speed)
        elif turning and len(east.changes) == len(north.changes) == 1:
            return causes.WARMING_UP  # it may be frozen, or rounded by any amount
        elif east.rounding or north.rounding:
            hardest = min(_COASTING + _HARDER * self._slowing, _BRAKING)
            braking = min(t - self._moved_at, self._speed / hardest)
            least = braking * (self._speed - hardest * braking / 2)
            if least > _STEPS * hypot(east.quantum, north.quantum):
                return causes.FROZEN
        return causes.COARSE if max(east.quantum, north.quantum) > self._coarsest else ""

    def _move(self, t: float, speed: float) -> None:
        """A vessel that comes to rest slows down first, and a fix that freezes does not."""
        then, before = self._paced
        if abs(t - then) > _SPAN * self._scale:
            faded = self._slowing * exp(-abs(t - then) / _MEMORY / self._scale)
            self._paced, self._slowing = (t, speed), max(faded, (before - speed) / (t - then))
        if dwelt := self._dwelt and t - self._moved_at:  # `speed` lags, and this does not
            speed = min(speed, _STEPS * hypot(self._east.quantum, self._north.quantum) / abs(dwelt))
        self._moved_at, self._speed, self._dwelt = t, speed, False
