"""How unsure the slow force is. An estimate's own covariance is that of the waves' force too."""

from typing import TYPE_CHECKING

from dob_framework.estimation.adaptive import Adaptive
from dob_framework.estimation.filter.readout import force_covariance
from dob_framework.estimation.models.stack import LEVEL
from dob_framework.pipeline.estimators import core
from dob_framework.vectors import Vec

if TYPE_CHECKING:
    from dob_framework.pipeline.pipeline import Pipeline


def slow_std(pipeline: "Pipeline") -> Vec | None:
    """None for an estimator that does not tell."""
    adaptive, twin = core(pipeline.estimator), pipeline.estimators.twin
    if not isinstance(adaptive, Adaptive) or adaptive.kalman is None:
        return None
    u, v, r = abs(adaptive.kalman.covariance[:, LEVEL, LEVEL]).tolist()
    own = twin.covariance(force_covariance(twin.vessel.hull, (u, v, r)))
    of_hull = pipeline.environment.doubt if pipeline.environment else (0.0,) * 9
    x, y, n = ((own[i] + of_hull[i]) ** 0.5 for i in (0, 4, 8))
    return (x, y, n)
