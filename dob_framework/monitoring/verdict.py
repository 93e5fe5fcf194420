"""Whether the vessel file is right, judged without a truth.

Weather does not care what the thrust does. So the changes of the unexplained force are fitted by
those of the model's own terms, beside what a steady wind and current would do to a turning hull.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring import checks
from dob_framework.monitoring.checks import PUSHED, in_accelerations, mean, spread
from dob_framework.monitoring.nuisances import weather
from dob_framework.monitoring.view import View
from dob_framework.vessel.hull import Hull

STEP, STEPS = 2.0, 380  # s: long enough for damping to show, and for most waves to even out
GOOD, DOUBTFUL, POOR = "good", "doubtful", "poor"

# Shares of the known forces' changes. Wind on a moving hull acts as a damping of about a tenth.
_DOUBTFUL, _POOR = 0.12, 0.3
_CHANCE = 26.0  # Wald's statistic of five terms, which chance passes once in 10 000 fits
LEAST_WINDOWS = 40
_ALIKE = 4  # windows, over which the scatter is smooth

_TERMS = 5  # thrust one way and the other, damping, the thrust's lag, and the masses' coupling
_DAMPING = 3  # its column, after the miss
_SIDES = (("ahead", "astern"), ("to port", "to starboard"), ("to port", "to starboard"))
_FIT = "fit the vessel with `dob identify`"


class Verdict(NamedTuple):
    grade: str
    reason: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"model: {self.grade} ({self.reason})" + f"; {self.remedy}" * bool(self.remedy)


UNTRIED = Verdict(GOOD, "nothing speaks against it, but too few manoeuvres have tried it")
BLIND = Verdict(DOUBTFUL, "it cannot be judged while two inputs disagree", "mend that first")


class _Fit(NamedTuple):
    axis: int
    share: float  # as far as chance does not explain it
    table: Array  # the miss and the terms, with the weather taken out


def judge(view: View, hull: Hull, learns: bool) -> Verdict:
    fits = list(_fits(view, hull))
    if not fits:
        return UNTRIED
    worst = max(fits, key=lambda fit: fit.share)
    if worst.share < _DOUBTFUL:
        axes = " and ".join(PUSHED.axes[fit.axis] for fit in fits).replace(
            " and", ",", len(fits) - 2
        )
        return Verdict(GOOD, f"the estimate does not follow the manoeuvres in {axes}")
    refit = _FIT if learns else f"set learn with the adaptive estimator, or {_FIT}"
    sign, remedy = _likeliest(worst, view.record.time_scale, refit)
    reason = f"the estimate follows the vessel's own manoeuvres, by {worst.share:.0%}"
    reason += f" of the {PUSHED.axes[worst.axis]} forces, as if {sign}"
    return Verdict(DOUBTFUL if worst.share < _POOR else POOR, reason, remedy)


def _fits(view: View, hull: Hull) -> Iterator[_Fit]:
    (left, right), (nu, r, *_) = PUSHED.sides(view, hull), checks.motion(view)
    axes = np.flatnonzero(checks.manoeuvred(view)).tolist()
    columns = [left - right, *_terms(view, hull, nu, r), *weather(view, hull)] if axes else []
    for axis in axes:
        table = np.column_stack([left[axis], right[axis], *(each[axis] for each in columns)])
        table = table[np.isfinite(table).all(1)]
        if len(table) < LEAST_WINDOWS or not table[:, 3:5].any():
            continue
        sides, own, outside = np.split(table, (2, 3 + _TERMS), axis=1)
        own = np.column_stack([own, _settled(own, view.step)])
        own = own - outside @ np.linalg.lstsq(outside, own, rcond=1e-6)[0]
        # Weather moves the hull too, and so the damping. Only what the thrust caused may testify.
        causes, own = np.delete(own, (0, _DAMPING), axis=1), own[:, :-1]
        own[:, _DAMPING] = causes @ np.linalg.lstsq(causes, own[:, _DAMPING], rcond=1e-6)[0]
        miss, terms = own[:, 0], own[:, 1:]
        middle = len(miss) // 2
        followed, early, late = (
            terms @ np.linalg.lstsq(terms[rows], miss[rows], rcond=1e-6)[0]
            for rows in (slice(None), slice(middle), slice(middle, None))
        )
        sure = max(1 - _CHANCE / _wald(terms, miss - followed, miss, table.shape[1]), 0.0)
        # A wrong model is wrong alike in both halves, and a gust that happens to fit is not.
        power = min(sure * (followed @ followed), max(early @ late, 0.0))
        share = power / ((sides * sides).sum() / 2)
        yield _Fit(axis, float(share**0.5), own)


def _settled(own: Array, step: float) -> Array:
    """The damping that the known forces would build up, if the hull were linear."""
    miss, one, other, damping, _, coupling = own.T
    rate = np.diff(damping).std() / step / ((miss + one + other - damping - coupling).std() + 1e-30)
    kept = np.exp(-step * rate * np.arange(len(own)))
    return np.asarray(np.convolve(one + other - coupling, kept)[: len(own)])


def _wald(terms: Array, left: Array, miss: Array, columns: int) -> float:
    """The lesser of two: if the scatter is even, and if it is loudest in the manoeuvres."""
    sums = np.array([np.convolve(each * left, np.ones(_ALIKE)) for each in terms.T])
    even = terms.T @ terms * (left @ left) / len(left) * _ALIKE / 2
    pull, free = terms.T @ miss, 1 - columns / len(left)
    doubts = (even, sums @ sums.T / _ALIKE)
    return min(free * float(pull @ np.linalg.pinv(each, 1e-9) @ pull) for each in doubts) + 1e-9


def _terms(view: View, hull: Hull, nu: Any, r: Any) -> list[Array]:
    thrust = (view.push.real, view.push.imag, view.moment)
    one, other = (
        in_accelerations(hull, *(spread(mean(part(each, 0.0))) for each in thrust))
        for part in (np.maximum, np.minimum)
    )
    whole, bare = (h.resistance(nu.real, nu.imag, r) for h in (hull, checks.undamped(hull)))
    damping = in_accelerations(hull, *(spread(a - b) for a, b in zip(whole, bare, strict=True)))
    lag = np.gradient(one + other, view.step, axis=1)
    return [one, other, damping, lag, in_accelerations(hull, *map(spread, bare))]


def _likeliest(fit: _Fit, time_scale: float, refit: str) -> tuple[str, str]:
    """The one error that explains most, and its remedy."""
    miss, one, other, damping, lag, coupling = fit.table.T
    shapes = (one + other, one, other, damping, one + other - damping, lag, coupling)
    sizes = [float(each @ miss / (each @ each + 1e-30)) for each in shapes]
    k = int(np.argmax([size * (each @ miss) for size, each in zip(sizes, shapes, strict=True)]))
    more, less = ("stronger", "weaker") if sizes[k] > 0 else ("weaker", "stronger")
    if k < 3:
        way = f" {_SIDES[fit.axis][k - 1]}" if k else ""
        return f"the thrust{way} were {more} than stated", f"mend the thrusters' curves, or {_FIT}"
    if k == 3:
        return f"the damping were {less} than stated", refit
    if k == 4:
        return f"the mass were {'less' if sizes[k] > 0 else 'more'} than stated", refit
    if k == 6:
        return "the masses in surge and sway were not as stated", refit
    when = f"{abs(sizes[k]) * time_scale:.1g} s {'earlier' if sizes[k] > 0 else 'later'}"
    return (
        f"the thrust acted {when} than stated",
        f"set the thrusters' lag or velocity_delay, or {_FIT}",
    )
