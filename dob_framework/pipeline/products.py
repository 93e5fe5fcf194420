"""The outputs that are asked for beside the force, kept up with each estimate."""

from typing import TYPE_CHECKING

from dob_framework.conditioning.sample import Sample
from dob_framework.pipeline.estimate import Estimate
from dob_framework.products.usage import Usage

if TYPE_CHECKING:
    from dob_framework.pipeline.pipeline import Pipeline


class Products:
    """All are in ROS axes, and None while they are not known."""

    def __init__(self, pipeline: "Pipeline") -> None:
        self._pipeline = pipeline
        self.usage: Usage | None = None

    def add(self, sample: Sample, estimate: Estimate) -> None:
        """Follow the pipeline's latest step."""

    @property
    def warning(self) -> str:
        """What an operator should know, though the estimate is valid."""
        return ""

    @property
    def values(self) -> dict[str, str]:
        """For the diagnostics."""
        return {}
