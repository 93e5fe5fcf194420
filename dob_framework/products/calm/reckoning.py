"""A position or a heading, carried on by the velocity and corrected by fixes."""

from collections import deque

from dob_framework.estimation.noise import LEAST_VARIANCE

_GATE = 36.0  # squared standard deviations
_DOUBTED = 2  # fixes in a row beyond the gate that are outliers. The next one shows a jump.
_FEW, _MEMORY = 5, 41  # fixes, to tell their noise roughly and well
_MEDIAN = {1: 0.455, 2: 0.693}  # of a mean square of so many normal numbers
_SAME_PLACE = 9.0  # squared standard deviations


class Reckoning:
    """A Kalman filter on a place and on the velocity's lasting error. A position is east + i·north.

    The fixes' noise is metered from the median of their steps, which no outlier moves.
    Each variance is that of one coordinate.
    """

    def __init__(self, fix: complex, coordinates: int) -> None:
        self.place, self.drift = fix, 0j
        self.variance = self._shared = self._drift_variance = 0.0
        self._coordinates, self._squares = coordinates, deque[float](maxlen=_MEMORY)
        self._noise = 0.0
        self._fix, self._run = fix, 0j  # the last fix that was news, and the way reckoned since
        self._run_variance, self._doubted = 0.0, 0

    def advance(self, dt: float, step: complex, intensity: float, drifting: float) -> None:
        """The last two are the intensities of the velocity's error, and of its lasting part."""
        step += self.drift * dt
        self.place, self._run = self.place + step, self._run + step
        self.variance += dt * (intensity + 2 * self._shared + dt * self._drift_variance)
        self._run_variance += dt * intensity
        self._shared += dt * self._drift_variance
        self._drift_variance += dt * drifting

    def correct(self, fix: complex, carried: complex) -> complex | None:
        """`carried` is the way from the fix's time to now.

        Return how far the fixes' own zero has jumped, or None if this one says nothing.
        """
        miss = fix + carried - self.place
        if fix == self._fix:  # rounded, held or frozen: it holds only while the vessel lies still
            noise, run = self._noise, self._square(self._run)
            if run > _SAME_PLACE * (noise + self._run_variance):
                return None
            self._weigh(miss, noise + run)
            return 0j
        squares = self._squares
        squares.append(self._square(fix - self._fix - self._run + carried) / 2)
        self._fix, self._run, self._run_variance = fix, carried, 0.0
        median = sorted(squares)[len(squares) // 2]
        noise = self._noise = median / _MEDIAN[self._coordinates] + LEAST_VARIANCE
        if len(squares) < _FEW:
            self.variance = max(self.variance, noise / len(squares))
        if self._square(miss) <= _GATE * (self.variance + noise):
            self._doubted = 0
            self._weigh(miss, noise)
            return 0j
        self._doubted += 1
        if self._doubted <= _DOUBTED:
            return None
        self.place, self.variance, self._doubted = self.place + miss, noise, 0
        self._shared, self._drift_variance = 0.0, 4 * self._drift_variance
        return miss

    def _square(self, miss: complex) -> float:
        return abs(miss) ** 2 / self._coordinates

    def _weigh(self, miss: complex, noise: float) -> None:
        if spread := self.variance + noise:
            self.place += self.variance / spread * miss
            self.drift += self._shared / spread * miss
            self._drift_variance -= self._shared**2 / spread
            self._shared *= noise / spread
            self.variance *= noise / spread
