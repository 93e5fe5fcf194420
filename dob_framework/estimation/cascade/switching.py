"""Choosing the cascade's stage, and fading between stages."""

from bisect import bisect_left
from collections.abc import Sequence
from math import exp

from dob_framework.vectors import ZERO, Vec, add

_HYSTERESIS = 1.3  # the noise must fall this far below a threshold...
_DWELL = 3.0  # ...for this many seconds, before a faster stage is chosen
_FADE = 0.3  # s


class StageSwitch:
    """The highest threshold passed decides. With `smooth` false, it does so at once, as printed."""

    def __init__(self, thresholds: Sequence[float], smooth: bool) -> None:
        self.thresholds = thresholds
        self.stage = 0
        self._smooth = smooth
        self._quiet_for = 0.0
        self._fading: dict[int, float] = {}  # earlier stages, and their shares of the output

    def usual(self, noise: float) -> int:
        return bisect_left(self.thresholds, noise)

    def step(self, dt: float, noise: float, forces: Sequence[Vec], asked: int | None = None) -> Vec:
        """A stage that is `asked` for goes before the one that the noise would pick."""
        wanted = self.usual(noise) if asked is None else asked
        if not self._smooth:
            self.stage = wanted
            return forces[wanted]
        if wanted < self.stage and asked is None:
            wanted = min(self.usual(noise * _HYSTERESIS), self.stage)
        self._quiet_for = self._quiet_for + dt if wanted < self.stage else 0.0
        if wanted > self.stage or self._quiet_for > _DWELL + 1e-4:
            self._fading[self.stage] = self._fading.get(self.stage, 0.0) + self._own_share()
            self.stage, self._quiet_for = wanted, 0.0
        if not self._fading:
            return forces[self.stage]
        left = exp(-dt / _FADE)
        self._fading = {s: left * share for s, share in self._fading.items() if share > 1e-6}
        force = add(ZERO, forces[self.stage], self._own_share())
        for stage, share in self._fading.items():
            force = add(force, forces[stage], share)
        return force

    def _own_share(self) -> float:
        return 1.0 - sum(self._fading.values())
