"""Quickening the cascade where the force changes faster than the noise alone would let it follow.

To first order each stage is a linear filter of the force balance. Its error is the force that it
misses plus the noise that it passes, and the learnt spectrum gives both.
"""

from collections.abc import Sequence
from math import exp
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import Model
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

IN_WAVES = 2  # the stage whose UKF and observer together can make any bandwidth
WORTH = 0.75  # of the squared error without a change: a smaller gain may be chance
_GAINS = 2.0 ** np.append(np.arange(0.0, 4.5, 0.5), (5, 6))
_FILTERS = 2.0 ** np.arange(-1, 7)
_AS_TUNED = (0, 1)  # where both factors are 1
_SLOWEST = 0.03  # rad/s
_BLUR = 0.06  # the least ζ of a band, so that none falls between two frequencies
_NEARLY = 0.02  # of the least error


class Pace(NamedTuple):
    stage: int = -1  # the last that is quickened
    gains: float = 1.0  # a factor on Γ
    filters: float = 1.0  # a factor on the UKF's process noise


def at_cut_off(model: Model) -> tuple[Vec, float]:
    """At 1 rad/s, about where the stages cut off: the density of the sensor's coloured error, in
    (m/s)² per Hz, and the intensity of a random walk that changes as fast as the force.
    """
    slow, (u, v, r) = (model.spectrum(block, np.ones(1))[:, 0].tolist() for block in (0, 1))
    waves = model.wave_variance * model.strengths.frequency
    return (u, v, r), slow[0] + slow[1] + float(waves[:2].sum())


def best_pace(
    model: Model,
    variance: Vec,
    period: float,
    stages: tuple[int, int],
    vessel: Vessel,
    tuning: Tuning,
) -> tuple[Pace, float]:
    """The pace for the second of `stages`, and its squared error over the first's, unpaced.

    The samples have white noise of that `variance`, and come at that `period`.
    """
    hull, (usual, paced) = vessel.hull, stages
    omega = np.geomspace(_SLOWEST, max(np.pi / period, 1.0), 72)
    weight = np.square([hull.m11, hull.m22, hull.m33 / vessel.arm])
    missed = weight @ (model.spectrum(0, omega) + model.wave_spectrum(omega, _BLUR)) * omega
    gain = (2 * np.sin(omega * period / 2) / period) ** 2 + model.layout.drag[:, None] ** 2
    white = np.multiply(variance, period)
    passed = weight @ ((white[:, None] + model.spectrum(1, omega)) * gain) * omega
    responses = _responses(omega, (sum(white[:2]) / 2) ** 0.5, tuning)

    def error(response: Array) -> Array:
        return np.asarray(abs(1 - response) ** 2 @ missed + abs(response) ** 2 @ passed)

    errors = error(responses[paced])
    if usual < paced and errors.min() > WORTH * (own := error(responses[usual])).min():
        errors, paced = own, usual
    if not model.found.period:  # a calm is no reason to be slow for the next squall
        errors[:, _FILTERS < 1] = np.inf
    # The mean of the paces that are nearly best moves smoothly, where the very best would jump.
    nearly = np.exp((1 - errors / errors.min()) / _NEARLY)
    nearly /= nearly.sum()
    gains, filters = nearly.sum(1) @ np.log(_GAINS), nearly.sum(0) @ np.log(_FILTERS)
    share = errors.min() / error(responses[usual][_AS_TUNED])
    return Pace(paced, exp(gains), exp(filters)), float(share)


def _responses(omega: Array, density: float, tuning: Tuning) -> Sequence[Array]:
    """From the force balance to each stage's estimate, as (gains, filters, frequencies)."""
    s = 1j * omega
    raw, first, *later = (1 / (1 + s / (gain * _GAINS[:, None, None])) for gain in tuning.gains)
    stages = [raw, first / (1 + s * tuning.window / 3)]  # the WMA lags by a third of its window
    # A UKF takes what is slow from the measurement, and the rest from its prediction.
    measured = 1 / (1 + s * density / (tuning.process_noise * _FILTERS[:, None]))
    for observer in later:
        stages.append(observer * (measured + (1 - measured) * stages[-1]))
    return np.broadcast_arrays(*stages)
