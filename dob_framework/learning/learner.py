"""Fitting hull and weather to the last quarter of an hour, a little at each sample.

The work is counted in samples and not in time, so that a replay learns exactly what the node did.
Older windows are kept only as what they said of the hull, so memory does not grow.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from dob_framework.conditioning.conditioner import Sample
from dob_framework.fitting.balance import to_hull
from dob_framework.fitting.evidence import weigh
from dob_framework.fitting.excitation import steered_terms
from dob_framework.fitting.fit import NOTHING, Fit, Knowledge, fitting
from dob_framework.fitting.prior import hull_spread
from dob_framework.fitting.weather import CURRENT
from dob_framework.fitting.windows import (
    FEWEST,
    WIDTH,
    Array,
    BlockMaker,
    Spell,
    block_time,
    windows,
)
from dob_framework.learning.model import Model, believed, hull_belief
from dob_framework.vessel.vessel import Vessel

# In blocks, of which a 5 m vessel makes one a second.
_MOST, _KEPT = 900, 600
_REST = (5, 30)  # between fits
_GROWTH = 0.08  # of the record, between fits
_RECENT = 80
_PAUSE = 0.02  # between two parts of the work

_FRESH_START = 1.6  # growth of the record after which a fit starts from nothing, lest it be stuck
_ROUNDS = (4, 14)  # of a fit that goes on from the last, and of one that starts from nothing
_TOLERANCE = 0.25  # standard deviations
_FADING = 0.8  # of old knowledge, whenever a new part of the record adds to it
_CHANGED = 5.0  # standard deviations, by which the recent current may differ

Work = Generator[None, None, None]


class Learner:
    """`model` is replaced whenever a fit is done."""

    def __init__(self, vessel: Vessel) -> None:
        self._vessel, self._spread = vessel, hull_spread(vessel, rough=False)
        self._pause = _PAUSE * block_time(vessel.length)
        self.maker = BlockMaker(vessel.length)
        self._earlier = self._latest = NOTHING  # of the windows that have gone, and of all
        self._start_anew()

    def __getstate__(self) -> dict[str, object]:
        """A generator cannot be copied, so a copy starts its fit anew."""
        return self.__dict__ | ({"_work": None, "_due": 0} if self._work else {})

    def _start_anew(self) -> None:
        """Keep what is known of the hull, and forget the weather."""
        self._earlier = self._latest
        values, covariance = hull_belief(self._earlier, self._vessel, self._spread)
        self.model = Model(to_hull(values), covariance, bool(self._earlier.excited.any()))
        self._work: Work | None = None
        self._fit: Fit | None = None
        self._due, self._fresh_at, self._worked_at = FEWEST + 1, 0.0, -np.inf

    def add(self, sample: Sample) -> None:
        if self.maker.add(sample):
            self._start_anew()
        if self._work is None:
            if len(self.maker.blocks) >= self._due * WIDTH:
                self._work = self._safely(self._refit())
        elif abs(sample.t - self._worked_at) >= self._pause:
            self._worked_at = sample.t
            if next(self._work, self) is self:
                self._work = None

    def _safely(self, work: Work) -> Work:
        """Windows that no fit can digest are given up. What was learnt before them stays."""
        try:
            while True:
                with np.errstate(over="raise", invalid="raise", divide="raise"):
                    if next(work, self) is self:
                        return
                yield
        except (ArithmeticError, ValueError, RuntimeError):
            del self.maker.blocks[:]
            self._start_anew()

    def _spell(self, blocks: Array) -> Spell:
        """An anemometer counts if most windows have it, and then only those do."""
        spell = windows(blocks)
        heard = np.isfinite(spell.air[:, 0])
        if heard[-_RECENT:].sum() > len(heard[-_RECENT:]) / 2 and heard.sum() >= FEWEST:
            return spell.only(heard)
        return replace(spell, air=np.zeros_like(spell.air))

    def _refit(self) -> Work:
        vessel, blocks = self._vessel, np.array(self.maker.blocks).reshape(-1, WIDTH)
        self._due = len(blocks) + int(np.clip(_GROWTH * len(blocks), *_REST))
        spell = self._spell(blocks)
        if len(spell) < FEWEST:
            yield from self._retire(blocks, len(blocks) - _KEPT if len(blocks) > _MOST else 0)
            return
        yield
        terms = steered_terms(spell, vessel)
        yield
        guess = self._fit if len(blocks) < _FRESH_START * self._fresh_at else None
        self._fresh_at = self._fresh_at if guess else len(blocks)
        rounds = _ROUNDS[guess is None]
        fit = yield from fitting(
            [spell], [terms], vessel, self._spread, guess, self._earlier, rounds, _TOLERANCE
        )
        yield
        self._fit, self._latest = fit, fit.knowledge
        model = believed(fit, spell, vessel, self._spread)
        if len(spell) > 2 * _RECENT and (yield from self._current_has_changed(spell, fit)):
            self.model = self.model._replace(current_known=False)
            yield from self._retire(blocks, len(blocks) - _RECENT // 2)
            self._fit = None
            return
        self.model = model
        if len(blocks) > _MOST:
            yield from self._retire(blocks, len(blocks) - _KEPT)

    def _current_has_changed(self, spell: Spell, fit: Fit) -> Generator[None, None, bool]:
        recent = spell.only(np.arange(len(spell)) >= len(spell) - _RECENT)
        terms = steered_terms(recent, self._vessel)
        found = yield from weigh(recent, self._vessel, fit.values, fit.weathers[0], False, terms)
        change = found.weather_step[CURRENT, -1]
        surprise = change @ np.linalg.solve(found.weather_covariance[CURRENT, CURRENT], change)
        return bool(terms[2].any() and surprise > _CHANGED**2)

    def _retire(self, blocks: Array, count: int) -> Work:
        """Drop the oldest blocks, and keep what they said of the hull."""
        spell, fit = self._spell(blocks[:count]), self._fit
        if fit and len(spell) >= FEWEST and (terms := steered_terms(spell, self._vessel)).any():
            found = yield from weigh(spell, self._vessel, fit.values, fit.weathers[0], False, terms)
            information, pull, excited = self._earlier
            faded = Knowledge(_FADING * information, _FADING * pull, excited)
            self._earlier = faded.plus(found, fit.values, terms)
        del self.maker.blocks[: count * WIDTH]
        self._due = max(self._due - count, 0)
        self._fresh_at = min(self._fresh_at, len(blocks) - count)
