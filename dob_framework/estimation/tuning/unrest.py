"""Noticing at once that the waves have outgrown the model, which takes many of them to refit."""

from collections.abc import Sequence

from dob_framework.vectors import ZERO

_MEMORY = 0.75  # of the innovations' mean, from one to the next
_MOST = 4.0  # standard deviations that one innovation counts for
_LEAK = 0.1  # of the sum in a second, and more as it grows
_USUAL = 500  # observations: a correlation that no fit has cured in so many is no news
_HALF_WAVE = 3.987  # s, at most
_SPEED = 0.05
_OUTGROWN, _GREATEST = 1.5, 5.5  # of the sum


class Unrest:
    """A filter that is too slow misses to the same side several times in a row. A cumulative sum
    of that correlation says by how much, as the logarithm of a factor on the waves' intensity.
    All sensors share the sum, since two that only disagree miss to opposite sides.
    """

    def __init__(self) -> None:
        self._means, self._usual = [0.0] * 3, [0.0] * 3
        self.sums, self._stepped = ZERO, [-_HALF_WAVE] * 3
        self._runs = [0.0] * 3

    @property
    def runs(self) -> list[float]:
        """For how many seconds the filter has missed to one side, where the model is outgrown."""
        return [run * (size > _OUTGROWN) for run, size in zip(self._runs, self.sums, strict=True)]

    def stepped(self, axis: int, time: float) -> None:
        """One step of the force explains the unrest, but several in a row are waves."""
        sums, again = list(self.sums), time - self._stepped[axis] < _HALF_WAVE
        sums[axis], self._stepped[axis] = again * (sums[axis] + _OUTGROWN), time
        self.sums = (sums[0], sums[1], sums[2])

    def add(self, period: float, misses: Sequence[float]) -> bool:
        """Take innovations in standard deviations, and return whether the model is outgrown."""
        means, usual, runs, sums = self._means, self._usual, self._runs, []
        leak = _LEAK * period
        for axis, miss in enumerate(misses):
            miss = _MOST if miss > _MOST else -_MOST if miss < -_MOST else miss
            alike = min(miss * means[axis], _MOST)
            usual[axis] += (alike - usual[axis]) / _USUAL
            total = (
                self.sums[axis]
                + _SPEED * (alike - max(usual[axis], 0.0))
                - leak * (1 + self.sums[axis] / _OUTGROWN)
            )
            sums.append(0.0 if total < 0.0 else min(total, _GREATEST))
            mean = _MEMORY * means[axis] + (1 - _MEMORY**2) ** 0.5 * miss
            runs[axis] = runs[axis] + period if mean * means[axis] > 0.0 else 0.0
            means[axis] = mean
        self.sums = (sums[0], sums[1], sums[2])
        return max(sums) > _OUTGROWN
