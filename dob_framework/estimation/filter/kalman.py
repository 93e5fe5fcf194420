"""The Kalman filter. The three axes run side by side, and turn into each other with the vessel."""

from cmath import rect
from copy import copy
from math import cos, sin
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.aiding.channel import Observation
from dob_framework.estimation.models import slow, waves
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.jolt import LEAST_DOUBT, MOST_DOUBT
from dob_framework.estimation.models.lever import Levers
from dob_framework.estimation.models.stack import (
    DELTA,
    LEVEL,
    SLOW_FORCE,
    TICK,
    WAVE_FORCES,
    WAVES,
    Model,
)
from dob_framework.vectors import Vec, add

GATE = 16.0  # squared standard deviations: what lies beyond is taken for louder noise
_QUIETER = 0.5  # the share of that noise which is left at the next observation
_FADE = 0.8  # the share of a step's doubt that is left at the next fit
_FREE = 1.0  # the variance of a zero that is not known
_RINGING, _RUNG_OUT = 5.0, 0.93  # a squared miss that raises the doubt; the share that lasts
_CALM = 0.3  # an unrest that is not worth the work


class Update(NamedTuple):
    """Arrays are (axes, 1, columns), unless they say otherwise."""

    errors: Array  # of the state's prediction, and then what each further column explains of it
    variance: Array  # (axes, 1, 1), as it was used
    expected: list[float]  # the same before the gate
    gain: Array  # (axes, states, 1)
    row: Array  # what the sensor saw of the state
    misses: list[float]  # the errors, in expected standard deviations


class Advance(NamedTuple):
    transition: Array
    drives: tuple[Vec, Vec]  # for each axis: how far the vessel turned, and how far it leant
    swung: float  # rad, of the slow force against it


class Kalman:
    """The first column of `states` is the estimate. Others are errors of it that may have arisen,
    and are carried through the same steps, as if the sensors read zero.
    """

    def __init__(self, model: Model, start: Observation, columns: int = 1) -> None:
        layout = model.layout
        self.time, self._heading, self._ratio = start.time, start.heading, layout.ratio
        self._swing = np.array(slow.SWING) * (layout.scale[:, 0] / (1, *[layout.ratio] * 2)) ** 2
        self.states, self._levers = np.zeros((3, layout.size, columns)), Levers()
        self.covariance = layout.doubt[:, :, None] * np.eye(layout.size)
        self.covariance[:, DELTA, DELTA] = _FREE
        self.stepped = layout.doubt[:, LEVEL].copy()  # the variance that the level lately took on
        self._waves = np.zeros_like(model.wave_variance)
        self._louder = [[0.0] * 3 for _ in layout.sensors]
        self._doubt, self._lean = LEAST_DOUBT, start.lean
        self.adopt(model)

    def adopt(self, model: Model) -> None:
        """Waves that the old model lacked are wholly unknown, and may have passed for steps."""
        self.model, variance, layout = model, model.wave_variance, model.layout
        self._white = model.strengths.white.T.tolist()
        self._rates = (layout.rows @ model.dynamics).swapaxes(0, 1)[:, :, None].copy()
        self._restless = model.strengths.intensity[:, WAVE_FORCES]
        self.covariance = (self.covariance + self.covariance.transpose(0, 2, 1)) / 2
        new, self._waves = np.maximum(variance - 2 * self._waves, 0.0), variance
        np.einsum("aii->ai", self.covariance)[:, WAVES] += np.hstack([new, new])
        self.covariance[:, LEVEL, LEVEL] += np.minimum(new.sum(1), self.stepped)
        self.stepped *= _FADE

    def copy(self, state: Array) -> "Kalman":
        """One that goes on by itself from `state`, with nothing in its further columns."""
        other = copy(self)
        other.states = np.zeros_like(self.states)
        other.states[:, :, :1] = state
        other.covariance, other.stepped = self.covariance.copy(), self.stepped.copy()
        other._louder = [each.copy() for each in self._louder]
        return other

    def predict(self, observation: Observation) -> Advance | None:
        """Advance to its nearest tick, if that lies ahead."""
        if observation.lost:
            self.states[:, DELTA] = 0.0
            self.covariance[:, DELTA, DELTA] += _FREE
        ticks = round((observation.time - self.time) / TICK + 0.01)
        if ticks < 1:
            return None
        model, span = self.model, ticks * TICK
        turn, self._heading = observation.heading - self._heading, observation.heading
        swung, ratio = turn * model.found.in_world, self._ratio
        push = self.states.item(0, LEVEL, 0) ** 2 + (ratio * self.states.item(1, LEVEL, 0)) ** 2
        self.covariance[:, LEVEL, LEVEL] += push * swung * swung / span * self._swing
        self._stir(observation.unrest, span / 2)
        self.covariance[:, DELTA, DELTA] += self._doubt * observation.jolt * span
        for zero in model.layout.zeros[1:]:  # an accelerometer's sum misses a part of each jolt
            self.covariance[:, zero, zero] += LEAST_DOUBT * observation.jolt * span
        transition, transposed, noise = model.over(ticks)
        self.time += span
        states = self.states = transition @ self.states
        covariance = self.covariance = transition @ self.covariance @ transposed
        covariance += noise
        self._stir(observation.unrest, span / 2)
        if swung:
            self._swing_slow_force(swung)
        drives, self._lean = ((turn,) * 3, add(observation.lean, self._lean, -1)), observation.lean
        for grows, by, cause in model.layout.driven:
            amount = np.array(drives[cause])[:, None]
            for each in (states, covariance, covariance.transpose(0, 2, 1)):
                each[:, grows] += amount * each[:, by]
        return Advance(transition, drives, swung)

    def _swing_slow_force(self, turn: float) -> None:
        """It stays put in the world while the vessel turns, and its moment follows."""
        slow_force, ratio, back = self.states[:, SLOW_FORCE, 0], self._ratio, rect(1.0, -turn)
        (a, b), (x, y), (moment, rate) = slow_force.tolist()
        before = complex(a, x * ratio)
        level, trend = before * back, complex(b, y * ratio) * back
        self._levers = self._levers.learnt(before, moment, turn)
        slow_force[:] = (
            (level.real, trend.real),
            (level.imag / ratio, trend.imag / ratio),
            (moment + self._levers.change(before, level), rate),
        )

    def _stir(self, unrest: Vec, span: float) -> None:
        """Add the process noise of a rising sea, which no fit foresees."""
        for axis, size in enumerate(unrest):
            if size > _CALM:
                louder, rising = waves.unrest(size)
                own = self.covariance[axis].reshape(-1)[:: self.model.layout.size + 1]
                own[WAVE_FORCES] += span * louder * self._restless[axis]
                rising *= span * self.model.layout.scale.item(axis) ** 2
                own[WAVE_FORCES.stop - 1] += rising
                own[LEVEL] += waves.LASTING * rising

    def back(self, pull: Array, advance: Advance) -> Array:
        """The transpose of what `predict` does to the state. The moment's swing counts as known."""
        part, c, s = pull[:2, SLOW_FORCE, 0], cos(advance.swung), sin(advance.swung)
        part[:] = np.dot(((c, -s / self._ratio), (s * self._ratio, c)), part)
        for grows, by, cause in self.model.layout.driven:
            pull[:, by, 0] += advance.drives[cause] * pull[:, grows, 0]
        return advance.transition.transpose(0, 2, 1) @ pull

    def jump(self, observation: Observation) -> tuple[Vec, float]:
        """How far it is from the prediction, and the square of that in standard deviations."""
        row, noise = self._seen(observation)
        u, v, r = (observation.value - (row @ self.states)[:, 0, 0]).tolist()
        x, y, n = ((row @ self.covariance @ row.transpose(0, 2, 1)).ravel() + noise).tolist()
        return (u, v, r), max(u * u / abs(x), v * v / abs(y), r * r / abs(n))

    def update(self, observation: Observation) -> Update:
        row, noise = self._seen(observation)
        errors = row @ self.states
        if observation.fresh:
            zero = self.model.layout.zeros[observation.sensor]
            self.states[:, zero] -= errors[:, 0]
            self.states[:, zero, 0] += observation.value
            self.covariance[:, zero, zero] += _FREE
            errors = row @ self.states
        errors[:, 0, 0] -= observation.value
        shared = row @ self.covariance
        column = shared.transpose(0, 2, 1)
        spreads, louder = (row @ column).ravel().tolist(), self._louder[observation.sensor]
        expected, used, misses = [], [], []
        for axis, error in enumerate(errors[:, 0, 0].tolist()):
            spread = abs(spreads[axis]) + max(noise[axis], louder[axis])
            louder[axis] *= _QUIETER
            expected.append(spread)
            misses.append(error / spread**0.5)
            if error * error > GATE * spread:
                spread, louder[axis] = error * error / GATE, error * error
            used.append(spread)
        # Large misses after a jolt show a boat that rings more than most.
        growth = max(max(map(abs, misses)) ** 2 / _RINGING, _RUNG_OUT)
        self._doubt = min(max(self._doubt * growth, LEAST_DOUBT), MOST_DOUBT)
        variance = np.array(used).reshape(3, 1, 1)
        gain = column / variance
        self.states -= gain * errors
        self.covariance -= gain * shared
        return Update(errors, variance, expected, gain, row, misses)

    def _seen(self, observation: Observation) -> tuple[Array, list[float]]:
        """What the sensor sees of the state at its own time, and its noise."""
        sensor, model, early = observation.sensor, self.model, observation.time - self.time
        row = model.layout.rows[sensor]
        noise = [a * b for a, b in zip(observation.variance, self._white[sensor], strict=True)]
        if early > -1.01 * TICK:
            return row + early * self._rates[sensor], noise
        ticks = round(early / TICK)  # another sensor has taken the filter past this one's time
        transition, _, since = model.over(ticks)
        then = (row @ transition)[:, None]
        then = then + (early - ticks * TICK) * then @ model.dynamics
        return then, (since @ row @ row + noise).tolist()
