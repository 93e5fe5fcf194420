"""Smoothing a replay in overlapping windows, so that memory does not grow with the log."""

from collections.abc import Iterator

import numpy as np

from dob_framework.conditioning.health import WARMING_UP
from dob_framework.estimation.adaptive.estimator import Adaptive, force_covariance
from dob_framework.estimation.adaptive.smoother import MARGIN, smooth
from dob_framework.estimation.blocks import Block
from dob_framework.pipeline.estimate import in_world
from dob_framework.pipeline.estimators import core
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step

_WINDOW = 160.0  # the twin's seconds of output from each window
_MOST_STEPS = 200_000
_LEAST_BLOCKS = 10


def smoothed(steps: Iterator[Step], pipeline: Pipeline) -> Iterator[Step]:
    """The same steps with smoothed estimates. `pipeline` runs the adaptive estimator."""
    waiting: list[tuple[float, Step]] = []  # by the estimator's own clock
    blocks: list[Block] = []
    current = None
    for step in steps:
        estimator = core(pipeline.estimator)
        if estimator is not current:  # a restart: nothing carries across it
            yield from _finish(waiting, blocks, pipeline)
            waiting, blocks, current = [], [], estimator
        if not isinstance(estimator, Adaptive):
            yield step
            continue
        now = estimator.drift.blocks.time
        waiting.append((now, step))
        if estimator.block and (not blocks or estimator.block is not blocks[-1]):
            blocks.append(estimator.block)
        if now - waiting[0][0] > _WINDOW + MARGIN or len(waiting) > _MOST_STEPS:
            ready = max(sum(time < now - MARGIN for time, _ in waiting), len(waiting) // 2)
            yield from _finish(waiting[:ready], blocks, pipeline)
            blocks = [block for block in blocks if block.time > waiting[ready][0] - MARGIN]
            waiting = waiting[ready:]
    yield from _finish(waiting, blocks, pipeline)


def _finish(
    waiting: list[tuple[float, Step]], blocks: list[Block], pipeline: Pipeline
) -> Iterator[Step]:
    if len(blocks) < _LEAST_BLOCKS:
        yield from (step for _, step in waiting)
        return
    twin = pipeline.estimators.twin
    times = [time + step.sample.age / twin.time for time, step in waiting]
    hull = twin.vessel.hull
    known = np.array([block.time for block in blocks])
    columns = np.hstack(smooth(twin.vessel, blocks)[:3]).T
    rows = np.array([np.interp(times, known, column) for column in columns]).T
    for (time, step), row in zip(waiting, rows, strict=True):
        estimate, (u, v, r, slow_u, slow_v, slow_r, *variance) = step.estimate, row.tolist()
        # Later samples make up for the warm-up, but not for a missing input.
        rescued = estimate.cause == WARMING_UP and step.sample.tau and known[0] <= time
        if (estimate.valid or rescued) and np.isfinite(row).all():
            if rescued:
                pipeline.health.not_valid[WARMING_UP] -= 1
            force = twin.load(hull.times_mass((u, v, r)))
            estimate = estimate._replace(
                force=force,
                valid=True,
                cause="",
                slow=twin.load(hull.times_mass((slow_u, slow_v, slow_r))),
                covariance=twin.covariance(force_covariance(hull, tuple(variance))),
                world=in_world(force, step.sample.heading),
            )
        yield step._replace(estimate=estimate)
