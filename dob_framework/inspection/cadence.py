"""The rate, gaps and order of a stream of times, in constant memory."""

import math

_LATEST = 1e19  # beyond a Unix time in ns
_SAME_INSTANT = 1e-9  # s
_BINS = 20  # for each factor of e in a step's length
_GAP = 5.0  # times the step that nine in ten stay under, so that bursts make no gaps
_SHORTEST_GAP = 0.1  # s: less is the jitter of any computer


class Cadence:
    """Times are in seconds."""

    def __init__(self) -> None:
        self.count = self.repeated = self.backward = 0
        self.longest = self.longest_at = 0.0  # the longest step, and its start since the first time
        self._first = self._last = math.nan
        self._steps: dict[int, list[float]] = {}  # count and sum, by the logarithm of the length

    def add(self, t: float) -> None:
        if not abs(t) < _LATEST:
            return
        step = t - self._last
        if step > _SAME_INSTANT:
            group = self._steps.setdefault(round(_BINS * math.log(step)), [0, 0.0])
            group[0] += 1
            group[1] += step
            if step > self.longest:
                self.longest, self.longest_at = step, self._last - self._first
        elif step < -_SAME_INSTANT:
            self.backward += 1
        elif self.count:
            self.repeated += 1
        else:
            self._first = t
        self._last = t
        self.count += 1

    @property
    def duration(self) -> float:
        return sum(total for _, total in self._steps.values())

    def step(self, share: float = 0.5) -> float:
        """The length that this share of the forward steps stay under; NaN without any."""
        left = share * sum(count for count, _ in self._steps.values())
        for _, (count, total) in sorted(self._steps.items()):
            left -= count
            if left <= 0:
                return total / count
        return math.nan

    @property
    def gaps(self) -> int:
        limit = self._gap_limit()
        return int(sum(count for count, total in self._steps.values() if total / count > limit))

    @property
    def rate(self) -> float:
        """In Hz, between the gaps; NaN without two different times."""
        limit = self._gap_limit()
        usual = [(count, total) for count, total in self._steps.values() if total / count <= limit]
        return sum(n for n, _ in usual) / sum(total for _, total in usual) if usual else math.nan

    def _gap_limit(self) -> float:
        return max(_GAP * self.step(0.9), _SHORTEST_GAP)
