"""The force from past and future observations alike, for analysis after a trip.

The same filter runs over a window again, now knowing the steps of the force and the sea that it
learnt later. The modified Bryson-Frazier recursion, which needs no inverse, then runs back.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.aiding.channel import Observation
from dob_framework.estimation.filter.kalman import Kalman
from dob_framework.estimation.filter.readout import FORCE, RADIATED, SLOW, Readout
from dob_framework.estimation.filter.steps import Step
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import LEVEL, Model

MARGIN = 60.0  # s that a window must reach past the part of it that is used
_EARLY, _FIRST = 16, 10.0  # observations and seconds, before the noise and the model are known
_AHEAD = 0.3  # of a fit's span: it weighs most what lies this far before its end


class Entry(NamedTuple):
    """What the live filter met, believed and found at one time."""

    observation: Observation
    model: Model
    steps: Sequence[Step]


class Smoothed(NamedTuple):
    """Accelerations, as (entries, axes)."""

    time: Array
    force: Array
    slow: Array
    variance: Array


def smooth(entries: Sequence[Entry]) -> Smoothed:
    models = _in_hindsight(entries)
    steps = sorted((step for entry in entries for step in entry.steps), key=lambda s: -s.time)
    first = entries[0].observation
    kalman, rows = Kalman(models[0], first), Readout(models[0]).rows[:, : RADIATED.stop]
    early: dict[int, list[Observation]] = {}  # whose noise the meter did not know yet
    for observation, *_ in entries:
        if len(own := early.setdefault(observation.sensor, [])) < _EARLY:
            own.append(observation)
    times, forward = [], []
    for (observation, *_), model in zip(entries, models, strict=True):
        if model is not kalman.model:
            kalman.adopt(model)
            rows = Readout(model).rows[:, : RADIATED.stop]
        while steps and steps[-1].time <= kalman.time:
            axis, _, variance = steps.pop()
            kalman.covariance[axis, LEVEL, LEVEL] += variance
            kalman.stepped[axis] += variance
        own = early[observation.sensor]
        if observation.time < own[-1].time or observation is own[0]:
            fresh = observation.fresh or observation is own[0]
            observation = observation._replace(variance=own[-1].variance, fresh=fresh)
        moved = kalman.predict(observation)
        update = kalman.update(observation)
        shared = rows @ kalman.covariance
        spread = shared[:, FORCE] @ model.layout.force
        forward.append((moved, update, rows @ kalman.states, shared, spread))
        times.append(kalman.time)

    # What the later observations say: a pull on the state, and its information.
    pull, weight = np.zeros_like(kalman.states), np.zeros_like(kalman.covariance)
    values, variances = [], []
    for moved, (errors, variance, _, gain, row, _), value, shared, spread in reversed(forward):
        values.append(value + shared @ pull)
        force = shared[:, :1]
        variances.append(spread - (force @ weight @ force.transpose(0, 2, 1))[:, 0, 0])
        column, across = row.transpose(0, 2, 1), gain.transpose(0, 2, 1)
        pull -= column * (errors / variance + across @ pull)
        weight -= (weight @ gain) * row
        weight += column * (row / variance - across @ weight)
        if moved:
            back = kalman.back(pull, moved)
            pull, weight = back, moved[0].transpose(0, 2, 1) @ weight @ moved[0]
    read = np.array(values[::-1])[..., 0]
    variance = np.abs(variances[::-1]) + (read[..., RADIATED] ** 2).sum(2)
    return Smoothed(np.array(times), read[..., FORCE], read[..., SLOW], variance)


def _in_hindsight(entries: Sequence[Entry]) -> list[Model]:
    """For each entry, the model that was fitted to the observations around it."""
    times = np.array([entry.observation.time for entry in entries])
    middles = times - np.minimum(
        _AHEAD * np.array([e.model.found.span for e in entries]), MARGIN / 2
    )
    later = np.searchsorted(np.maximum.accumulate(middles), times.clip(times[0] + _FIRST))
    return [entries[k].model for k in np.minimum(later, len(entries) - 1)]
