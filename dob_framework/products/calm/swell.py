"""The waves' share of the motion, read from the state of `adaptive`.

A band of waves drives δ̇ = -drag·δ + f. The part of δ, and of its integral, that swings with the
band is a fixed mix of the band's two states. What the band leaves behind is calm motion.
"""

from typing import NamedTuple

import numpy as np

from dob_framework.estimation.adaptive import Adaptive
from dob_framework.estimation.models import waves
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import DELTA, LEVEL, WAVES, Model
from dob_framework.estimation.twin import Twin
from dob_framework.vectors import ZERO, Vec

_WAY, _SPEED, _DELTA, _LEVEL, _CALM = range(5)  # the rows
_GRID = np.geomspace(0.1, 12.0, 120)  # rad/s, for the twin
_RISE = 12.0  # times its valley, from about where a spectrum is that of waves
_LONGEST = 0.25  # the share of the waves' motion that counts as the longest waves
_SLOWEST = 0.6  # of their frequency: slower bands hold drift, which a controller must meet
_STANDS_OUT = 4.0  # a ratio of variances
_TRUSTED = 6  # times as long as a sea has stood out: it may then hide in its own highest waves


class Swell(NamedTuple):
    """In the vessel's units and its body axes."""

    velocity: Vec  # the whole of it
    variance: Vec  # of that
    way: Vec = ZERO  # by which the waves have displaced the vessel
    speed: Vec = ZERO  # their part of the velocity
    way_variance: Vec = ZERO
    calm_variance: Vec = ZERO  # of the velocity less their part
    slow_variance: Vec = ZERO  # of the slow force, as an acceleration
    size: float = 0.0  # m: the standard deviation of the way, with the yaw taken at the bow
    frequency: float = 0.0  # rad/s, of that motion; 0 without a sea


def _longest(model: Model, levers: Array) -> float:
    """The frequency of the longest waves, by their motion, since a chop may push harder.

    Drift moves a vessel too, but its spectrum does not rise from a valley.
    """
    if not model.found.period:
        return 0.0
    force = model.wave_spectrum(_GRID, 0.0)
    whole = force + model.spectrum(0, _GRID)
    risen = (1 - np.minimum.accumulate(whole, 1) / whole) ** _RISE
    speeds = levers**2 * force * risen * _GRID / (_GRID**2 + model.layout.drag[:, None] ** 2)
    below = speeds.sum(0).cumsum()
    return float(np.interp(_LONGEST * below[-1], below, _GRID))


class SwellReader:
    def __init__(self) -> None:
        self._model: Model | None = None
        self._credit = 0  # samples

    def read(self, adaptive: Adaptive, twin: Twin) -> Swell | None:
        if (kalman := adaptive.kalman) is None:
            return None
        if kalman.model is not self._model:
            self._adopt(kalman.model, twin)
        state, lag = kalman.states[:, :, :1], adaptive.motion.time - kalman.time
        way, speed = ((self._rows[:, :2] + lag * self._rates) @ state)[:, :, 0].T.tolist()
        spread = abs((self._rows @ kalman.covariance * self._rows).sum(2)).T.tolist()
        u, v, r = adaptive.motion.nu
        velocity = (u * twin.time, v * twin.time, r / twin.time)
        variances = (spread[_WAY], spread[_CALM], spread[_LEVEL])
        # Bands also take up a wrong hull or a ringing engine, but then they do not stand out.
        a, b, c = spread[_CALM]
        doubt = a + b + c * (twin.vessel.arm * twin.size) ** 2
        clear = self._speed**2 > _STANDS_OUT * doubt
        self._credit = max(self._credit + (_TRUSTED if clear else -1), 0)
        self._credit *= kalman.model.found.period > 0.0
        frequency = self._speed / self._size if clear or self._credit else 0.0
        return Swell(velocity, spread[_DELTA], way, speed, *variances, self._size, frequency)

    def _adopt(self, model: Model, twin: Twin) -> None:
        self._model, layout = model, model.layout
        omega, drag = model.strengths.frequency, layout.drag[:, None]
        # The broad band hardly swings, so it has no such part. It is split like the widest other.
        width = 2 * omega * np.minimum(model.strengths.damping, waves.WIDEST[0])
        levers = np.array([[1.0], [1.0], [twin.vessel.arm]])
        waving = omega > _SLOWEST * _longest(model, levers)
        g = waving * omega / (omega**2 - width * drag + drag**2)
        f = g * drag / omega
        rows = np.zeros((3, 5, layout.size))
        rows[:, _WAY, WAVES] = np.hstack([(f - width * g / omega) / omega, -g / omega])
        rows[:, _SPEED, WAVES] = np.hstack([g, f])
        rows[:, _DELTA, DELTA] = rows[:, _LEVEL, LEVEL] = 1.0
        rows[:, _CALM] = rows[:, _DELTA] - rows[:, _SPEED]
        units = np.outer((twin.size, twin.size, 1.0), twin.time ** -np.array([0.0, 1, 1, 2, 1]))
        self._rows = rows * units[:, :, None]
        self._rates = self._rows[:, :2] @ model.dynamics

        speeds = waving * levers**2 * model.wave_variance / (omega**2 + drag**2)
        self._size = twin.size * float((speeds / omega**2).sum()) ** 0.5
        self._speed = twin.time * float(speeds.sum()) ** 0.5
