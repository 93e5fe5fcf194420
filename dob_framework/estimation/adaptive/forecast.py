"""Carrying an estimate from when the velocity was measured to its stamp."""

from collections import deque

from dob_framework.vectors import ZERO, Vec

_MEMORY = 30.0  # s


class Forecast:
    """Checks each forecast against the estimate that comes `age` later.

    That shows how far the force's rate can be trusted, which in short waves is not at all. What the
    later estimate learns is independent of its own error, so the two variances add.
    """

    def __init__(self, age: float) -> None:
        self.age = age
        self._past: deque[tuple[float, Vec, Vec]] = deque()  # time, force and rate
        self._means = [[0.0, 0.0, 0.0] for _ in range(3)]  # of rate², rate·change and change²
        self._count = 0
        self.lead, self.variance = ZERO, ZERO  # to add to the force, and to its variance

    def add(self, time: float, force: Vec, rate: Vec) -> None:
        past = self._past
        step = time - past[-1][0] if past else 0.0
        past.append((time, force, rate))
        while len(past) > 2 and time - past[1][0] > self.age - step / 2:
            past.popleft()
        then, old, old_rate = past[0]
        if not then < time - self.age + step / 2 or not step > 0:
            return
        self._count += 1
        share, part = min(max(1 / self._count, step / _MEMORY), 1.0), self.age / (time - then)
        axes = []
        for means, now, before, slope, slope_now in zip(
            self._means, force, old, old_rate, rate, strict=True
        ):
            change = part * (now - before)
            for k, value in enumerate((slope * slope, slope * change, change * change)):
                means[k] += share * (value - means[k])
            slopes, both, changes = means
            reach = min(max(both / (slopes + 1e-30), 0.0), self.age)
            axes.append((reach * slope_now, abs(changes - 2 * reach * both + reach**2 * slopes)))
        self.lead, self.variance = zip(*axes, strict=True)
