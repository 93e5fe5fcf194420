"""A filter for readings that come faster than they are used, so that no vibration is aliased.

Each group of readings is averaged under a triangle, whose response has a double zero at every
frequency that would alias to a slow motion. A parabola through three such means is then carried on
to the newest reading, so that the filter does not lag. That lets other frequencies through,
so the weights are then bent to cancel the tones that are heard (Capon's method).
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import mul

GROUPS = 4  # that the filter spans

_MEMORY = 20  # uses
_SMOOTH = 8.0  # a motion's misses are 64 times as strong over two steps as over one, or more
_RETUNE, _HEARD = 8, 30  # uses between tunings, and those that one listens to
_LARGEST = 20  # readings in a group. More would take too long to tune.
_TONE = 30.0  # times the noise's power, from which on a tone is worth cancelling
_DEEPEST = 1e-6  # of a tone's power


class Decimator:
    """Readings that are smooth already are left alone, as the filter could only bend them."""

    def __init__(self) -> None:
        self._time = self._quick = self._slow = self._far = 0.0
        self._shares: Sequence[float] = ()
        self._rough = 0  # uses
        self._uses = 0  # since those were tuned

    def is_needed(self, times: list[float], values: list[float], at: int, group: int) -> bool:
        if times[at] > self._time or times[-1] < self._time:
            self._time, self._uses = times[at], self._uses + 1
            # Two, since the uses may keep meeting a vibration where one miss is zero.
            quick = _miss(times, values, at, 1) ** 2 + _miss(times, values, at - 1, 1) ** 2
            self._quick += (quick / 2 - self._quick) / _MEMORY
            self._slow += (_miss(times, values, at, group) ** 2 - self._slow) / _MEMORY
            self._far += (_miss(times, values, at, 2 * group) ** 2 - self._far) / _MEMORY
            # A slower tone is rough only from one use to the next. So is a jolt, but briefly.
            rough = 1.5 * _SMOOTH * self._slow > self._far
            self._rough = min(max(self._rough + (1 if rough else -1), 0), 3 * _MEMORY)
        return _SMOOTH * self._quick > self._slow or self._rough > 2 * _MEMORY

    def filtered(
        self, times: list[float], values: list[float], at: int, group: int
    ) -> tuple[float, float]:
        """The time and the value at that reading. Times are filtered too, as they may be uneven."""
        if self._uses >= _RETUNE or len(self._shares) != GROUPS * group - 1:
            part = slice(-_HEARD * group, None)
            self._shares, self._uses = _tuned(times[part], values[part], group), 0
        shares = self._shares
        part, now = slice(at + 1 - len(shares), at + 1), times[at]
        late = sum(map(mul, shares, [time - now for time in times[part]]))
        return now + late, sum(map(mul, shares, values[part]))


def _tuned(times: list[float], values: list[float], group: int) -> Sequence[float]:
    """The weights nearest to the usual ones that cancel the tones, and are as exact."""
    import numpy as np  # late, so that its threads can be limited first

    usual, size = _weights(group), GROUPS * group - 1
    if group > _LARGEST or len(times) < 3 * size:
        return usual
    t, x = np.subtract(times, times[-1]), np.subtract(values, values[-1])
    triangle = np.convolve(np.ones(group), np.ones(group)) / group**2
    when, level = (np.convolve(each, triangle, "valid") for each in (t, x))
    inner = slice(group - 1, 1 - group)
    rate = np.polyval(np.polyder(np.polyfit(when, level, 3)), when)
    shake = x[inner] - level - rate * (t[inner] - when)
    rows = np.lib.stride_tricks.sliding_window_view(shake, size)
    powers, modes = np.linalg.eigh(rows.T @ rows)
    floor = _TONE * np.median(powers) + _DEEPEST * powers[-1]
    if not powers[-1] > floor > 0.0:
        return usual
    easing = modes * (floor / (floor + powers)) @ modes.T
    moments = np.vander(np.linspace(-1.0, 1.0, size), 3)
    eased = easing @ usual
    pull = np.linalg.solve(moments.T @ easing @ moments, moments.T @ (usual - eased))
    return list((eased + easing @ moments @ pull).tolist())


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
