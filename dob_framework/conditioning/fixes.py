"""What a position shows by itself: whether it is held, frozen or rounded."""

from math import hypot

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.dither import Dither
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.liveness import Life, Stream, together
from dob_framework.vectors import GRAVITY

_FINEST = 1e-5  # m: neither a receiver nor a camera resolves less
_COARSEST = 0.06  # of the vessel's length: the sawtooth of a coarser rounding passes for waves
_BRAKING = 0.1 * GRAVITY  # more than a vessel can, of any size
_STEPS = 1.5  # of the rounding, which a live fix cannot hide


class Fixes:
    def __init__(self, length: float) -> None:
        self._east, self._north = Stream(_FINEST), Stream(_FINEST)
        self._dither, self._coarsest = Dither(length), _COARSEST * length
        self._moved_at = self._speed = 0.0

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
        if not self.same:
            self._moved_at, self._speed = t, speed
        elif turning and len(east.changes) == len(north.changes) == 1:
            return causes.WARMING_UP  # it may be frozen, or rounded by any amount
        elif east.rounding or north.rounding:
            braking = min(t - self._moved_at, self._speed / _BRAKING)
            least = braking * (self._speed - _BRAKING * braking / 2)
            if least > _STEPS * hypot(east.quantum, north.quantum):
                return causes.FROZEN
        return causes.COARSE if max(east.quantum, north.quantum) > self._coarsest else ""
