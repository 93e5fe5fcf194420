"""Quickening the cascade where the force changes faster than the noise alone would let it follow.

To first order each stage is a linear filter of the force balance. Its error is the force that it
misses plus the noise that it passes, and the learnt spectrum gives both.
"""

from collections.abc import Sequence
from math import exp
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.linear import Array
from dob_framework.estimation.sea.learning import Fit
from dob_framework.estimation.sea.spectrum import Spectrum, sensor_spectrum
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

IN_WAVES = 2  # the stage whose UKF and observer together can make any bandwidth
_GAINS = 2.0 ** np.append(np.arange(-1.5, 4.5, 0.5), (5, 6))
_FILTERS = 2.0 ** np.arange(-1, 7)
_AS_TUNED = (3, 1)  # where both factors are 1
_HIDDEN_GUSTS = 0.6  # rad/s: below it, they are stronger than a sensor's wander
_WINDY = 8.0  # s: and they grow with the force
_NEARLY = 0.02  # of the least error


class Pace(NamedTuple):
    stage: int = -1  # the last that is quickened
    gains: float = 1.0  # a factor on Γ
    filters: float = 1.0  # a factor on the UKF's process noise


class Noise(NamedTuple):
    variance: Vec  # of one block
    white: Vec  # the part of that which the UKFs know of
    period: float  # s between samples
    stage: int  # that the noise alone would pick


def best_pace(
    fit: Fit, noise: Noise, paced: int, vessel: Vessel, tuning: Tuning
) -> tuple[Pace, float]:
    """The pace for stage `paced`, and its squared error over that of the usual stage, unpaced."""
    hull, spectrum = vessel.hull, fit.spectrum
    omega, width = _frequencies(spectrum, noise.period)
    force = np.pad(fit.force, ((0, 0), (0, len(omega) - len(spectrum.omega))))
    # A sensor that wanders hides the gusts, so some are taken for granted.
    square = spectrum.mean**2 + force @ width / np.pi
    gusts = _HIDDEN_GUSTS**2 * (spectrum.wander + square * (spectrum.wander > 0) * _WINDY)
    weight = np.square([hull.m11, hull.m22, hull.m33 / vessel.arm])
    missed = weight @ (force + np.outer(gusts, omega**-2)) * width
    variance = np.multiply(noise.variance, spectrum.step / noise.period)  # of one sample
    passed = weight @ sensor_spectrum(
        variance, spectrum.leak + spectrum.wander, omega, noise.period
    )
    stages = _responses(omega, (spectrum.step * sum(noise.white[:2]) / 2) ** 0.5, tuning)

    def error(response: Array) -> Array:
        return np.asarray(abs(1 - response) ** 2 @ missed + abs(response) ** 2 @ (passed * width))

    errors = error(stages[paced])
    if not spectrum.wander.any():  # a calm is no reason to be slow for the next squall
        errors[_GAINS < 1] = np.inf
        if fit.waves.max() < 1:
            errors[:, _FILTERS < 1] = np.inf
    # The mean of the paces that are nearly best moves smoothly, where the very best would jump.
    nearly = np.exp((1 - errors / errors.min()) / _NEARLY)
    nearly /= nearly.sum()
    gains, filters = nearly.sum(1) @ np.log(_GAINS), nearly.sum(0) @ np.log(_FILTERS)
    return Pace(paced, exp(gains), exp(filters)), float(
        errors.min() / error(stages[noise.stage][_AS_TUNED])
    )


def _frequencies(spectrum: Spectrum, period: float) -> tuple[Array, Array]:
    """Centres and widths of the bins, as far as the rate of single samples."""
    edges = np.geomspace(np.pi / spectrum.step, np.pi / min(period, spectrum.step), 7)
    return (
        np.append(spectrum.omega, np.sqrt(edges[1:] * edges[:-1])),
        np.append(spectrum.lines * spectrum.omega[0], np.diff(edges)),
    )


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
