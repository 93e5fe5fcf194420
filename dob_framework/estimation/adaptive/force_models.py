"""The bank's hypotheses about how the force on one axis changes.

Every model has the same four states, in units of acceleration:

    z      the unexplained velocity, ż = level + wave
    level  the slow part: a random walk, plus any trend
    wave   a damped oscillator that white noise drives
    rate   that of the wave, or in a model without one, a trend that wanders and fades

Arrays keep the axes and the models last, so that numpy's inner loops are long.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.linear import Array, LinearModels
from dob_framework.vessel.vessel import Vessel

Z, LEVEL, WAVE, RATE = range(4)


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
    """A typical disturbance on each axis, as an acceleration: about 100 N on a 5 m ferry."""
    linear = 0.04
    return np.array([linear, linear, linear * vessel.hull.m22 * vessel.arm / 2 / vessel.hull.m33])


def initial_covariance() -> Array:
    """(4, 4, models), for a force scale of 1."""
    spread = [(0.0, 3.0, m.wave, m.trend + m.wave * m.frequency) for m in MODELS]
    return np.eye(4)[:, :, None] * np.square(spread).T


@lru_cache(maxsize=1)
def continuous() -> LinearModels:
    dynamics, intensity = np.zeros((2, len(MODELS), 4, 4))
    for a, q, m in zip(dynamics, intensity, MODELS, strict=True):
        a[Z, LEVEL] = a[Z, WAVE] = 1.0
        q[Z, Z], q[LEVEL, LEVEL] = m.wander**2, m.walk**2
        if m.wave:
            a[WAVE, RATE] = 1.0
            a[RATE, WAVE], a[RATE, RATE] = -(m.frequency**2), -2 * m.damping * m.frequency
            q[RATE, RATE] = 4 * m.damping * m.frequency**3 * m.wave**2
        else:
            a[LEVEL, RATE], a[RATE, RATE] = 1.0, -1 / m.trend_time
            a[WAVE, WAVE] = -m.frequency  # what it takes over from other models dies away
            q[RATE, RATE] = 2 * m.trend**2 / m.trend_time
    return LinearModels(dynamics, intensity)


@lru_cache(maxsize=256)
def discrete(ticks: int) -> tuple[Array, Array]:
    """Transition and process noise over `ticks`, each (4, 4, models), for a force scale of 1."""
    transition, noise = continuous().over(ticks)
    return np.moveaxis(transition, 0, 2).copy(), np.moveaxis(noise, 0, 2).copy()
