"""Gauss-Newton on the vessel and on each spell's weather together."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, cast

import numpy as np

from dob_framework.learning.fitting.air import Sail
from dob_framework.learning.fitting.evidence import Evidence, weigh
from dob_framework.learning.fitting.excitation import excited_terms, unscaled
from dob_framework.learning.fitting.physical import limits_of
from dob_framework.learning.fitting.prior import natural_sizes
from dob_framework.learning.fitting.values import (
    AHEAD,
    ASTERN,
    HULL,
    TRIMS,
    among,
    to_hull,
    to_values,
    yardstick,
)
from dob_framework.learning.fitting.weather import weather_prior
from dob_framework.learning.fitting.windows import Array, Mask, Spell
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

_PLAIN_ROUNDS = 3  # of ordinary least squares, which needs no good first guess
_MOST_ROUNDS = 25
_WEATHER_ROUNDS = 11
_STRIDE = 0.7  # of a full step; the gust model moves too, and full steps can oscillate
_SURPRISE = 2.0  # prior deviations beyond which the prior gives way
_HELD = 0.8  # of the prior's deviation
_QUADRATURE = 0.005  # relative error of averaging over a window, which no length of log removes
_PIN = 1e14  # information that holds a value still

_Result = TypeVar("_Result")


class Knowledge(NamedTuple):
    """A log-likelihood of the values x: pull·x - x·information·x / 2."""

    information: Array
    pull: Array
    excited: Mask  # (axis, coefficient)
    sail: Sail | None = None  # once the wind's share has been told from the rest

    @classmethod
    def none(cls, vessel: Vessel) -> "Knowledge":
        count = len(to_values(vessel))
        return cls(np.zeros((count, count)), np.zeros(count), np.zeros((3, HULL), bool))

    def plus(self, evidence: Evidence, values: Array, terms: Mask) -> "Knowledge":
        """With evidence that was weighed at `values`."""
        more, slope = evidence.normal[:-1, :-1], evidence.normal[:-1, -1]
        pull = self.pull + more @ values - slope
        return Knowledge(self.information + more, pull, self.excited | terms, self.sail)

    def blurred(self, covariance: Array) -> "Knowledge":
        """Of values that may differ from the fitted ones by an error of this covariance."""
        both = np.column_stack((self.information, self.pull))
        both = np.asarray(
            np.linalg.solve(np.eye(len(both)) + self.information @ covariance, both), float
        )
        return self._replace(information=(both[:, :-1] + both[:, :-1].T) / 2, pull=both[:, -1])


class Guess(NamedTuple):
    values: Array
    weathers: list[Array]


@dataclass(frozen=True)
class Fit:
    values: Array  # the hull's coefficients, the calibration and the trims
    deviations: Array
    covariance: Array  # with the held values taken as known
    unmoved: Mask  # the values of which the logs say next to nothing
    weathers: list[Array]  # one for each spell
    settled: bool
    knowledge: Knowledge
    evidence: list[Evidence]
    cost: float  # the negative log-posterior: of two fits to the same spells, the lower is better
    freedom: float  # the log of how much the spells narrow the prior: what any fit gains by chance

    @property
    def guess(self) -> Guess:
        return Guess(self.values, self.weathers)

    @property
    def hull(self) -> Hull:
        return to_hull(self.values)

    @property
    def std(self) -> Array:
        return self.deviations[:HULL]

    @property
    def held(self) -> Mask:
        return self.unmoved[:HULL]


def finished(work: Generator[None, None, _Result]) -> _Result:
    while True:
        try:
            next(work)
        except StopIteration as done:
            return cast(_Result, done.value)


def fit_hull(
    spells: Sequence[Spell],
    start: Vessel,
    spread: Array,
    guess: Guess | None = None,
    tolerance: float = 0.05,
) -> Fit:
    """`spread` is the prior's standard deviation of each value. Those it lacks, or with 0, stay.

    A wind can pass for a hull, so without a `guess` the fit is the better of two: one that takes
    hull and weather together from the start, and one that takes the weather first.
    """
    excited = [excited_terms(spell, start) for spell in spells]
    guesses = [guess]
    if guess is None:
        guesses.append(Guess(to_values(start), [fit_weather(s, start, start) for s in spells]))
    fits = (
        finished(fitting(spells, excited, start, spread, each, tolerance=tolerance))
        for each in guesses
    )
    return min(fits, key=lambda fit: fit.cost)


def fitting(
    spells: Sequence[Spell],
    excited: Sequence[Mask],
    start: Vessel,
    spread: Array,
    guess: Guess | None = None,
    earlier: Knowledge | None = None,
    rounds: int = _MOST_ROUNDS,
    tolerance: float = 0.05,
    firm: bool = False,
) -> Generator[None, None, Fit]:
    """It has settled once no value moves by `tolerance` standard deviations in a round.

    Unless it is `firm`, the prior gives way to a value that lies far outside it.
    """
    centre, limits = to_values(start), limits_of(start)
    earlier, size = earlier or Knowledge.none(start), len(centre)
    spread = np.pad(spread, (0, size - len(spread)))
    fixed, spread = spread == 0, np.where(spread == 0, 1.0, spread)
    values = np.where(fixed, centre, guess.values if guess else centre)
    weathers = (
        guess.weathers if guess else [weather_prior(start, sail=earlier.sail)[0] for _ in spells]
    )
    pinned = np.append(unscaled([*excited, earlier.excited]), np.zeros(size - HULL, bool)) & ~fixed
    trims, scaled = among(size, slice(TRIMS, None)), fixed[among(size, AHEAD, ASTERN)].any()
    for count in range(rounds):
        plain, known, evidence = count < _PLAIN_ROUNDS and not guess, earlier, []
        for spell, weather, terms in zip(spells, weathers, excited, strict=True):
            evidence.append(
                (yield from weigh(spell, start, values, weather, plain, terms, earlier.sail))
            )
            known = known.plus(evidence[-1], values, terms)
            yield
        width = spread if firm else np.maximum(spread, abs(values - centre) / _SURPRISE)
        information = np.eye(size) + known.information * np.outer(width, width)
        pull = (centre - values) / width + width * (known.pull - known.information @ values)
        cost = float(values @ (earlier.information @ values / 2 - earlier.pull))
        cost += sum(e.cost for e in evidence) + float(np.sum(((values - centre) / width) ** 2)) / 2
        # Plain least squares would shrink gains and hull together, which leaves no residual.
        still = trims if plain else yardstick(known.information) & (not scaled)
        stiff = information + np.diag(_PIN * (pinned | fixed | still))
        root = width[:, None] * np.linalg.inv(np.linalg.cholesky(stiff)).T
        step = limits.nearest(values + root @ (root.T @ (pull / width)), root) - values
        step[fixed] = 0.0
        # A pinned coefficient stays as uncertain as it was, and passes that on to the others.
        passed_on = root @ (root.T / width) @ information[:, pinned]
        std = np.linalg.norm(np.hstack((root, passed_on)), axis=1)
        std = np.where(pinned | fixed, spread, std)
        changes = [each.weather_step @ np.append(step, 1.0) for each in evidence]
        settled = not plain and bool(((abs(step) < tolerance * std) | still).all())
        settled = settled and all(
            (change**2 < (10 * tolerance) ** 2 * each.weather_covariance.diagonal()).all()
            for change, each in zip(changes, evidence, strict=True)
        )
        stride = 1.0 if plain or settled else _STRIDE
        values = values + stride * step
        weathers = [old + stride * change for old, change in zip(weathers, changes, strict=True)]
        if settled:
            break
        yield
    # A start that is not physical moves even with no evidence.
    moved = abs(values - limits.nearest(centre, np.diag(spread))) > spread / 2
    held = (std > _HELD * spread) & ~moved | fixed
    sizes = np.maximum(abs(values), np.pad(natural_sizes(start), (0, size - HULL)))
    return Fit(
        values,
        np.hypot(std * ~fixed, _QUADRATURE * sizes),
        root @ root.T,
        held,
        weathers,
        settled,
        known,
        evidence,
        cost,
        float(np.linalg.slogdet(information)[1]) / 2,
    )


def fit_weather(spell: Spell, start: Vessel, vessel: Vessel) -> Array:
    """The weather that best explains a spell for a vessel that is taken as it is."""
    spell = spell.of(vessel)
    terms = excited_terms(spell, start)
    return finished(weathering(spell, terms, start, to_values(vessel), _WEATHER_ROUNDS))


def weathering(
    spell: Spell, terms: Mask, start: Vessel, values: Array, rounds: int, sail: Sail | None = None
) -> Generator[None, None, Array]:
    weather = weather_prior(start, sail=sail)[0]
    for count in range(rounds):
        plain = count < _PLAIN_ROUNDS - 1
        change = (yield from weigh(spell, start, values, weather, plain, terms, sail)).weather_step
        weather = weather + (1.0 if plain else _STRIDE) * change[:, -1]
    return weather
