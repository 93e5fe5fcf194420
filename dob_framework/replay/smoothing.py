"""Smoothing a replay in overlapping windows, so that memory does not grow with the log."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dob_framework.conditioning.health import WARMING_UP
from dob_framework.estimation.adaptive import Adaptive
from dob_framework.estimation.filter.readout import force_covariance
from dob_framework.estimation.filter.smoother import MARGIN, Entry, smooth
from dob_framework.pipeline.estimate import in_world
from dob_framework.pipeline.estimators import core
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step
from dob_framework.vectors import ZERO, Vec, add
from dob_framework.vessel.hull import Hull

_WINDOW = 240.0  # the twin's seconds of output from each window
_MOST_STEPS = 200_000
_LEAST_ENTRIES = 10


class _Waiting(NamedTuple):
    time: float  # by the estimator's own clock
    step: Step
    hull: Hull  # the twin's, as learnt by then
    held: bool  # so that the slow force is the last known, and not the filter's
    foretold: Vec = ZERO  # the part of the force that the estimator was told of
    doubt: tuple[float, ...] = (0.0,) * 9  # the covariance from a learnt hull


def smoothed(steps: Iterator[Step], pipeline: Pipeline) -> Iterator[Step]:
    """The same steps with smoothed estimates. `pipeline` runs the adaptive estimator."""
    waiting: list[_Waiting] = []
    entries: list[Entry] = []
    current = None
    for step in steps:
        estimator = core(pipeline.estimator)
        if pipeline.monitor.cause and waiting:  # the estimator learns nothing more
            yield from _finish_in_doubt(waiting, entries, pipeline)
            waiting, entries = [], []
        if estimator is not current:  # a restart: nothing carries across it
            yield from _finish(waiting, entries, pipeline)
            waiting, entries, current = [], [], estimator
        if pipeline.monitor.cause or not isinstance(estimator, Adaptive):
            yield step
            continue
        now, estimator.journal = estimator.motion.time, entries
        hull, learnt = pipeline.estimators.twin.vessel.hull, pipeline.environment
        foretold = add(pipeline.detector.reaction, learnt.foretold if learnt else ZERO)
        held = pipeline.detector.weather is not None and step.estimate.valid
        waiting.append(
            _Waiting(now, step, hull, held, foretold, learnt.doubt)
            if learnt
            else _Waiting(now, step, hull, held, foretold)
        )
        if now - waiting[0][0] > _WINDOW + MARGIN or len(waiting) > _MOST_STEPS:
            ready = max(sum(time < now - MARGIN for time, *_ in waiting), len(waiting) // 2)
            yield from _finish(waiting[:ready], entries, pipeline)
            waiting = waiting[ready:]
            entries[:] = [e for e in entries if e.observation.time > waiting[0].time - MARGIN]
    yield from _finish(waiting, entries, pipeline)


def _finish_in_doubt(
    waiting: list[_Waiting], entries: list[Entry], pipeline: Pipeline
) -> Iterator[Step]:
    """Two inputs disagree, which in hindsight they did before it showed."""
    monitor = pipeline.monitor
    for step in _finish(waiting, entries, pipeline):
        if step.estimate.valid and step.estimate.t >= monitor.wrong_since:
            estimate = pipeline.not_valid(step.estimate.t, None, monitor.cause, step.sample.heading)
            step = step._replace(estimate=estimate)
        yield step


def _finish(waiting: list[_Waiting], entries: list[Entry], pipeline: Pipeline) -> Iterator[Step]:
    if len(entries) < _LEAST_ENTRIES:
        yield from (each.step for each in waiting)
        return
    twin = pipeline.estimators.twin
    times = [time + step.sample.age / twin.time for time, step, *_ in waiting]
    known, *parts = smooth(entries)
    rows = np.array([np.interp(times, known, column) for column in np.hstack(parts).T]).T
    for (time, step, hull, held, foretold, doubt), row in zip(waiting, rows, strict=True):
        estimate, (u, v, r, slow_u, slow_v, slow_r, *variance) = step.estimate, row.tolist()
        # Later samples make up for the warm-up, but not for a missing input.
        rescued = estimate.cause == WARMING_UP and step.sample.tau and known[0] <= time
        if (estimate.valid or rescued) and np.isfinite(row).all():
            if rescued:
                pipeline.health.not_valid[WARMING_UP] -= 1
            force = add(twin.load(hull.times_mass((u, v, r))), foretold)
            covariance = twin.covariance(force_covariance(hull, tuple(variance)))
            slow = add(twin.load(hull.times_mass((slow_u, slow_v, slow_r))), foretold)
            estimate = estimate._replace(
                force=force,
                valid=True,
                cause="",
                slow=estimate.slow if held else slow,
                covariance=tuple(a + b for a, b in zip(covariance, doubt, strict=True)),
                world=in_world(force, step.sample.heading),
            )
        yield step._replace(estimate=estimate)
