"""A filter for readings that come faster than they are used, so that no vibration is aliased.

Each group of readings is averaged under a triangle, whose response has a double zero at every
frequency that would alias to a slow motion. A parabola through three such means is then carried on
to the newest reading, so that the filter does not lag.
"""

from functools import lru_cache
from operator import mul

GROUPS = 4  # that the filter spans

_MEMORY = 20  # uses
_SMOOTH = 8.0  # a motion's misses are 64 times as strong over two steps as over one, or more


class Decimator:
    """Readings that are smooth already are left alone, as the filter could only bend them."""

    def __init__(self) -> None:
        self._time = self._quick = self._slow = 0.0

    def is_needed(self, times: list[float], values: list[float], at: int, group: int) -> bool:
        if times[at] > self._time or times[-1] < self._time:
            self._time = times[at]
            # Two, since the uses may keep meeting a vibration where one miss is zero.
            quick = _miss(times, values, at, 1) ** 2 + _miss(times, values, at - 1, 1) ** 2
            self._quick += (quick / 2 - self._quick) / _MEMORY
            self._slow += (_miss(times, values, at, group) ** 2 - self._slow) / _MEMORY
        return _SMOOTH * self._quick > self._slow


def filtered(times: list[float], values: list[float], at: int, group: int) -> tuple[float, float]:
    """The time and the value at that reading. The times are filtered too, as they may be uneven."""
    shares = _weights(group)
    part, now = slice(at + 1 - len(shares), at + 1), times[at]
    late = sum(map(mul, shares, [time - now for time in times[part]]))
    return now + late, sum(map(mul, shares, values[part]))


@lru_cache(maxsize=64)
def _weights(group: int) -> tuple[float, ...]:
    """Oldest first, for one use in every `group` readings. They are exact for a parabola."""
    x = 2 - 1 / group  # of the newest reading, in groups from the middle one
    square = x * x - (1 - 1 / group**2) / 6  # less the triangle's variance
    result = [0.0] * (GROUPS * group - 1)
    for index, share in enumerate(((square - x) / 2, 1 - square, (square + x) / 2), 1):
        for k in range(1 - group, group):
            result[index * group - 1 + k] += share * (group - abs(k)) / group**2
    return tuple(result)


def _miss(times: list[float], values: list[float], at: int, step: int) -> float:
    """How far a reading lies from the parabola through three before it."""
    part = slice(at - 3 * step, at + 1, step)
    (t0, t1, t2, t), (a, b, c, value) = times[part], values[part]
    first, second = (b - a) / (t1 - t0), (c - b) / (t2 - t1)
    return value - c - (t - t2) * (second + (second - first) * (t - t1) / (t2 - t0))
