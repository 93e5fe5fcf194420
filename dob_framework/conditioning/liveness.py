"""Whether a stream of readings is live, by its own past: new, held, frozen, or merely rounded.

A live reading repeats because it is rounded, or because its driver publishes faster than it
measures. When a repeat begins, the recent changes give the chance of each further one. The stream
is frozen once the whole run is less likely than `FALSE_ALARM`. A stream that may truly be at rest
has a chance of one, and only another input can give it away.
"""

from collections import deque
from enum import IntEnum
from itertools import islice, pairwise
from math import inf, log, nan, remainder, sqrt

FALSE_ALARM = 1e-9  # for each reading of noise: about once in four months at 100 Hz
FINEST = 1e-6  # in SI units: below the noise of any boat's sensor

_MEMORY, _LEAST, _RUNS = 16, 8, 64  # changes
_LEAST_CHANCE = 2e-3  # of one repeat, so that the fourth is always the first to count as frozen
_NO_CHANCE = 0.1  # a repeat that rounding explains less often than this was held by the driver
_FLICKER, _NOISY = 1.1, 1.4  # steps of the rounding in a change
_JITTER = 0.005  # of a step, by which a change of unit or of format may have blurred it
_FINE = 20.0  # steps of the rounding in the smallest change, beyond which it is not looked for


class Life(IntEnum):
    NEWS = 0
    HELD = 1  # it says nothing new
    FROZEN = 2


NEWS, HELD, FROZEN = Life  # looking up an enum's member is slow


class Stream:
    """It must see the numbers as the sensor sent them."""

    def __init__(self, finest: float = FINEST, stops: bool = False) -> None:
        """Changes below `finest` count as rest. One that `stops` may run down to zero and stay."""
        self.value = nan
        self.run = 0  # how often `value` has been repeated
        self.changes: deque[float] = deque(maxlen=_MEMORY + 1)  # the values, without repeats
        # These hold as of the last `weigh`.
        self.quantum = 0.0  # the step of its rounding, or 0 if none shows
        self.stride = 0.0  # the change to expect next, in steps of the rounding
        self._finest, self._stops, self._limit, self._repeat = finest, stops, inf, NEWS
        self._runs: deque[float] = deque(maxlen=_RUNS)

    def add(self, value: float) -> Life:
        run = self.run
        if value != self.value:
            if self.quantum and abs(remainder(value - self.value, self.quantum)) > self.quantum / 8:
                self.quantum = 0.0
            self.value, self.run = value, 0
            self.changes.append(value)
            self._runs.append(run and min(run, self._limit))
            if run > 1 and len(self.changes) == 2:  # the first step of a rounding, if anything
                self.weigh()
            return NEWS
        if not run:
            self.weigh()
        self.run = run + 1
        return FROZEN if run >= self._limit else self._repeat

    @property
    def restless(self) -> bool:
        """Whether it changes too much to repeat by chance."""
        if not self.run:
            self.weigh()
        return self.stride * _NO_CHANCE > 1.0

    @property
    def rounding(self) -> float:
        """`quantum`, once enough changes have borne it out."""
        return self.quantum if len(self.changes) > _LEAST else 0.0

    @property
    def lone(self) -> bool:
        """Whether this is a single repeat, from a stream that has had hardly any lately."""
        return self.run == 1 and sum(islice(reversed(self._runs), _MEMORY)) < 2

    def weigh(self) -> None:
        """How long could this sensor stay still by itself?"""
        self._limit, self._repeat, self.stride = inf, NEWS, 0.0
        steps = [b - a for a, b in pairwise(self.changes)]
        quantum = _lattice([abs(step) for step in steps]) if steps else 0.0
        self.quantum = quantum if quantum > self._finest else 0.0
        if len(steps) < _LEAST:
            return
        runs = self._runs
        hold = sorted(islice(reversed(runs), _MEMORY))[min(len(runs), _MEMORY) // 4]
        if self._stops and not hold and _ran_down(self.value, steps[-3:]):
            return
        self.stride = _next_change(steps) / max(self.quantum, self._finest)
        if self.stride < _FLICKER:
            return
        if (hold and self.stride > _NOISY) or self.stride * _NO_CHANCE > 1.0:
            self._repeat = HELD
        # Rounding that a rotation has hidden, and lost readings, show only in the repeats so far.
        longer = sum(run > 2 * hold for run in runs)
        chance = max(1 / self.stride, (longer + 2 * sqrt(longer)) / len(runs), _LEAST_CHANCE)
        if chance < 1.0:
            self._limit = (hold + 1) * log(FALSE_ALARM) // log(chance)


def together(a: Stream, b: Stream, first: float, second: float) -> Life:
    """Of two axes that are measured at once. One may be frozen alone, but not held."""
    life = max(a.add(first), b.add(second))
    return NEWS if life is HELD and not (a.run and b.run) else life


def _lattice(sizes: list[float]) -> float:
    """The largest step of which all are multiples, by Euclid's algorithm."""
    step = least = min(sizes)
    while step * _FINE > least:
        rests = [
            rest
            for size in sizes
            if (rest := abs(remainder(size, step))) > _JITTER * (least + size / _FINE)
        ]
        if not rests:
            return step
        step = min(rests)
    return 0.0


def _ran_down(value: float, steps: list[float]) -> bool:
    """Whether it came steadily to within a step of zero, as an encoder does at a stop."""
    falling = max(steps) < 0 and -1e-9 < value <= -min(steps)
    return falling or (min(steps) > 0 and -max(steps) <= value < 1e-9)


def _next_change(steps: list[float]) -> float:
    """A cautious guess. Noise goes on as it was, but a smooth signal may be coming to rest."""
    swings = [min(abs(a), abs(b)) if a * b < 0 else 0.0 for a, b in pairwise(steps)]
    turns = len(swings) - swings.count(0.0)
    if 3 * turns >= len(swings) and any(swings[-3:]):
        noise = (sum(swings) - max(swings)) / (turns - 1)  # less one, which may be an outlier
        return min(noise, sum(map(abs, steps[-3:])))
    before, last = abs(steps[-2]), abs(steps[-1])
    return last * min(last / before, 1.0) / 3
