"""The strengths that make the model's spectrum most like the sensors', by Whittle's likelihood.

A force and a sensor's error can both explain what one sensor shows. They differ in shape: waves
make a peak, and an error is broad. So each must stand out by a margin where the other is likely.
"""

from collections.abc import Sequence

import numpy as np

from dob_framework.estimation.models import slow, waves
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import SLOW_FORCE, WAVE_FORCES, Layout, Strengths
from dob_framework.estimation.tuning.views import View
from dob_framework.vectors import Vec

MARGIN = 0.15  # by which waves must exceed the rest of the model
_ROUGH = 2.0  # more where that is a coloured error, whose shape is known only roughly
_BELIEF, _WHITE_BELIEF = 1.0, 5.0  # lines that a usual intensity, and the meter, are worth
_LEAST_WHITE = 0.1  # of the meter's reading
_ASLEEP = 1e-3  # the least share of the spectrum: lets a block that has died come back
_RANGE = 1e-4  # of the force's peak: no block's shape is true below that
_TOP = 0.4  # of the highest frequency: only a sensor's error reaches so far
_PEAK = 4  # bins
_SPREAD = (0.2, 2.0)  # of a band's log ω and log ζ, about those that it starts with
_FEWEST_ROUNDS, _MOST_ROUNDS = 5, 20  # a block that wakes needs a few before it gains anything
_GAIN = 8.0  # of the log likelihood, which is worth another round
_TINY = 1e-200


def usual(layout: Layout) -> Strengths:
    frequency, damping = np.tile(waves.HOME, (3, 1)), np.tile(waves.DAMPING, (3, 1))
    return Strengths(layout.usual.copy(), frequency, damping, np.ones((3, len(layout.sensors))))


class Fit:
    """Arrays are (axes, sources, bins). The sources are the states, then the white noises."""

    def __init__(
        self, layout: Layout, views: Sequence[View], start: Strengths, rounded: Vec
    ) -> None:
        """`rounded` is the variance of the first sensor's rounding, which is a coloured error."""
        self.layout, self.first = layout, views[0].spectrum
        self._shape = np.concatenate([view.shape for view in views], -1)
        self._omega, self.lines, power = (
            np.hstack([view.spectrum[k] for view in views]) for k in range(3)
        )
        shown = np.hstack([view.shown for view in views])
        swings = slow.SWINGS * self.first.turning
        lowest, highest = min(swings, waves.HOME[-1] / 2), 0.8 * self._omega.max()
        self._shown = ((lowest < waves.HOME) & (highest > waves.HOME))[:, None] * shown
        peak = (power * shown * (self._omega < waves.HOME.max())).max(1)
        self._floor = _RANGE * np.outer(peak, shown)[:, None]
        self._power = power[:, None] + self._floor
        self._quick = 1 / (1 + (max(slow.QUICKEST, swings) / self._omega) ** 4)
        self._top = abs(self.first.omega - _TOP * self.first.omega[-1]).argmin()
        below = np.cumsum(self.first.lines * self.first.power, axis=1) + _TINY
        within = np.hstack([below[:, :_PEAK], below[:, _PEAK:] - below[:, :-_PEAK]])
        self._peaked = (2 * within.max(1) / below[:, -1]) ** 4

        self.size = np.hstack([start.intensity, start.white])
        self.frequency, self.damping = start.frequency, start.damping
        self._expected = np.hstack([layout.usual, np.ones_like(start.white)])
        self._expected[:, SLOW_FORCE] *= slow.gustier(self.first.mean / layout.scale[:, 0])
        self.optional = self._expected == 0
        self._belief = np.where(self.optional, 0.0, _BELIEF)
        self._belief[:, layout.size :] = _WHITE_BELIEF
        self.least, (error, states) = np.zeros_like(self.size), layout.blocks[1]
        self.least[:, states] = np.outer(rounded, -error.dynamics.diagonal() * error.output)
        self.least[:, layout.size :] = _LEAST_WHITE

    def shares(self) -> tuple[Array, Array]:
        """Each source's share of the model's spectrum, and the sensors' spectrum over that."""
        band, *self._slopes = waves.spectra(self.frequency, self.damping, self._omega)
        self._shape[:, WAVE_FORCES] = band * self._shown
        self.model = self.size[:, None] @ self._shape + self._floor
        inverse = 1 / self.model
        return self._shape * inverse * self.size[:, :, None], self._power * inverse

    def credible(self, colour: Array) -> Array:
        """A coloured error's share of each bin, as far as it shows beyond the waves as well."""
        return np.asarray(np.minimum(colour, 1.5 * colour[:, self._top, None]))

    def converge(self) -> None:
        """Each fit goes on from the last, so only changed data take many rounds."""
        cost = np.inf
        for done in range(1, _MOST_ROUNDS + 1):
            self._improve()
            if done >= _FEWEST_ROUNDS - 1:
                each = np.log(self.model) + self._power / self.model
                before, cost = cost, np.vdot(each, self.lines)
                if before - cost < _GAIN:
                    return

    def _improve(self) -> None:
        """One multiplicative step on each intensity, and one of Newton's on each band."""
        layout, size = self.layout, np.maximum(self.size, self.least + self.optional * 1e-40)
        self.size = size
        share, misfit = self.shares()
        peak, misfit = share.max(2) + _TINY, misfit.transpose(0, 2, 1)
        weight = share * self.lines[:, None]
        # What is quick may speak against the slow force, and never for it.
        quick = weight[:, SLOW_FORCE] * self._quick
        weight[:, SLOW_FORCE] -= quick * (quick @ (misfit - 1) > 0)
        pull, mass = (weight @ misfit)[:, :, 0], weight.sum(2)

        colour = self.credible(share[:, layout.colours].sum(1))[:, :, None]
        beside = (weight[:, WAVE_FORCES] @ colour)[:, :, 0] / (mass[:, WAVE_FORCES] + _TINY)
        self.margin = 1 + MARGIN + _ROUGH * beside
        mass[:, WAVE_FORCES] *= self.margin
        # A sensor that smooths twice over leaves neither quick noise nor a peak.
        top = share[:, :, self._top]
        unsmoothed = 1 - top[:, : WAVE_FORCES.stop].sum(1) - top[:, layout.smoothings].sum(1)
        mass[:, layout.smoothings] *= 1 + _ROUGH * (unsmoothed + self._peaked)[:, None]
        chance = np.sqrt(np.einsum("asb,asb->as", weight, share)) * (1 - peak)

        above = self._belief * np.log((size + _TINY) / (self._expected + _TINY))
        pull += self._belief + np.maximum(-above, 0)
        mass += self._belief + np.maximum(above, 0) + self.optional * chance + _TINY
        awake = np.where(self.optional & (peak > 2 * _TINY), np.maximum(_ASLEEP / peak, 1), 1)
        self.size = np.maximum(size * awake * pull / mass, self.least)
        self._reshape(weight[:, WAVE_FORCES], np.minimum(misfit, 5.0) - 1)

    def _reshape(self, weight: Array, misfit: Array) -> None:
        moves, now, homes = [], (self.frequency, self.damping), (waves.HOME, waves.DAMPING)
        for slope, value, home, spread in zip(self._slopes, now, homes, _SPREAD, strict=True):
            leaning = weight * slope
            score = (leaning @ misfit)[:, :, 0] - np.log(value / home) / spread**2
            moves.append(score / (np.einsum("asb,asb->as", leaning, slope) + spread**-2))
        self.frequency = now[0] * np.exp(np.minimum(np.maximum(moves[0], -now[1]), now[1]))
        damping = now[1] * np.exp(np.minimum(np.maximum(moves[1], -0.5), 0.5))
        resolved = 1 / (self.frequency * self.first.span)
        self.damping = np.minimum(np.maximum(damping, resolved), waves.WIDEST)

    def strengths(self, size: Array) -> Strengths:
        states = self.layout.size
        return Strengths(size[:, :states], self.frequency, self.damping, size[:, states:])
