"""Fitting hull and weather to the last quarter of an hour, a little at each sample.

The work is counted in samples and not in time, so that a replay learns exactly what the node did.
Older windows are kept only as what they said of the hull, so memory does not grow.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from dob_framework.conditioning.conditioner import Sample
from dob_framework.learning.fitting.evidence import Evidence, weigh
from dob_framework.learning.fitting.excitation import steered_terms, under_way
from dob_framework.learning.fitting.fit import Fit, Guess, Knowledge, fitting, weathering
from dob_framework.learning.fitting.prior import calibration_spread, hull_spread, trim_spread
from dob_framework.learning.fitting.values import (
    AHEAD,
    ASTERN,
    HULL,
    LAG,
    SIDE_GAINS,
    WRENCH_LAG,
    among,
    to_values,
)
from dob_framework.learning.fitting.weather import CURRENT
from dob_framework.learning.fitting.windows import (
    FEWEST,
    Array,
    BlockMaker,
    Mask,
    Spell,
    windows,
)
from dob_framework.learning.model.belief import (
    NEARLY_RIGHT,
    SURE_OF_CURRENT,
    aged,
    bears_out,
    believed,
    refutes,
    remembered,
)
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
_REFUTED = 25.0  # log-odds against the file, beyond which it gets no further hearing
_CHANGED = 5.0  # standard deviations, by which the recent current may differ

Work = Generator[None, None, None]


class Learner:
    """`model` and `knowledge` are replaced whenever a fit is done.

    Samples have the file's own calibration and trims in them, so those of `model` come on top.
    """

    def __init__(self, vessel: Vessel, trimmed: bool, known: Knowledge | None = None) -> None:
        """If `trimmed`, each thruster is learnt, and otherwise the wrench.

        `known` is from an earlier trip.
        """
        self._vessel = vessel = vessel.uncalibrated()
        spread = (hull_spread(vessel, False), calibration_spread(vessel), trim_spread(vessel))
        free = (AHEAD, ASTERN, LAG) if trimmed else (SIDE_GAINS, WRENCH_LAG)
        self._spread = np.concatenate(spread) * among(len(to_values(vessel)), slice(HULL), *free)
        self._pause = _PAUSE * vessel.time_scale
        self.maker = BlockMaker(vessel)
        self._age: float | None = None
        known = aged(known, vessel, self._spread) if known else Knowledge.none(vessel)
        self._earlier = self.knowledge = known  # of the windows that have gone, and of all
        self.has_learnt = self._refuted = False  # on this trip
        self._start_anew()

    def __getstate__(self) -> dict[str, object]:
        """A generator cannot be copied, so a copy starts its fit anew."""
        return self.__dict__ | ({"_work": None, "_due": 0} if self._work else {})

    def _start_anew(self) -> None:
        """Keep what is known of the vessel, and forget the weather."""
        self._earlier = self.knowledge
        self.model = remembered(self._earlier, self._vessel, self._spread)
        self._work: Work | None = None
        self._fit: Fit | None = None
        self._wary: Fit | None = None  # the same with a vessel near its file's
        self._due, self._fitted_to = FEWEST + 1, 0  # lengths of the record
        self._seen, self._afresh_at = 0, 0.0  # blocks since the start
        self._owed = 0.0  # parts of the work

    def add(self, sample: Sample) -> None:
        if self.maker.add(sample) is not None:
            self._start_anew()
        if sample.age != self._age:
            self._follow_delay(sample)
        if self._work is None:
            if len(self.maker.stretch) >= self._due:
                self._work = self._safely(self._refit())
            return
        self._owed = min(self._owed + abs(sample.dt) / self._pause, _MOST_PARTS)
        while self._work and self._owed >= 1:
            self._owed -= 1
            if next(self._work, self) is self:
                self._work = None

    def _follow_delay(self, sample: Sample) -> None:
        """A delay that the conditioner adopts takes the place of as much lag."""
        before, self._age = self._age, sample.age
        if before is not None:
            lags = (sample.age - before) * among(len(self._spread), LAG, WRENCH_LAG)
            self.knowledge = self.knowledge.blurred(np.outer(lags, lags))
            self.maker.stretch.forget(len(self.maker.stretch))
            self._start_anew()

    def _safely(self, work: Work) -> Work:
        """Windows that no fit can digest are given up. What was learnt before them stays."""
        try:
            while True:
                with np.errstate(over="raise", invalid="raise", divide="raise"):
                    if next(work, self) is self:
                        return
                yield
        except (ArithmeticError, ValueError, RuntimeError):
            self.maker.stretch.forget(len(self.maker.stretch))
            self._start_anew()

    def _spell(self, blocks: Array) -> Spell:
        """An anemometer counts if most windows have it, and then only those do."""
        spell = windows(blocks)
        spell = spell.only(under_way(spell, self._vessel)) if len(spell) else spell
        heard = np.isfinite(spell.air[:, 0])
        if heard[-_RECENT:].sum() > len(heard[-_RECENT:]) / 2 and heard.sum() >= FEWEST:
            spell = spell.only(heard)
        else:
            spell = replace(spell, air=np.zeros_like(spell.air))
        return self.maker.stretch.with_orders(spell) if len(spell) >= FEWEST else spell

    def _refit(self) -> Work:
        vessel, blocks = self._vessel, self.maker.stretch.rows()
        self._due = len(blocks) + int(np.clip(_GROWTH * len(blocks), *_REST))
        spell = self._spell(blocks)
        spare = len(blocks) - _KEPT if len(blocks) > _MOST else 0
        if len(spell) < FEWEST:
            if self._fit:
                self.model = remembered(self.knowledge, vessel, self._spread)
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
            self._fit, self._wary, self._seen = None, None, 0
            self.knowledge = self._earlier._replace(sail=self.knowledge.sail)
            return
        if not (self._refuted or bears_out(fit.knowledge, vessel, self._spread)):
            fit = yield from self._second_opinion(spell, terms, fit)
        yield
        self.model = believed(fit, spell, vessel, self._spread, blocks[-1, 1])
        self.has_learnt = self.has_learnt or bool(terms.any())
        self.knowledge = fit.knowledge._replace(sail=self.model.sail or self.knowledge.sail)
        yield from self._retire(blocks, spare)

    def _best_fit(self, spell: Spell, terms: Mask, afresh: bool) -> Generator[None, None, Fit]:
        """A wind can pass for a hull, so a fit may be stuck. Other starts show whether it is."""
        vessel, fits = self._vessel, []
        guesses: list[Guess | None] = [self._fit.guess] if self._fit else []
        if afresh or not guesses:
            self._afresh_at = min(_FRESH_START * self._seen, self._seen + _KEPT)
            values = to_values(vessel)
            weather = yield from weathering(
                spell, terms, vessel, values, _ROUNDS // 2, self._earlier.sail
            )
            guesses += [Guess(values, [weather]), None]
        for guess in guesses:
            yield
            rounds = _ROUNDS if len(guesses) > 1 else _ROUNDS // 3
            work = fitting(
                [spell], [terms], vessel, self._spread, guess, self._earlier, rounds, _TOLERANCE
            )
            fits.append((yield from work))
        return min(fits, key=lambda fit: fit.cost)

    def _second_opinion(self, spell: Spell, terms: Mask, fit: Fit) -> Generator[None, None, Fit]:
        """The better of `fit` and one that is held near the file, with a weather of its own.

        On a short record, a free fit takes any force that swings for a wrong vessel. It is then
        sure of itself, because it leaves so little unexplained.
        """
        vessel, earlier, values = self._vessel, self._earlier, to_values(self._vessel)
        if self._wary:
            guess, rounds = self._wary.guess, _ROUNDS // 4
        else:
            weather = yield from weathering(
                spell, terms, vessel, values, _ROUNDS // 2, earlier.sail
            )
            guess, rounds = Guess(values, [weather]), _ROUNDS // 2
        narrow = NEARLY_RIGHT * self._spread
        wary = self._wary = yield from fitting(
            [spell], [terms], vessel, narrow, guess, earlier, rounds, _TOLERANCE, firm=True
        )
        odds = refutes(fit, wary)
        self._refuted = odds > _REFUTED
        return fit if odds > 0 else wary

    def _current_has_changed(self, spell: Spell, fit: Fit) -> Generator[None, None, bool]:
        if len(spell) <= 2 * _RECENT:
            return False
        recent = spell.only(np.arange(len(spell)) >= len(spell) - _RECENT)
        terms = steered_terms(recent, self._vessel)
        found = yield from self._weigh(recent, fit, terms)
        change = found.weather_step[CURRENT, -1]
        surprise = change @ np.linalg.solve(found.weather_covariance[CURRENT, CURRENT], change)
        matters = np.hypot(*change) > SURE_OF_CURRENT * max(self._vessel.time_scale, 1.0)
        return bool(terms[2].any() and matters and surprise > _CHANGED**2)

    def _weigh(self, spell: Spell, fit: Fit, terms: Mask) -> Generator[None, None, Evidence]:
        weather, sail = fit.weathers[0], self._earlier.sail
        return weigh(spell, self._vessel, fit.values, weather, False, terms, sail)

    def _retire(self, blocks: Array, count: int, trusted: int | None = None) -> Work:
        """Drop the oldest blocks, and keep what they, or the `trusted` ones, said of the vessel."""
        if not count:
            return
        spell, fit = self._spell(blocks[: count if trusted is None else trusted]), self._fit
        if fit and len(spell) >= FEWEST and (terms := steered_terms(spell, self._vessel)).any():
            found = yield from self._weigh(spell, fit, terms)
            information, pull, excited, sail = self._earlier
            faded = Knowledge(_FADING * information, _FADING * pull, excited, sail)
            self._earlier = faded.plus(found, fit.values, terms)
        self.maker.stretch.forget(count)
        self._due, self._fitted_to = max(self._due - count, 0), len(blocks) - count
