"""Errors of a sensor that last from one sample to the next. None is expected until it shows."""

import numpy as np

from dob_framework.estimation.models.block import Block

# Of a sensor that rounds, or drifts between fixes: a slow error and a quick one.
COLOURED = Block("coloured error", np.diag([-1.5, -6.0]), (1.0, 1.0), (0.0,) * 2, (0.0,) * 2)

# Of one that may also smooth twice over: the slow error has a rate of its own.
SMOOTHED = Block(
    "smoothed error",
    dynamics=np.array([[-1.5, 1.0, 0.0], [0.0, -3.0, 0.0], [0.0, 0.0, -6.0]]),
    output=(1.0, 0.0, 1.0),
    doubt=(0.0,) * 3,
    usual=(0.0,) * 3,
)
