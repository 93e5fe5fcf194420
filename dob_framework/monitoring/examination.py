"""One look at one check: do its two sides agree as they are read, or only with a mistake mended?"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring import checks
from dob_framework.monitoring.checks import ALIKE, Check
from dob_framework.monitoring.mistakes import ANGLE, DELAY, ONE, Mistake
from dob_framework.monitoring.nuisances import Nuisances
from dob_framework.monitoring.record import RATE
from dob_framework.monitoring.view import View
from dob_framework.monitoring.weighing import SURE, Flags, Indices, Reading, reading, weigh
from dob_framework.vessel.hull import Hull

HORIZONS = (8, 24, 96)  # windows: a fault may be old, or may have set in just now

_BETWEEN = (16, 36, 54)
_BIAS = 3.0  # times a check's `least`: the steady error that a gyro or a cheap receiver may have
# Less than the smallest mistake that does harm would leave: a share of the squared size for an
# exact check, and otherwise a share of the witness on its own axis, and on the one across.
_CLOSE, _ALONG, _ACROSS = 0.003, 0.35, 0.1
_SHOWS = 16.0  # squared standard errors
_FAR = 0.35  # the miss over the size, beyond which an exact check needs no explanation
_OVER_NOISE = 3.0
_WORTH = 0.6  # of the squared miss, on the axis and horizon that suit a mistake best
_ZOOMS = 3


class Suspicion(NamedTuple):
    """Without a `mistake`, the two sides differ and nothing simple explains it."""

    mistake: Mistake | None
    value: float
    since: float  # the start of its evidence


class _Trials(NamedTuple):
    """The last four are arrays of (horizons, trials)."""

    tried: list[tuple[Mistake, float]]
    harmless: Flags
    evidence: Array
    wins: Flags
    axis: Indices
    fits: Flags


class Examination:
    def __init__(self, check: Check, view: View, hull: Hull) -> None:
        self.check, self.view, self._hull = check, view, hull
        self._sides = check.sides(view, hull)
        plain = reading(self._sides)
        pushed = check is checks.PUSHED
        self._nuisances = Nuisances(view, hull, plain, check.least) if pushed else None
        self._plain = self._nuisances.without(plain) if self._nuisances else plain
        self.count: int = self._plain.miss.shape[-1]
        self.came_close = False  # the likeliest reading of the last search is a harmful mistake
        self.horizons = sorted({min(each, self.count) for each in HORIZONS})
        # Sums over each horizon, as (axes, horizons).
        self._within = np.arange(self.count)[:, None] >= self.count - np.array(self.horizons)
        miss, size, known = self._plain
        self._missed, self._size = miss * miss @ self._within, size @ self._within
        self._known = np.maximum(known * 1.0 @ self._within, 1.0)

    @property
    def is_full(self) -> bool:
        return self.count == HORIZONS[-1]

    def start(self, windows: int) -> float:
        return float(self.view.edges[self.count - windows])

    @property
    def agreeing(self) -> Flags:
        """For each axis and horizon, whether both sides show the same, well above the scatter."""
        missed, size = self._missed, self._size
        if self.check.exact:  # its axes are the world's, so one alone may agree by chance
            missed, size = missed.sum(0, keepdims=True), size.sum(0, keepdims=True)
        usual = missed / self._known + (_BIAS * self.check.least) ** 2
        return np.asarray((missed < ALIKE / 2 * size) & (size > 2 * SURE * usual))

    @property
    def looks_wrong(self) -> bool:
        """Whether an exact check misses by much, though noise may yet turn out to be the cause."""
        least = self._known[0] * (_BIAS * self.check.least) ** 2
        far = self._missed.sum(0) > np.maximum(_FAR**2 * self._size.sum(0), least)
        return bool(self.check.exact and far[0])

    @property
    def unrest(self) -> float:
        """How much the misses ask for an explanation. It is 0 if no mistake could hide in them."""
        least = self.check.least**2
        if self.check.exact:
            missed = self._missed.sum(0)
            telling = (missed > SURE * least) & (missed > _CLOSE * self._size.sum(0))
            return float(missed[0] + least) if telling.any() else 0.0
        # Weather makes misses too. Those of a mistake go with the witness.
        witness = np.where(self._plain.known, self._sides[1], 0.0)
        power = witness * witness @ self._within + 1e-30
        slopes = (self._plain.miss[:, None] * witness) @ self._within / power
        shown, limits = slopes * slopes * power, np.full(slopes.shape, np.inf)
        limits[:2, :2] = _ACROSS
        limits[np.diag_indices(len(limits))] = _ALONG
        left = np.maximum(self._missed[:, None] - shown, 0.0) / self._known[:, None] + least
        clear = (shown > _SHOWS * self.check.overlap[0] * left) & (abs(slopes) > limits)
        axes = [k for k in np.flatnonzero(clear.any((0, 2))).tolist() if not self._is_feedback(k)]
        missed, size = self._missed[:2, -1].sum(), self._size[:2, -1].sum()
        adrift = self.view.step > self.check.steps[-1] / 2 and missed > 2 * ALIKE * size
        adrift = adrift and checks.manoeuvred(self.view)[:2].any()
        return float((shown * clear)[:, axes].max(initial=adrift * least))

    def suspicions(self, mistakes: Sequence[Mistake], wary: bool) -> Iterator[Suspicion]:
        """The best founded one of each horizon, if any. A `wary` search takes no excuse."""
        check, step = self.check, self.view.step
        mistakes = self._bearing(mistakes)
        # Between two inputs, the delay of either will do.
        spare = len(check.streams(self.view.source) - {RATE}) <= 2
        twins = [each for each in mistakes if each.kind == DELAY][1:] if spare else []
        coarse = self._trials([(each, each.grid(step)) for each in mistakes if each not in twins])
        promise = np.where(coarse.fits & ~coarse.harmless, coarse.evidence, -np.inf)
        leads = [k for k in dict.fromkeys(promise.argmax(1).tolist()) if promise[:, k].max() > 0]
        closer = [(m, m.near(x, step, 0)) for m, x in (coarse.tried[k] for k in leads)]
        trials = [coarse, self._trials(closer)] if closer else [coarse]
        tried = [each for some in trials for each in some.tried]
        columns = zip(*(each[1:] for each in trials), strict=True)
        harmless, evidence, wins, axes, fits = (np.concatenate(each, axis=-1) for each in columns)
        if not check.exact:  # a hull is so rough that chance may fit a short stretch
            wins &= evidence[-1] > evidence / 2
        lead = int(np.where(fits[-1] | harmless, evidence[-1], -np.inf).argmax())
        close = evidence[-1, lead] > SURE / 2 and not harmless[lead]
        self.came_close = bool(close and not self._is_feedback(axes[-1, lead]))
        for windows, weights, won, axis in zip(self.horizons, evidence, wins, axes, strict=True):
            rivals = np.where(harmless & (not wary), weights, 0.0)
            rival = int(rivals.argmax())
            best = int(np.where(won & ~harmless, weights, -np.inf).argmax())
            if won[best] and not harmless[best]:
                pair = (self._one(*tried[rival]), self._one(*tried[best]))
                over = weigh(check, *pair, windows)
                # No lag or poor hull passes for a turn, so only its size is then in doubt.
                turned = tried[rival][0].kind == tried[best][0].kind == ANGLE
                slight = turned or rivals[rival] < _SHOWS  # or the rival is no more than chance
                clear = rivals[rival] <= 0 or over.wins or (slight and over.evidence > _SHOWS)
                if clear and not self._is_feedback(axis[best]):
                    yield Suspicion(*tried[best], self.start(windows))
            elif check.exact and not (won & harmless).any() and self._far_apart(windows):
                yield Suspicion(None, 0.0, self.start(windows))

    def _trials(self, grids: Sequence[tuple[Mistake, Array]]) -> _Trials:
        readings = zip(*(self._mended(*each) for each in grids), strict=True)
        mended = Reading(*map(np.concatenate, readings))
        # Most make matters worse, and are not worth weighing.
        before = (self._plain.miss * mended.known) ** 2 @ self._within
        ratios = ((mended.miss**2 @ self._within + 1e-30) / (before + 1e-30)).min((1, 2))
        kept = np.flatnonzero(ratios <= max(_WORTH, ratios.min()))
        mended = mended.pick(kept)
        weights = [weigh(self.check, self._as_read(each), mended, each) for each in self.horizons]
        tried = [(mistake, value) for mistake, grid in grids for value in grid.tolist()]
        harmless = [mistake.is_harmless(grid, self.check.exact) for mistake, grid in grids]
        return _Trials(
            [tried[k] for k in kept],
            np.hstack(harmless)[kept],
            *map(np.array, zip(*weights, strict=True)),
        )

    def refutes(self, suspicion: Suspicion) -> bool:
        """Whether the windows that are newer than its evidence speak for the inputs as read."""
        mistake, value, since = suspicion
        newer = [each for each in self.horizons if self.start(each) > since + self.view.step]
        if mistake is None or not newer:
            return bool(self.agreeing[:, 1 : len(newer)].any())
        if self.check.exact:  # a fault that has passed must not outweigh the time since
            between = (each for each in _BETWEEN if each < self.count)
            newer += [each for each in between if self.start(each) > since + self.view.step]
        mended = self._one(mistake, value)
        pairs = ((mended.latest(n), self._as_read(n).latest(n), n) for n in newer)
        weights = (weigh(self.check, *each) for each in pairs)
        return any(each.fits and each.evidence > SURE / 2 for each in weights)

    def explanations(
        self,
        suspected: tuple[Mistake, float],
        since: float,
        mistakes: Sequence[Mistake],
        others: Sequence["Examination"],
    ) -> list[tuple[float, Mistake, float]]:
        """Each harmful mistake that fits, with its best value and the evidence of all checks.

        If none does, it is the one that was `suspected`, with the evidence of the `others` alone.
        """
        windows, fits = int((self.view.edges[: self.count] >= since).sum()) or 1, []
        for mistake in self._bearing(mistakes):
            values, plain = mistake.grid(self.view.step), self._as_read(windows)
            for zoom in range(1 if mistake.kind == ONE else _ZOOMS):
                weight = weigh(self.check, plain, self._mended(mistake, values), windows)
                if weight.evidence.max() < SURE / 2:
                    break
                total = weight.evidence + sum(each._support(mistake, values) for each in others)
                best = int(np.where(weight.evidence >= SURE / 2, total, -np.inf).argmax())
                value = float(values[best])
                values = mistake.near(value, self.view.step, zoom)
            else:
                if weight.wins[best] and not mistake.is_harmless(value, self.check.exact):
                    fits.append((float(total[best]), mistake, value))
        own, at = suspected[0], np.array(suspected[1:])
        return fits or [(sum(each._support(own, at).item() for each in others), *suspected)]

    def _bearing(self, mistakes: Sequence[Mistake]) -> list[Mistake]:
        streams = self.check.streams(self.view.source)
        return [each for each in mistakes if streams.intersection(each.inputs)]

    def _support(self, mistake: Mistake, values: Array) -> Array:
        """The evidence for each value, or against it where it is negative."""
        if not self._bearing([mistake]):
            return np.zeros_like(values)
        plain, mended = self._as_read(self.count), self._mended(mistake, values)
        pro = weigh(self.check, plain, mended, self.count).evidence
        con = weigh(self.check, mended, plain, self.count).evidence
        return np.asarray(np.maximum(pro, 0.0) - np.maximum(con, 0.0))

    def _one(self, mistake: Mistake, value: float) -> Reading:
        return self._mended(mistake, np.array([value])).pick(0)

    def _as_read(self, windows: int) -> Reading:
        """Less any bias, as the latest `windows` show it."""
        miss, size, known = self._plain
        if not self.check.exact:
            return self._plain
        mean = miss[:, -windows:].sum(1) / np.maximum(known[:, -windows:].sum(1), 1)
        most = _BIAS * self.check.least
        return Reading(miss - known * mean.clip(-most, most)[:, None], size, known)

    def _mended(self, mistake: Mistake, values: Array) -> Reading:
        view = mistake.mend(self.view, values[:, None])
        left, right = self.check.sides(view, self._hull)
        # A heading or a gyro stretches the turn only if the yaw rate comes from it.
        idle = mistake.stretches == (2,) and view.yaw_rate is self.view.yaw_rate
        if mistake.stretches and self.check is checks.PUSHED and not idle:
            # Shrinking the motion shrinks its noise and the weather too, which is no merit.
            back = np.ones((len(values), 3, 1))
            back[:, mistake.stretches] = 1 / abs(values)[:, None, None]
            # Enlarging it swells the masses' coupling, which can pass for a poor hull elsewhere.
            beside = (back == 1) & (abs(values)[:, None, None] > 1)
            left = np.where(beside, self._sides[0], left * back)
            right = np.where(beside, self._sides[1], right * back)
        mended = reading((np.broadcast_to(left, (len(values), *self._plain.miss.shape)), right))
        return self._nuisances.without(mended) if self._nuisances else mended

    def _far_apart(self, windows: int) -> bool:
        """Medians keep a jump of the fix out of it, and noise would differ from one to the next."""
        miss, size, known = self._as_read(windows).latest(windows)
        rows = known.all(0)
        if windows < HORIZONS[1] or rows.sum() < windows / 2:
            return False
        miss, size = miss[:, rows], size[:, rows]
        apart, noise = (np.sqrt((each * each).sum(0)) for each in (miss, np.diff(miss)))
        most = max(_OVER_NOISE * float(np.median(noise)), _BIAS * self.check.least)
        return bool(np.median(apart - np.maximum(_FAR * np.sqrt(size.sum(0)), most)) > 0)

    def _is_feedback(self, axis: int) -> bool:
        """A controller's thrust follows the motion, and is no witness to it. Steps are its own."""
        if self.check is not checks.PUSHED:
            return False
        stepped = checks.is_step(self.view.moment if axis == 2 else self.view.push)
        if stepped:
            return False
        moved = checks.manoeuvred(self.view)
        if not moved[axis] or checks.restores(self.view, axis):
            return True
        return not moved[:2].any() and checks.turns_with_its_push(self.view)
