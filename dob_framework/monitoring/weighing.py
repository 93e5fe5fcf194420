"""Weighing one reading of the inputs against another, by a generalised likelihood ratio.

The two are compared where they differ. The better one must make the two sides alike there, and by
more than the scatter that is left could do by chance. So no size of noise or weather is assumed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring.checks import Check, Sides

SURE = 40.0  # twice a log likelihood ratio: chance gets there once in a billion tries
_HOPEFUL = SURE / 4
_BETTER = 4.0  # times in the squared miss
_SHARED = 0.7
_TINY = 1e-30

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Reading(NamedTuple):
    """Arrays of (…, axes, windows), with 0 where a window is not known."""

    miss: Array
    size: Array  # the sum of the two sides' squares
    known: Flags

    def latest(self, windows: int) -> "Reading":
        return self.pick(np.s_[..., -windows:])

    def pick(self, index: Any) -> "Reading":
        return Reading(self.miss[index], self.size[index], self.known[index])


def reading(sides: Sides) -> Reading:
    left, right = sides
    miss = left - right
    known = np.isfinite(miss)
    return Reading(np.where(known, miss, 0.0), np.where(known, left**2 + right**2, 0.0), known)


def _total(values: Array | Flags) -> Array:
    return np.asarray(values.sum((-2, -1)))


class Weight(NamedTuple):
    """One number for each challenger."""

    evidence: Array
    wins: Flags
    axis: Indices  # on which it differs most from the holder
    fits: Flags  # it makes the two sides alike there, whatever the evidence


def weigh(check: Check, holder: Reading, challenger: Reading, windows: int) -> Weight:
    """Over the latest `windows`. Those before them show how much scatter is usual."""
    known = holder.known & challenger.known
    old, new = holder.miss * known, challenger.miss * known
    count = known.sum(-1, keepdims=True)
    # A hull is so rough that chance may fit a short stretch, so most of the record must gain too.
    covers = _total(known) > _total(holder.known) / 2
    lessens = check.exact | covers & (_total(new * new) < _total(old * old))
    # The fault may have set in lately, so the past counts as the reading that suits it best.
    past = np.minimum(_squares(old[..., :-windows]), _squares(new[..., :-windows]))
    old, new, known = old[..., -windows:], new[..., -windows:], known[..., -windows:]
    usual = (past + _scatter(old, new)) / np.maximum(count, 1) + check.least**2
    apart, left = (old - new) / usual**0.5, new / usual**0.5
    where = _shares(apart)
    worse, after = (apart + left) ** 2, _total(where * left * left)
    evidence = _evidence(check, apart, left, after, _total(count))
    axis = where.sum(-1).argmax(-1)
    spare = check.alike * challenger.size[..., -windows:] - np.maximum(new * new, usual)
    fits = _is_alike(where, spare, axis)
    hopeful = fits & (evidence > _HOPEFUL)
    if not check.exact and hopeful.any():
        # Weather is smooth and a step is not, so a step stands out further from what is foreseen.
        was, now = _unforeseen(holder, challenger, windows, check.least)
        scatter = _total(_shares(was - now) * now * now)
        sharper = _evidence(check, was - now, now, scatter, _total(count))
        evidence = np.where(hopeful, np.maximum(evidence, sharper), evidence)
    wins = fits & (evidence > SURE) & (_total(where * worse) > _BETTER * after)
    # Each axis has a scatter of its own, in which a mistake could hide the harm that it does there.
    wins &= lessens & (_total(new * new) < _total(old * old))
    # A delay must not win by leaving out the windows that speak against it.
    wins &= _total(known) > _SHARED * _total(holder.known[..., -windows:])
    return Weight(evidence, wins, axis, fits)


def _scatter(old: Array, new: Array) -> Array:
    """The squares that the challenger leaves on each axis, or where it adds to them, their
    geometric mean with the holder's. Harm then goes on counting against it as it grows.
    """
    left = _squares(new)
    return np.asarray(np.sqrt(left * np.minimum(left, _squares(old))))


def _shares(apart: Array) -> Array:
    squares = apart * apart
    return np.asarray(squares / (squares.sum((-2, -1), keepdims=True) + _TINY))


def _evidence(check: Check, apart: Array, left: Array, scatter: Array, count: Array) -> Array:
    # Where both the difference and the scatter are smooth, many windows say no more than one.
    both = np.clip(_smoothness(apart) * _smoothness(left), 0.0, 0.9)
    overlap = np.clip((1 + both) / (1 - both), *check.overlap)
    gain = _total(apart * (apart + 2 * left)) / np.maximum(scatter, 1.0) / overlap
    # Student's correction, since the scatter comes from these same few windows.
    freedom = np.maximum(count / overlap - 1, _TINY)
    return np.asarray(np.sign(gain) * freedom * np.log1p(abs(gain) / freedom))


def _unforeseen(holder: Reading, challenger: Reading, windows: int, least: float) -> Sides:
    """The misses of each, less what the window before foretells, over the scatter of that."""
    known = holder.known & challenger.known
    old, new = holder.miss * known, challenger.miss * known
    lasting = (new[..., 1:] * new[..., :-1]).sum(-1, keepdims=True) / (_squares(new) + _TINY)
    lasting, known = lasting.clip(0.0, 1.0), known[..., 1:] & known[..., :-1]
    old, new = ((each[..., 1:] - lasting * each[..., :-1]) * known for each in (old, new))
    scatter = (_scatter(old, new) / np.maximum(known.sum(-1, keepdims=True), 1) + least**2) ** 0.5
    return old[..., -windows:] / scatter, new[..., -windows:] / scatter


def _is_alike(where: Array, spare: Array, axis: Indices) -> Flags:
    """On that axis, or on both axes of the plane together, since a turn mixes those."""
    alone = np.take_along_axis((where * spare).sum(-1), axis[..., None], -1)[..., 0]
    both = (where[..., :2, :].sum(-2) * spare[..., :2, :].sum(-2)).sum(-1)
    return np.asarray((alone > 0) | ((axis < 2) & (both > 0)))


def _smoothness(values: Array) -> Array:
    """The correlation of each window with the next."""
    return _total(values[..., 1:] * values[..., :-1]) / (_total(values * values) + _TINY)


def _squares(values: Array) -> Array:
    return np.asarray((values * values).sum(-1, keepdims=True))
