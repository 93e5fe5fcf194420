"""The outputs that are asked for beside the force, kept up with each estimate."""

from typing import TYPE_CHECKING

from dob_framework.conditioning.sample import Sample
from dob_framework.pipeline.estimate import Estimate
from dob_framework.products.usage import Usage

if TYPE_CHECKING:
    from dob_framework.pipeline.pipeline import Pipeline
    from dob_framework.products.margin import Margin


class Products:
    """All are in ROS axes, and None while they are not known."""

    def __init__(self, pipeline: "Pipeline") -> None:
        self._pipeline = pipeline
        self.usage: Usage | None = None
        self._margin: Margin | None = None
        if pipeline.settings.margin:
            from dob_framework.pipeline.slow_doubt import slow_std  # these load numpy
            from dob_framework.products import margin

            self._margin, self._slow_std = margin.Margin(pipeline.vessel), slow_std

    def add(self, sample: Sample, estimate: Estimate) -> None:
        """Follow the pipeline's latest step."""
        if margin := self._margin:
            pipeline, learnt, self.usage = self._pipeline, self._pipeline.environment, None
            if estimate.valid:
                margin.allow_for(learnt.vessel if learnt else pipeline.vessel, pipeline.shares)
                self.usage = margin.add(sample, estimate.slow, self._slow_std(pipeline), learnt)

    @property
    def warning(self) -> str:
        """What an operator should know, though the estimate is valid."""
        if (calm := self._pipeline.calm) and calm.coasting:
            return f"the position has dropped out, and {self._calm_motion}"
        limit = self._pipeline.settings.usage_warning
        return self._margin.warning(self.usage, limit) if self._margin and self.usage else ""

    @property
    def values(self) -> dict[str, str]:
        """For the diagnostics."""
        values = self._margin.values(self.usage) if self._margin and self.usage else {}
        return values | ({"calm motion": self._calm_motion} if self._pipeline.calming else {})

    @property
    def _calm_motion(self) -> str:
        if (calm := self._pipeline.calm) is None:
            return "not known: it needs a position, and inputs that agree"
        how = "reckoned" if calm.coasting else "known"
        return f"the calm pose is {how} to {2 * calm.pose_variance[0] ** 0.5:.2g} m"
