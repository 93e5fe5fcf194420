"""The adaptive estimator's hypotheses about how the force on one axis changes.

Every model has the same five states, in units of acceleration:

    z      the unexplained velocity, ż = level + wave
    level  the slow part: a random walk, plus its trend
    trend  a rate that wanders and fades
    wave   a damped oscillator driven by white noise, and its rate

Arrays keep the axes and the models last, so that numpy's inner loops are long.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.vessel.vessel import Vessel

Array = NDArray[np.float64]

Z, LEVEL, TREND, WAVE, WAVE_RATE = range(5)


class Model(NamedTuple):
    """Sizes are shares of `force_scale`."""

    prior: float
    walk: float = 0.0  # per √s
    trend: float = 0.0  # standard deviation, per s
    trend_time: float = 2.0  # s
    wave: float = 0.0  # standard deviation
    frequency: float = 1.0  # rad/s
    damping: float = 1.0
    turning: bool = False  # the level is fixed in the world, not on the hull
    wander: float = 0.0  # a random walk of z itself, which is sensor error and no force


def _models() -> list[Model]:
    walks = [Model(1.0, walk) for walk in (0.004, 0.012, 0.035, 0.09, 0.22, 0.6, 1.6, 5.0)]
    trends = [Model(1.0, trend=size, trend_time=4.0) for size in (0.02, 0.06, 0.15, 0.4, 1.2)]
    turning = [model._replace(turning=True) for model in walks[1:6] + trends[:4]]
    gusts = [
        Model(1.0, 0.14, turning=True),
        Model(1.0, 0.15, wave=0.15, frequency=1.0, damping=0.3, turning=True),
        Model(1.0, 0.1, wave=0.3, frequency=0.5, damping=0.5, turning=True),
    ]
    # A ripple, a pure swell and a heavy sea, at periods from 2.5 s to 12.5 s.
    waves = _across(0.6, 2.2, 5, Model(0.2, 0.02, wave=0.15, damping=0.15))
    waves += _across(0.5, 2.5, 10, Model(0.2, 0.03, wave=0.5, damping=0.01))
    waves += _across(0.5, 2.5, 18, Model(0.2, 0.025, wave=1.2, damping=0.04))
    # A sensor with coloured noise, in calm water and in waves.
    wandering = [
        Model(0.03, walk, turning=True, wander=wander)
        for walk, wander in product((0.03, 0.15), (0.1, 0.3))
    ]
    wandering += _across(0.7, 2.0, 4, Model(0.2, 0.1, wave=1.0, damping=0.15, wander=0.3))
    return walks + trends + turning + gusts + waves + wandering


def _across(lowest: float, highest: float, count: int, model: Model) -> list[Model]:
    return [model._replace(frequency=f) for f in np.geomspace(lowest, highest, count).tolist()]


MODELS = _models()


def force_scale(vessel: Vessel) -> Array:
    """A typical disturbance on each axis, as an acceleration: about 100 N on a 5 m ferry.

    Loads grow with area and inertia with volume, so it falls with the vessel's length.
    """
    linear = 0.2 / vessel.length
    return np.array([linear, linear, linear * vessel.hull.m22 * vessel.arm / 2 / vessel.hull.m33])


def initial_covariance() -> Array:
    """(5, 5, models), for a force scale of 1."""
    covariance = np.zeros((5, 5, len(MODELS)))
    for k, m in enumerate(MODELS):
        covariance[..., k] = np.diag([0.0, 3.0, m.trend, m.wave, m.wave * m.frequency]) ** 2
    return covariance


@lru_cache(maxsize=1)
def continuous() -> tuple[Array, Array]:
    drift, noise = np.zeros((2, len(MODELS), 5, 5))
    for a, q, m in zip(drift, noise, MODELS, strict=True):
        a[Z, LEVEL] = a[Z, WAVE] = a[LEVEL, TREND] = a[WAVE, WAVE_RATE] = 1.0
        a[TREND, TREND] = -1 / m.trend_time
        a[WAVE_RATE, WAVE] = -(m.frequency**2)
        a[WAVE_RATE, WAVE_RATE] = -2 * m.damping * m.frequency
        q[LEVEL, LEVEL] = m.walk**2
        q[Z, Z] = m.wander**2
        q[TREND, TREND] = 2 * m.trend**2 / m.trend_time
        q[WAVE_RATE, WAVE_RATE] = 4 * m.damping * m.frequency**3 * m.wave**2
    return drift, noise


TICK = 0.005  # s: the models advance in whole ticks, so that uneven steps can share matrices


@lru_cache(maxsize=256)
def discrete(ticks: int) -> tuple[Array, Array]:
    """Transition and process noise over `ticks`, each (5, 5, models), for a force scale of 1."""
    if ticks == 1:
        drift, intensity = continuous()
        step = drift * TICK / 2
        half = np.eye(5) + step + step @ step / 2 + step @ step @ step / 6
        transition = half @ half
        middle, end = (m @ intensity @ m.transpose(0, 2, 1) for m in (half, transition))
        noise = TICK * (intensity + 4 * middle + end) / 6  # Simpson's rule
    else:
        first, second = ([np.moveaxis(m, 2, 0) for m in discrete(n)] for n in _halves(ticks))
        transition = second[0] @ first[0]
        noise = second[0] @ first[1] @ second[0].transpose(0, 2, 1) + second[1]
    return np.moveaxis(transition, 0, 2).copy(), np.moveaxis(noise, 0, 2).copy()


def _halves(ticks: int) -> tuple[int, int]:
    return ticks // 2, ticks - ticks // 2
