"""The blocks, stacked into one linear model for each axis."""

from collections.abc import Sequence
from functools import cached_property
from math import tau
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.aiding.sensor import Sensor
from dob_framework.estimation.models import waves
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.motion import linear_drag
from dob_framework.estimation.models.slow import SLOW
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

TICK = 0.005  # s: the model advances in whole ticks, so that uneven steps can share matrices
_SOME_WAVES = 40.0  # s: in less, a sea that sets in cannot be told from steps of the force

WAY, DELTA, LEVEL, TREND = range(4)  # the integral of δ, δ, and the slow block's two states
SLOW_FORCE = slice(LEVEL, TREND + 1)
WAVES = slice(TREND + 1, TREND + 1 + 2 * waves.COUNT)
WAVE_FORCES = slice(WAVES.start + waves.COUNT, WAVES.stop)


class Strengths(NamedTuple):
    """All that is learnt of the model. The first index is the axis."""

    intensity: Array  # of the noise on each state
    frequency: Array  # of each band of waves
    damping: Array
    white: Array  # for each sensor: its white noise over what the meter reads


class Findings(NamedTuple):
    """What else a fit tells."""

    span: float = 0.0  # s of observations that it rests on
    in_world: bool = True  # the slow force is fixed there, as weather is, and not in the body
    period: float = 0.0  # s, of the sea, if there is one
    coloured: Vec = ZERO  # the greatest share of the spectrum that is a sensor's lasting error
    irregular: Vec = ZERO  # the same with the waves: neither keeps to one variance for long


class Layout:
    """Where each block lies in the state, and what each sensor sees of it."""

    def __init__(self, vessel: Vessel, sensors: Sequence[type[Sensor]]) -> None:
        hull = vessel.hull
        self.sensors, self.drag = sensors, np.array(linear_drag(hull))
        self.ratio = hull.m22 / hull.m11
        # The size of a typical acceleration on each axis, over that in surge.
        self.scale = np.array([[1.0], [1.0], [hull.m22 * vessel.arm / 2 / hull.m33]])
        self.blocks = [(SLOW, SLOW_FORCE)]
        size = WAVES.stop
        for sensor in sensors:
            self.blocks.append((sensor.error, slice(size, size := size + len(sensor.error.output))))
        self.errors = [states for _, states in self.blocks[1:]]
        self.size, self.dynamics = size, np.zeros((3, size, size))
        self.force, doubt, usual = np.zeros((3, size))
        self.driven = [
            (states.start + grows, states.start + by, cause)
            for block, states in self.blocks
            for cause, (grows, by) in enumerate(block.driven)
        ]
        for block, states in self.blocks:
            self.dynamics[:, states, states] = block.dynamics
            doubt[states], usual[states] = block.doubt, block.usual
        self.doubt, self.usual = (self.scale * doubt) ** 2, (self.scale * usual) ** 2
        self.force[LEVEL] = self.force[WAVE_FORCES] = 1.0
        self.dynamics[:, DELTA] = self.force
        self.dynamics[:, DELTA, DELTA] = -self.drag
        self.dynamics[:, WAY, DELTA] = any(sensor.of_distance for sensor in sensors)
        # The states of errors that a sensor need not have: those that it shows, and their rates.
        shown = {
            state: bool(output)
            for block, states in self.blocks[1:]
            for state, output in enumerate(block.output, states.start)
            if not any(block.usual)
        }
        self.colours = [state for state in shown if shown[state]]
        self.smoothings = [state for state in shown if not shown[state]]
        self.rows, self.zeros = np.zeros((len(sensors), size)), []
        for row, sensor, (block, states) in zip(self.rows, sensors, self.blocks[1:], strict=True):
            seen = WAY if sensor.of_distance else DELTA
            row[seen], row[states] = 1.0, block.output
            self.zeros.append(states.start if sensor.drifts else seen)


class Model:
    def __init__(self, layout: Layout, strengths: Strengths, found: Findings) -> None:
        self.layout, self.strengths, self.found = layout, strengths, found
        self.dynamics = layout.dynamics.copy()
        self.dynamics[:, WAVES, WAVES] = waves.dynamics(strengths.frequency, strengths.damping)
        self._steps: dict[int, tuple[Array, Array, Array]] = {}

    @property
    def wave_variance(self) -> Array:
        intensity, frequency, damping, *_ = self.strengths
        return np.asarray(intensity[:, WAVE_FORCES] / (4 * damping * frequency))

    @cached_property
    def swing(self) -> float:
        """The period of the waves, even if they do not count as a sea yet; 0 without any."""
        found, variance = self.found, self.wave_variance / self.layout.scale**2
        share = max(np.subtract(found.irregular, found.coloured))
        if found.period or share < 0.5 or found.span < _SOME_WAVES:
            return found.period
        return float(tau * variance.sum() / (variance * self.strengths.frequency).sum())

    def spectrum(self, block: int, omega: Array) -> Array:
        """Of one of the layout's `blocks`, on each axis."""
        kind, states = self.layout.blocks[block]
        return np.asarray(self.strengths.intensity[:, states] @ kind.spectra(omega))

    def wave_spectrum(self, omega: Array, least: float) -> Array:
        """A band that is sharper than the `least` damping is widened, and keeps its variance."""
        intensity, frequency, damping, _ = self.strengths
        wider = np.maximum(damping, least)
        strength = intensity[:, WAVE_FORCES] * wider / damping
        return np.asarray((strength[:, None] @ waves.spectra(frequency, wider, omega)[0])[:, 0])

    def over(self, ticks: int) -> tuple[Array, Array, Array]:
        """The transition, its transpose and the process noise. `ticks` may be negative."""
        if ticks not in self._steps:
            if len(self._steps) > 64:
                self._steps.clear()
            self._steps[ticks] = self._discrete(ticks)
        return self._steps[ticks]

    def _discrete(self, ticks: int) -> tuple[Array, Array, Array]:
        """A Taylor series and Simpson's rule over a short step, which is then doubled."""
        fastest = max(waves.HOME.max(), self.layout.drag.max())
        doublings = int(abs(ticks) * TICK * fastest / 0.3).bit_length()
        span, eye = ticks * TICK / 2**doublings, np.eye(self.layout.size)
        step = self.dynamics * (span / 2)
        half = eye + step @ (eye + step @ (eye + step @ (eye + step / 4) / 3) / 2)
        transition, root = half @ half, np.sqrt(self.strengths.intensity * (abs(span) / 6))[:, None]
        inputs = np.concatenate([eye * root, 2 * half * root, transition * root], axis=2)
        noise = inputs @ inputs.transpose(0, 2, 1)
        for _ in range(doublings):
            noise += transition @ noise @ transition.transpose(0, 2, 1)
            transition = transition @ transition
        return transition, transition.transpose(0, 2, 1).copy(), noise
