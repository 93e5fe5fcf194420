"""What made a forecast miss: a blow, or one of the things that look like one at first.

After a blow the velocity's miss rises and stays level. After a step of the force it goes on
rising, in a wave it rises slowly, and after a jump of the fix only the position is off.
"""

from typing import NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.vectors import Vec

_WIDTHS = np.array([0.03, 0.15, 0.3, 0.45, 0.7])  # s that a blow lasts. The last is a wave.
_ONSETS = np.linspace(0.0, 1.0, 14)[:, None]  # as shares of the time in which it may have begun
_LEVEL, _LEVEL_SAMPLES = 0.25, 3  # s and observations after it, which show that it is over
_MARGIN = 10.0  # twice the log likelihood by which one shape must beat another
_WAVES = np.array([2.0, 3.0, 4.5, 6.5])[:, None]  # rad/s
_LEFT = 0.05  # the most of the misses' energy that a blow may leave, beside the noise


class Shape(NamedTuple):
    """The blow that fits best, and the step of the force that does."""

    onset: float
    width: float  # s that it lasts
    change: Vec  # of the velocity
    possible: bool  # nothing else fits clearly better
    sure: bool  # it is over, and fits clearly best
    step: Vec  # of the acceleration
    rising: float  # s since that step


def shape_of(
    ages: Array, misses: Array, weights: Array, latest: float, drag: Array, of_distance: bool
) -> Shape:
    """`misses` are (axes, ages), and `weights` the inverse of each axis's variance.

    `latest` is the last onset to try.
    """

    def response(ages: Array) -> Array:
        """What the sensor shows on each axis, so long after a unit step of the acceleration."""
        ages, rate = np.maximum(ages, 0.0), drag.reshape(3, *[1] * ages.ndim)
        speed = -np.expm1(-rate * ages) / rate
        return np.asarray((ages - speed) / rate if of_distance else speed)

    def fit(shapes: Array) -> tuple[int, Vec, float]:
        """The best of (axes, shapes, ages), its size on each axis, and what it explains."""
        pull = (shapes @ misses[:, :, None])[:, :, 0]
        sizes = pull / ((shapes * shapes).sum(2) + 1e-12)
        explained = weights @ (sizes * pull)
        u, v, r = sizes[:, explained.argmax()].tolist()
        return int(explained.argmax()), (u, v, r), float(explained.max())

    onsets, widths = _ONSETS * min(ages[-1], latest), _WIDTHS[:, None, None]
    steps = response(ages - onsets)
    blows = (steps[:, None] - response(ages - onsets - widths)) / widths
    best, change, explained = fit(blows.reshape(3, -1, len(ages)))
    width, onset = _WIDTHS[best // len(onsets)], onsets[best % len(onsets), 0]
    which, step, rival = fit(steps)
    if of_distance:
        rival = max(rival, fit(np.tile(np.tri(len(ages)).T, (3, 1, 1)))[2])
    # A filter that was off already, or that lacks a wave, leaves a miss from the start.
    a = np.vstack([ages**of_distance, ages * np.cos(_WAVES * ages)])
    b = np.vstack([ages ** (1 + of_distance), ages * np.sin(_WAVES * ages)])
    b -= a * (a * b).sum(1, keepdims=True) / ((a * a).sum(1, keepdims=True) + 1e-12)
    astray, *waves = weights @ sum((misses @ x.T) ** 2 / ((x * x).sum(1) + 1e-12) for x in (a, b))

    energy = weights @ (misses * misses).sum(1)
    margin = _MARGIN * max((energy - max(explained, rival)) / max(misses.size - 5, 1), 1.0)
    over = (ages > onset + width).sum() >= _LEVEL_SAMPLES and ages[-1] > onset + width + _LEVEL
    fits = energy - explained < _LEFT * energy + 1.5 * misses.size and width < _WIDTHS[-1]
    sure = over and fits and explained > max(rival + margin, astray + margin / 2, *waves)
    rising = ages[-1] - onsets[which, 0]
    return Shape(onset, width, change, explained > rival - margin, sure, step, rising)
