"""Fitting hull and weather to the last quarter of an hour, a little at each sample.

The work is counted in samples and not in time, so that a replay learns exactly what the node did.
Older windows are kept only as what they said of the hull, so memory does not grow.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from dob_framework.conditioning.conditioner import Sample
from dob_framework.learning.fitting.evidence import weigh
from dob_framework.learning.fitting.excitation import steered_terms, under_way
from dob_framework.learning.fitting.fit import NOTHING, Fit, Guess, Knowledge, fitting, weathering
from dob_framework.learning.fitting.prior import hull_spread
from dob_framework.learning.fitting.values import to_hull, to_values
from dob_framework.learning.fitting.weather import CURRENT
from dob_framework.learning.fitting.windows import (
    FEWEST,
    WIDTH,
    Array,
    BlockMaker,
    Mask,
    Spell,
    block_time,
    windows,
)
from dob_framework.learning.model import SURE_OF_CURRENT, Model, believed, hull_belief
from dob_framework.vessel.vessel import Vessel

# In blocks, of which a 5 m vessel makes one a second.
_MOST, _KEPT = 900, 600
_REST = (5, 30)  # between fits
_GROWTH = 0.08  # of the record, between fits
_RECENT = 80
_PAUSE = 0.0313  # between two parts of the work
_MOST_PARTS = 12.0  # at one sample of a slow sensor

_FRESH_START = 2.0  # growth of the record after which fits start from nothing again
_ROUNDS = 12  # at most, and a third as many for a fit that only goes on from the last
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
        values, root = hull_belief(self._earlier, self._vessel, self._spread)
        self.model = Model(to_hull(values), root, bool(self._earlier.excited.any()))
        self._work: Work | None = None
        self._fit: Fit | None = None
        self._due, self._fitted_to = FEWEST + 1, 0  # lengths of the record
        self._seen, self._afresh_at = 0, 0.0  # blocks since the start
        self._owed = 0.0  # parts of the work

    def add(self, sample: Sample) -> None:
        if self.maker.add(sample):
            self._start_anew()
        if self._work is None:
            if len(self.maker.blocks) >= self._due * WIDTH:
                self._work = self._safely(self._refit())
            return
        self._owed = min(self._owed + abs(sample.dt) / self._pause, _MOST_PARTS)
        while self._work and self._owed >= 1:
            self._owed -= 1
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
        spell = spell.only(under_way(spell, self._vessel)) if len(spell) else spell
        heard = np.isfinite(spell.air[:, 0])
        if heard[-_RECENT:].sum() > len(heard[-_RECENT:]) / 2 and heard.sum() >= FEWEST:
            return spell.only(heard)
        return replace(spell, air=np.zeros_like(spell.air))

    def _refit(self) -> Work:
        vessel, blocks = self._vessel, np.array(self.maker.blocks).reshape(-1, WIDTH)
        self._due = len(blocks) + int(np.clip(_GROWTH * len(blocks), *_REST))
        spell = self._spell(blocks)
        spare = len(blocks) - _KEPT if len(blocks) > _MOST else 0
        if len(spell) < FEWEST:
            self.model = Model(*self.model[:3]) if self.model.weather is not None else self.model
            yield from self._retire(blocks, spare)
            return
        yield
        terms = steered_terms(spell, vessel)
        self._seen += len(blocks) - self._fitted_to
        self._fitted_to = len(blocks)
        fit = yield from self._best_fit(spell, terms, self._seen >= self._afresh_at)
        changed = yield from self._current_has_changed(spell, fit)
        if changed:  # unless the fit was only stuck
            self._fit, self.model = fit, self.model._replace(current_known=False)
            fit = yield from self._best_fit(spell, terms, True)
            changed = yield from self._current_has_changed(spell, fit)
        self._fit = fit
        if changed:
            yield from self._retire(blocks, len(blocks) - _RECENT // 2, len(blocks) - 2 * _RECENT)
            self._fit, self._latest, self._seen = None, self._earlier, 0
            return
        self.model = believed(fit, spell, vessel, self._spread, blocks[-1, 1])
        self._latest = fit.knowledge  # only once it has given a model
        yield from self._retire(blocks, spare)

    def _best_fit(self, spell: Spell, terms: Mask, afresh: bool) -> Generator[None, None, Fit]:
        """A wind can pass for a hull, so a fit may be stuck. Other starts show whether it is."""
        vessel, fits = self._vessel, []
        guesses: list[Guess | None] = [self._fit.guess] if self._fit else []
        if afresh or not guesses:
            self._afresh_at = min(_FRESH_START * self._seen, self._seen + _KEPT)
            values = to_values(vessel)
            weather = yield from weathering(spell, terms, vessel, values, _ROUNDS // 2)
            guesses += [Guess(values, [weather]), None]
        for guess in guesses:
            yield
            rounds = _ROUNDS if len(guesses) > 1 else _ROUNDS // 3
            work = fitting(
                [spell], [terms], vessel, self._spread, guess, self._earlier, rounds, _TOLERANCE
            )
            fits.append((yield from work))
        return min(fits, key=lambda fit: fit.cost)

    def _current_has_changed(self, spell: Spell, fit: Fit) -> Generator[None, None, bool]:
        if len(spell) <= 2 * _RECENT:
            return False
        recent = spell.only(np.arange(len(spell)) >= len(spell) - _RECENT)
        terms = steered_terms(recent, self._vessel)
        found = yield from weigh(recent, self._vessel, fit.values, fit.weathers[0], False, terms)
        change = found.weather_step[CURRENT, -1]
        surprise = change @ np.linalg.solve(found.weather_covariance[CURRENT, CURRENT], change)
        matters = np.hypot(*change) > SURE_OF_CURRENT * max(self._vessel.time_scale, 1.0)
        return bool(terms[2].any() and matters and surprise > _CHANGED**2)

    def _retire(self, blocks: Array, count: int, trusted: int | None = None) -> Work:
        """Drop the oldest blocks, and keep what they, or the `trusted` ones, said of the hull."""
        if not count:
            return
        spell, fit = self._spell(blocks[: count if trusted is None else trusted]), self._fit
        if fit and len(spell) >= FEWEST and (terms := steered_terms(spell, self._vessel)).any():
            found = yield from weigh(spell, self._vessel, fit.values, fit.weathers[0], False, terms)
            information, pull, excited = self._earlier
            faded = Knowledge(_FADING * information, _FADING * pull, excited)
            self._earlier = faded.plus(found, fit.values, terms)
        del self.maker.blocks[: count * WIDTH]
        self._due, self._fitted_to = max(self._due - count, 0), len(blocks) - count
