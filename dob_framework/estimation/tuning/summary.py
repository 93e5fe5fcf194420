"""What the learnt model says about the waves."""

import numpy as np

from dob_framework.estimation.base import Sea
from dob_framework.estimation.models.stack import Model
from dob_framework.estimation.tuning.fit import MARGIN
from dob_framework.vessel.vessel import Vessel


def summarise(model: Model, vessel: Vessel) -> Sea | None:
    hull, (u, v, r) = vessel.hull, np.sqrt(model.wave_variance.sum(1) / (1 + MARGIN)).tolist()
    period = model.found.period
    return Sea(period, (hull.m11 * u, hull.m22 * v, hull.m33 * r)) if period else None
