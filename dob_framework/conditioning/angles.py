"""Measured angles of thrusters and rudders, which take the place of their commands."""

from collections.abc import Iterator, Sequence
from math import inf, nan

from dob_framework.conditioning.timing import StampGuard
from dob_framework.vessel.thrusters import Thruster

# These belong to computers and networks, so they are the same on any vessel.
_SHORTEST_LIFE = 0.5  # s
_AHEAD = 10.0  # s before the velocity, beyond which a reading is on another clock
_MISSED = 3.5  # readings


class MeasuredAngles:
    """An entry of the command is overruled for as long as its readings keep coming."""

    def __init__(self, thrusters: Sequence[Thruster], marine: bool, delay: float) -> None:
        """`delay` is the velocity's."""
        turning = [each.steering for each in thrusters if each.azimuth]
        self._steering = dict(enumerate(turning, len(thrusters)))
        self._sign, self._ahead = -1.0 if marine else 1.0, _AHEAD + delay
        self._guards: dict[tuple[int, ...], StampGuard] = {}
        self._life = _SHORTEST_LIFE
        self.overruled: dict[int, tuple[float, float]] = {}  # each entry's command, and its stamp

    def start_of(self, t: float, slots: tuple[int, ...], now: float) -> float | None:
        """A reading holds from halfway since the last, so as not to lag. None if it is no use."""
        guard = self._guards.get(slots) or self._guards.setdefault(slots, StampGuard())
        before = guard.last or -inf
        if not -self._life < t - now < self._ahead or guard.judge(t, inf).dropped:
            return None
        self._life = max(_SHORTEST_LIFE, _MISSED * guard.interval)
        return (before + t) / 2 if 0.0 < t - before < self._life else t

    def commands(self, angles: Sequence[float], slots: tuple[int, ...]) -> tuple[float, ...]:
        """Those that would give these angles."""
        pairs = zip(slots, angles, strict=True)
        return tuple([self._steering[slot].command_for(self._sign * a) for slot, a in pairs])

    def commanded(self, command: Sequence[float]) -> list[float]:
        """The angles that it asks for, with NaN for those that are overruled."""
        return [
            nan if slot in self.overruled else steering.angle(command[slot], nan)
            for slot, steering in self._steering.items()
        ]

    def lapsed(self, stamps: Sequence[float], now: float) -> Iterator[tuple[int, float, float]]:
        """Each entry whose readings have stopped, with the command that holds again."""
        for slot in [slot for slot in self.overruled if stamps[slot] < now - self._life]:
            yield slot, *self.overruled.pop(slot)
