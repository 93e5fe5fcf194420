"""One check over time: when to look at it, and what stands between looks."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from dob_framework.conditioning.health import WORLD_TWIST
from dob_framework.monitoring.checks import SPAN, Check
from dob_framework.monitoring.examination import HORIZONS, Examination, Suspicion
from dob_framework.monitoring.mistakes import FACTOR, GAIN, SIGNED, Mistake
from dob_framework.monitoring.weighing import SURE

# A wait is in steps, or in times the time since the last alert.
_FIRST_LOOK, _LONGEST_WAIT, _WHILE_ACCUSED = 2.6, 40.0, 12.0
_UNPROVEN, _PROVEN = (1.0, 1.0), (4.0, 3.0)  # the first wait after an alert, and later ones
_LOUDER = 2.0  # times the unrest that the last search went through
_EAGER = 10  # searches
_FACTORS, _LENIENT = (GAIN, FACTOR, SIGNED), 0.6  # this power of a factor must still do harm
_DOUBTED, _LONGEST_REST = 0.3, 4.0  # spans of the evidence, between searches that find nothing
_AS_LIKELY, _BY_CHANCE = 0.07, 16.0  # a share of the evidence, and an amount of it


class Disagreement(NamedTuple):
    cause: str
    title: str  # of the likeliest mistake
    evidence: str
    settings: tuple[str, ...]  # NAME=VALUE of the parameters that mend it
    advice: str
    weight: float = 0.0  # of the evidence for that explanation
    since: float = -inf  # the twin's time from which estimates may have been wrong

    @property
    def text(self) -> str:
        sets = f"set {' and '.join(self.settings)}" if self.settings else ""
        return f"{self.cause}: {self.evidence}; {', '.join(filter(None, (sets, self.advice)))}"


class _Scale:
    """Trying every mistake is dear, so it is done again only when there is something new."""

    def __init__(self, step: float) -> None:
        self.step, self.look, self.search = step, _FIRST_LOOK * step, -inf
        self.unrest, self.rest, self.wary = 0.0, 1.0, False
        self.searches = self.close = 0  # all, and the latest that came close to a mistake


class Watch:
    def __init__(self, check: Check, examine: Callable[[Check, float], Examination | None]) -> None:
        self.check, self._examine = check, examine
        self.agreed = np.zeros(len(check.axes), bool)
        self.proven = False  # on some axis
        self.disagreement: Disagreement | None = None
        self._suspicion: Suspicion | None = None
        self.restart()

    def restart(self) -> None:
        """Time starts anew. What was found stands, since the wiring is the same."""
        self._scales = [_Scale(step) for step in self.check.steps]
        self._suspicion = self._suspicion and self._suspicion._replace(since=-inf)
        self.agreed_from = -inf  # the start of the latest stretch that has agreed
        self._began = -inf  # the start of the first evidence for what is suspected
        self._alerted, self._urgent, self.undecided = 0.0, False, False
        self.due = self._scales[0].look

    def acquit(self) -> None:
        self._suspicion = self.disagreement = None

    def alert(self, now: float, urgent: bool) -> None:
        self._alerted, self._urgent = now, urgent
        first = self._pace[0]
        for scale in self._scales:
            scale.look = min(scale.look, now + first * scale.step)
            # Most mistakes are there from the start, so only the first searches come early.
            if scale.searches < _EAGER and not (self._suspicion or self.agreed.all()):
                scale.search = min(scale.search, now + SPAN * scale.step / 2)
        self.due = min(scale.look for scale in self._scales)

    @property
    def _pace(self) -> tuple[float, float]:
        return _PROVEN if self.proven and not self._urgent else _UNPROVEN

    def look(self, now: float, mistakes: Sequence[Mistake], others: Sequence[Check]) -> None:
        """At a `now` of infinity, the log has ended and no effort is spared."""
        for scale in self._scales:
            if now >= scale.look:
                if examination := self._examine(self.check, scale.step):
                    self._look_at(now, scale, examination, mistakes, others)
                first, later = self._pace
                longest = _WHILE_ACCUSED if self._suspicion else _LONGEST_WAIT
                wait = max(later * (now - self._alerted) / scale.step, first)
                scale.look = now + scale.step * (1.0 if self.undecided else min(wait, longest))
                if scale.close and scale.search > now:
                    scale.look = min(scale.look, scale.search)
        self.due = min(scale.look for scale in self._scales)

    def _look_at(
        self,
        now: float,
        scale: _Scale,
        examination: Examination,
        mistakes: Sequence[Mistake],
        others: Sequence[Check],
    ) -> None:
        shortest = scale is self._scales[0]
        if self._suspicion and examination.refutes(self._suspicion):
            self.acquit()
            for each in self._scales:  # one explanation has failed, but another may hold
                each.search, each.wary = -inf, True
        if not self._suspicion:
            agreeing = examination.agreeing
            self.agreed |= agreeing.any(1)
            if agreeing.any():
                start = examination.start(examination.horizons[agreeing.any(0).argmax()])
                self.agreed_from = max(self.agreed_from, start)
            self.proven = bool(self.agreed.any())
        doubted = not (self.proven or self._suspicion) and examination.looks_wrong
        if shortest:
            self.undecided = doubted and examination.count < HORIZONS[0]
        unrest = examination.unrest
        louder = unrest > _LOUDER * scale.unrest and not self._suspicion
        if not (unrest and (louder or now >= scale.search)):
            return
        found, scale.wary = list(examination.suspicions(mistakes, scale.wary)), False
        scale.searches += 1
        calm = examination.is_full and not (found or self._suspicion)
        scale.rest = min(2 * scale.rest, _LONGEST_REST) if calm else _DOUBTED if doubted else 1.0
        scale.search = now + scale.rest * examination.count * examination.view.step
        scale.close = scale.close + 1 if examination.came_close and not self._suspicion else 0
        if scale.close:
            scale.search = min(scale.search, now + scale.close * SPAN * scale.step / 2)
        scale.unrest = max(unrest, scale.unrest / _LOUDER)
        latest = found and (examination if shortest else self._examine(self.check, 0.0))
        found = [each for each in found if not self._is_let_pass(each)]
        if kept := [each for each in found if not (latest and latest.refutes(each))]:
            suspicion = max(kept, key=lambda each: bool(each.mistake))
            if suspicion.mistake or not (self._suspicion and self._suspicion.mistake):
                began = min(self._began if self._suspicion else inf, *(s.since for s in kept))
                explained = self._explain(suspicion, began, examination, mistakes, others)
                if explained.weight < -SURE and not self.check.exact:  # exact checks know better
                    return
                self._began, since = began, began if self.proven or self.disagreement else -inf
                self._suspicion, self.proven, self.agreed[:] = suspicion, False, False
                if not self.disagreement or explained.weight > self.disagreement.weight:
                    self.disagreement = explained._replace(since=since)

    def _is_let_pass(self, suspicion: Suspicion) -> bool:
        """A poor hull's factor wanders about the limit, so the limit rises once all has agreed."""
        mistake, value, _ = suspicion
        if self.check.exact or not (mistake and self.agreed.all() and value > 0):
            return False
        return mistake.kind in _FACTORS and bool(mistake.is_harmless(value**_LENIENT, False))

    def _explain(
        self,
        suspicion: Suspicion,
        began: float,
        blamed: Examination,
        mistakes: Sequence[Mistake],
        others: Sequence[Check],
    ) -> Disagreement:
        """Two sides cannot say which of them is wrong, but the other checks can."""
        cause = f"{self.check.pair} disagree"
        if suspicion.mistake is None:
            evidence = "no sign, unit, angle or delay explains it"
            return Disagreement(
                cause, cause, evidence, (), "see that both are this vessel's, and live"
            )
        witnesses = [e for each in others if (e := self._examine(each, blamed.view.step))]
        own = (suspicion.mistake, suspicion.value)
        fits = blamed.explanations(own, began, mistakes, witnesses)
        most = max(weight for weight, *_ in fits)
        least = most - max(_AS_LIKELY * abs(most), _BY_CHANCE)
        (mistake, value), *rivals = [(m, x) for weight, m, x in fits if weight >= least]
        value = mistake.rounded(value)
        title = mistake.reversed_title if value < 0 and mistake.reversed_title else mistake.title
        who = "they"
        if title == "world-frame twist":
            cause, who = WORLD_TWIST, self.check.pair
        evidence = f"{who} agree if {mistake.says(value)}"
        if rival := next(iter(rivals), None):
            evidence += f" (or else if {rival[0].says(rival[0].rounded(rival[1]))})"
        return Disagreement(cause, title, evidence, mistake.settings(value), mistake.advice, most)
