"""The smoother's view of each step, beside the estimate that was given at the time.

A filter overshoots a sudden change, so its peak is a poor measure of the weather's.
"""

from collections import deque
from collections.abc import Iterator

from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step
from dob_framework.replay.smoothing import smoothed


def with_hindsight(steps: Iterator[Step], pipeline: Pipeline) -> Iterator[tuple[Step, Estimate]]:
    """The steps, and the counts of the replay's health, stay as they would be without this."""
    given: deque[Step] = deque()

    def kept() -> Iterator[Step]:
        for step in steps:
            given.append(step)
            yield step

    counts = pipeline.health.not_valid
    for later, *_ in smoothed(kept(), pipeline):
        step = given.popleft()
        if later.valid != step.estimate.valid:  # the smoother has counted its own opinion
            counts[later.cause or step.estimate.cause] += 1 if later.valid else -1
        yield step, later
