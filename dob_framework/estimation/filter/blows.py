"""Noticing a blow, which is a step of the velocity, by a generalised likelihood ratio.

The filter takes a hard blow for louder noise, and a soft one for a squall, so its own innovations
do not show one for long. Each recent moment therefore keeps the filter's forecast of the sensor.
A blow is a miss of that forecast which is far beyond the usual ones, and has a blow's shape.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, hypot, inf
from operator import mul
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from dob_framework.estimation.aiding.channel import UNHEARD, Observation
from dob_framework.estimation.filter.shapes import shape_of
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.motion import linear_drag
from dob_framework.estimation.models.stack import TICK, Model
from dob_framework.estimation.significance import threshold
from dob_framework.vectors import Vec, add, blend
from dob_framework.vessel.vessel import Vessel

Past = TypeVar("Past")

_MOMENTS, _EVERY = 12, 0.137  # and the least seconds between them
_NODES = 0.5 * np.arange(4)  # s ahead. The forecast is the cubic through these.
_CUBIC, _POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)), np.arange(4)
_LASTS = 0.3  # s, of the blow that is looked for
_LEAST, _FINEST = 0.06, 6e-4  # m/s: the least blow, and the least miss to expect
_STRAY = 0.1  # of the forecast's variance, which no shape takes up
_UNTIMED = 0.8  # s by which thrust and velocity may be out of step, which looks like a blow
_HINT = 0.4  # of the threshold, and of the least size: from there on a blow is suspected
_LONG, _SHORT, _FEWEST = 200, 15, 25  # moments that give the usual misses
_SOME_FIXES = 75  # moments: in fewer, a fix that pulls hard now and then may not have done so yet
_WILD = 16.0  # the most that one of those counts for, over the usual
_PEAK = 8.0  # the greatest of those over the usual, if they are Gaussian. A fix's pulls are not.
_COLOURED = 3.0  # times more, from a sensor with lasting errors: each fix may pull it back at once
_SHARP = 0.25  # m/s²: on no vessel does weather step by more, or by more than `gale`
_HIGHEST = 3.0  # standard deviations of the waves' force: a high wave pushes as hard
_BRIEF = 0.25  # s in which an accelerometer shows that


class Blow(NamedTuple):
    change: Vec  # of the velocity
    over: bool  # or else only its start has been seen, and `change` is that so far


@dataclass(eq=False)
class _Moment(Generic[Past]):
    time: float
    white: Vec
    past: Past


class Blows(Generic[Past]):
    """Follows one sensor: the first, or an accelerometer. `gale` is the acceleration of the
    strongest gust that comes at once.

    A moment also keeps the caller's `past`. While a blow is suspected, `before` is that of a
    moment before it.
    """

    def __init__(
        self, vessel: Vessel, sensor: int, of_distance: bool, gale: float, false_alarms: float
    ) -> None:
        hull, self._arms, self._of_distance = vessel.hull, (1.0, 1.0, vessel.arm), of_distance
        self._per_newton = (1 / hull.m11, 1 / hull.m22, vessel.arm / hull.m33)
        self._sharp, self._limit = max(gale, _SHARP), threshold(false_alarms, _EVERY, 3)
        self._thrust: Vec | None = None  # as it was about a second ago
        self._unsettled = 0.0  # m/s² by which it has lately changed
        self._sensor, self._count, self._heard = sensor, 0, True
        self._long, self._short, self._usual = np.ones((3, _MOMENTS, 3))
        self._peak: Array = np.zeros((_MOMENTS, 3))
        self._model: Model | None = None
        self._wary: Array = np.ones(3)
        self._waves = 0.0  # the standard deviation of their acceleration, as far as it shows
        self._rows, self._drag = np.zeros(0), np.array(linear_drag(hull))
        # The drag of a light hull soon takes a blow back, so less of it shows.
        self._shown = (self._arms * np.exp(-self._drag * _LASTS)).tolist()
        self.restart()

    def restart(self) -> None:
        """The sensor's next observation does not follow on from the last."""
        self._moments: deque[_Moment[Past]] = deque(maxlen=_MOMENTS)  # the newest first
        self._times, self._weight = np.zeros((_MOMENTS, 1)), np.full((_MOMENTS, 1), inf)
        self._forecasts, self._pull = np.zeros((_MOMENTS, 4, 3)), np.zeros((_MOMENTS, 3))
        self._seen: deque[tuple[float, ...]] = deque(maxlen=64)
        self._squares: deque[Array] = deque()
        self._suspected: _Moment[Past] | None = None
        self.before: Past | None = None

    @property
    def ready(self) -> bool:
        """Whether the usual misses are known, and a moment from before a blow would be."""
        return self._count >= _FEWEST and len(self._moments) > _MOMENTS // 2

    def push(self, dt: float, tau: Vec) -> None:
        before, (a, b, c), left = self._thrust or tau, self._per_newton, exp(-dt)
        x, y, n = add(tau, before, -1.0)
        self._thrust = blend(tau, before, left)
        self._unsettled = max(self._unsettled * left, hypot(a * x, b * y, c * n))

    def is_due(self, time: float) -> bool:
        return not self._moments or time - self._moments[0].time >= _EVERY

    def forecast(self, model: Model, state: Array, zero: Vec) -> Array:
        """What the sensor will read, as the factors of a cubic on each axis."""
        if model is not self._model:
            step = model.over(round(_NODES[1] / TICK))[0]
            rows = [np.tile(model.layout.rows[self._sensor], (3, 1, 1))]
            for _ in _NODES[1:]:
                rows.append(rows[-1] @ step)
            *plane, yaw = model.found.coloured  # one receiver gives both axes of the plane
            self._wary = 1 + _COLOURED * np.array([max(plane), max(plane), yaw]) * (
                not self._sensor
            )
            self._waves = _size(np.sqrt(model.wave_variance.sum(1)).tolist(), self._shown)
            self._model, self._rows = model, _CUBIC @ np.hstack(rows)
        cubic: Array = (self._rows @ state)[:, :, 0].T
        cubic[0] += zero
        return cubic

    def open(self, time: float, forecast: Array, white: Vec, past: Past) -> None:
        """Begin a moment, and count the misses of a while ago among the usual ones."""
        if len(self._moments) == _MOMENTS:
            self._squares.append(self._pull**2 / self._weight)
            if len(self._squares) > (_MOMENTS if self._count >= _FEWEST else 0):
                self._learn(self._squares.popleft())
        for each in (self._times, self._weight, self._forecasts, self._pull):
            each[1:] = each[:-1]
        self._times[0], self._weight[0], self._pull[0] = time, 1e-12, 0.0
        self._forecasts[0] = forecast
        self._moments.appendleft(_Moment(time, white, past))

    def _learn(self, squares: Array) -> None:
        count = self._count = self._count + 1
        for mean, memory in ((self._long, _LONG), (self._short, _SHORT)):
            most = _WILD * np.maximum(mean, self._long) + _FINEST**2 if count > _FEWEST else inf
            mean += (np.minimum(squares, most) - mean) / min(count, memory)
        self._peak = np.maximum(self._peak * (1 - 1 / _LONG), np.minimum(squares, most))
        usual = np.maximum(self._long, np.maximum(self._short / 2, self._peak / _PEAK))
        usual *= 1 + _FEWEST / count + (_SOME_FIXES / count) ** 3
        self._usual = self._wary * usual + _FINEST**2

    def weigh(self, observation: Observation, zero: Vec, rounding: float) -> Blow | None:
        """`zero` is the jumps that have been taken out of the sensor, which a blow may have been.

        `rounding` is the largest step that the sensor may make for no reason.
        """
        if observation.fresh:
            self.restart()
        if not self._moments:
            return None
        value = add(observation.value, zero)
        self._seen.append((observation.time, *value, self._unsettled))
        ages = observation.time - self._times
        misses = value - ((ages**_POWERS)[:, None] @ self._forecasts)[:, 0]
        shape = np.minimum(ages / _LASTS, 1.0)
        if self._of_distance:
            shape *= ages - shape * (_LASTS / 2)
        if observation.variance[2] >= UNHEARD:
            misses[:, 2] = 0.0
        self._pull += shape * misses
        self._weight += shape * shape
        suspected, self._suspected, self.before = self._suspected, None, None
        self._heard = observation.variance[2] < UNHEARD
        if self._count < _FEWEST:
            return None
        scores = (self._pull**2 / self._weight / self._usual).sum(1)
        if scores.max() < _HINT * self._limit:
            return None
        likeliest, moments = int(scores.argmax()), self._moments
        k = (
            moments.index(suspected)
            if suspected and suspected in moments
            else min(likeliest + 3, len(moments) - 1)
        )
        return self._examine(k, likeliest, scores.max() > self._limit, rounding, suspected)

    def _examine(
        self, k: int, likeliest: int, significant: bool, rounding: float, suspected: object
    ) -> Blow | None:
        """Fit shapes to the misses of moment k, which is before the `likeliest` one."""
        moment = self._moments[k]
        seen = np.array([each for each in self._seen if each[0] > moment.time])
        if not len(seen):
            return None
        ages, least = seen[:, 0] - moment.time, max(rounding, _UNTIMED * seen[:, 4].max())
        misses = (seen[:, 1:4] - ages[:, None] ** _POWERS @ self._forecasts[k]).T
        misses[2] *= self._heard
        stray = _STRAY * self._short[k] / (1 + self._weight[k])
        weights = 1 / (np.array(moment.white) + stray + _FINEST**2)
        latest = self._times[min(likeliest, k), 0] - moment.time + 2 * _LASTS
        shape = shape_of(ages, misses, weights, latest, self._drag, self._of_distance)
        size = _size(shape.change, self._shown)
        if size < _HINT * _LEAST or shape.onset < _EVERY or not shape.possible:
            return None
        if size > least or moment is suspected:  # a controller may be answering it by now
            self._suspected, self.before = moment, moment.past
        if size <= least:
            return None
        if significant and shape.sure and size > max(_LEAST, _HIGHEST * self._waves * shape.width):
            return Blow(shape.change, True)
        sharp = (
            self._sensor and _size(shape.step, self._arms) > self._sharp and shape.rising < _BRIEF
        )
        return Blow(shape.change, False) if significant and sharp and size > _LEAST / 2 else None


def _size(change: Vec, weights: Sequence[float]) -> float:
    return hypot(*map(mul, change, weights))
