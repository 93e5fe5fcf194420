"""A velocity that repeats exactly: held between readings, frozen, or merely quiet."""

from collections import deque
from enum import Enum
from itertools import pairwise

from dob_framework.vectors import Vec

_MEMORY = 16  # changes
_LEAST = 8
_GRACE = 2  # samples beyond twice the usual hold
_COARSE_GRACE = 25  # a noisy sensor with few digits does repeat by chance, but not this often


class Repeat(Enum):
    NEWS = 0
    HELD = 1  # it says nothing new
    FROZEN = 2
    ZEROED = 3


class Repeats:
    """Judges each axis by its own past. It must see the numbers as the sensor sent them."""

    def __init__(self) -> None:
        self._axes = [_Axis(), _Axis(), _Axis()]
        self.still = False  # surge and sway are both as they were

    @property
    def step(self) -> float:
        """The smallest change of the speed that the sensor has shown lately."""
        return max(axis.quantum for axis in self._axes[:2])

    def judge(self, twist: Vec, with_yaw: bool) -> Repeat:
        u, v, r = self._axes
        zero = not (twist[0] or twist[1]) and (u.fine_and_lively() or v.fine_and_lively())
        # An exact zero from such a sensor is no reading, so it counts as the last one again.
        a, b = (u.repeat(), v.repeat()) if zero else (u.add(twist[0]), v.add(twist[1]))
        c = with_yaw and r.add(twist[2])
        self.still = a and b
        if not (a or b or c):
            return Repeat.NEWS
        if u.frozen or v.frozen or (c and r.frozen):
            return Repeat.ZEROED if zero else Repeat.FROZEN
        return Repeat.HELD if self.still and (u.held or v.held) else Repeat.NEWS

    def judge_heading(self, heading: float) -> Repeat:
        """A heading changes little between readings, so a lone repeat is taken for chance."""
        value = heading + 10  # an exact zero is as good a heading as any
        repeat = self.judge((value, value, 0.0), False)
        lone = repeat is Repeat.HELD and not any(axis.repeats_often for axis in self._axes)
        return Repeat.NEWS if lone else repeat


class _Axis:
    def __init__(self) -> None:
        self._values: deque[float] = deque([float("nan")], maxlen=_MEMORY + 1)  # each a change
        self._runs: deque[int] = deque(maxlen=_MEMORY)  # how often each of them was repeated
        self._run = 0
        self._limit: int | None = None  # of the run; None for a sensor that may well stay still
        self.quantum = 0.0
        self.held = self.frozen = self._fine = False

    @property
    def repeats_often(self) -> bool:
        return self._run > 1 or sum(self._runs) > 1

    def add(self, value: float) -> bool:
        """Whether it repeats."""
        if value == self._values[-1]:
            return self.repeat()
        self._values.append(value)
        self._runs.append(self._run and min(self._run, self._limit or self._run))
        self._run, self.frozen = 0, False
        return False

    def repeat(self) -> bool:
        if not self._run:
            self._weigh()
        self._run += 1
        self.frozen = self._limit is not None and self._run > self._limit
        return True

    def fine_and_lively(self) -> bool:
        if not self._run:
            self._weigh()
        return self._fine and self._limit is not None

    def _weigh(self) -> None:
        """At the start of a run: could this sensor stay still by itself?"""
        self._limit, self._fine, self.held = None, False, False
        steps = [b - a for a, b in pairwise(self._values) if a == a]
        if len(steps) < _LEAST:
            return
        sizes = [abs(step) for step in steps]
        least = self.quantum = min(sizes)
        self._fine = any(abs(size / least % 1 - 0.5) < 0.48 for size in sizes)
        turns = [(a > 0) != (b > 0) for a, b in pairwise(steps)]
        # A signal with no noise comes to rest in ever smaller steps.
        settling = sizes[-1] <= 1.01 * least and not any(turns[-3:])
        settling = settling or self._ran_down(max(sizes[-3:]))
        noisy = sum(sizes) >= 1.5 * least * len(sizes) and 3 * sum(turns) >= len(turns)
        runs = sorted(self._runs)
        holds = runs[len(runs) // 4] > 0
        if (self._fine and holds) or ((self._fine or noisy) and not settling):
            grace = _GRACE if self._fine else _COARSE_GRACE * (1 + runs[len(runs) // 2])
            self._limit = 2 * runs[-1] + grace
            self.held = self._fine or holds

    def _ran_down(self, step: float) -> bool:
        """Whether it came steadily to within a `step` of zero, as an encoder does at a stop."""
        a, b, c, d = list(self._values)[-4:]
        return abs(d) <= step and (a > b > c > d > -1e-9 or a < b < c < d < 1e-9)
