"""What the learnt model says about the waves."""

import numpy as np

from dob_framework.estimation.base import Sea
from dob_framework.estimation.models import waves
from dob_framework.estimation.models.stack import Model
from dob_framework.estimation.tuning.fit import MARGIN
from dob_framework.vessel.vessel import Vessel

_OMEGA = np.geomspace(waves.HOME[0] / 2, waves.HOME.max() * 2, 100)


def summarise(model: Model, vessel: Vessel) -> Sea | None:
    if not model.found.in_waves:
        return None
    hull = vessel.hull
    mass = np.array([hull.m11, hull.m22, hull.m33])
    power = (mass / (1.0, 1.0, vessel.arm)) ** 2 @ model.wave_spectrum(_OMEGA, waves.DAMPING[0])
    # The highest point alone would jump about, so the peak is a mean that weighs high ones most.
    weight = (power / power.max()) ** 2 * _OMEGA
    x, y, n = (mass * np.sqrt(model.wave_variance.sum(1) / (1 + MARGIN))).tolist()
    return Sea(float(2 * np.pi * weight.sum() / (weight @ _OMEGA)), (x, y, n))
