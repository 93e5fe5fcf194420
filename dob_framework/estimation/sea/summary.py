"""What a fit says about the waves."""

import numpy as np

from dob_framework.estimation.base import Sea
from dob_framework.estimation.linear import Array
from dob_framework.estimation.sea import bands
from dob_framework.estimation.sea.learning import Fit
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

_ROLLING = 0.15  # of the waves' force


def _wave_spectrum(fit: Fit) -> Array:
    """The waves' share of what was measured. The bands alone fall short of a steep peak."""
    omega, _, power, noise, *_ = fit.spectrum
    share = (fit.intensity * fit.waves) @ bands.spectra(omega) / (fit.force + noise)
    return np.asarray(np.minimum(share, 1.0) * power * (fit.force > noise))


def wave_size(fit: Fit) -> Array:
    """The standard deviation of the waves' acceleration on each axis."""
    omega, count, *_ = fit.spectrum
    return np.asarray(np.sqrt(_wave_spectrum(fit) @ count * omega[0] / np.pi))


def rolling_variance(fit: Fit) -> Vec:
    """The error of a model in the plane: waves roll the hull, and roll moves it in sway and yaw."""
    _, v, r = wave_size(fit).tolist()
    return (0.0, (_ROLLING * v) ** 2, (_ROLLING * r) ** 2)


def summarise(fit: Fit | None, vessel: Vessel) -> Sea | None:
    if fit is None or fit.waves.max() < 1 or not _wave_spectrum(fit).any():
        return None
    mass = np.array([vessel.hull.m11, vessel.hull.m22, vessel.hull.m33])
    waves = (mass / (1.0, 1.0, vessel.arm)) ** 2 @ _wave_spectrum(fit)
    # The highest bin alone would jump about, so the peak is a mean that weighs the high ones most.
    weight = (waves / waves.max()) ** 4 * fit.spectrum.lines
    x, y, n = (mass * wave_size(fit)).tolist()
    return Sea(float(2 * np.pi * weight.sum() / (weight @ fit.spectrum.omega)), (x, y, n))
