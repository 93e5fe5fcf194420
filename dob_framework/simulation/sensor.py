"""A velocity sensor with white and coloured noise, bias, dropouts and outliers."""

import math

import numpy as np

from dob_framework.errors import InputError
from dob_framework.files.section import Section
from dob_framework.simulation import faults
from dob_framework.vectors import Vec

KEYS = (
    "noise", "noise_schedule", "bias", "coloured_noise", "correlation_time",
    "dropouts_per_minute", "dropout_duration", "outliers_per_minute", "outlier_size",
    *faults.KEYS,
)  # fmt: skip


class Sensor:
    def __init__(self, section: Section, dt: float, rng: np.random.Generator) -> None:
        self._rng = rng
        self._schedule = [(-math.inf, *section.vector("noise")), *section.rows("noise_schedule", 4)]
        self._bias = np.array(section.vector("bias"))
        self._coloured = np.array(section.vector("coloured_noise"))
        if min(*self._coloured, *(min(row[1:]) for row in self._schedule)) < 0:
            raise InputError("sensor noise is a standard deviation, so it cannot be negative")
        self._memory = math.exp(-dt / section.number("correlation_time", 1.0, 1e-3))
        self._dropout_chance = section.number("dropouts_per_minute", 0.0, 0) * dt / 60
        self._dropout_duration = section.number("dropout_duration", 1.0, 0)
        self._outlier_chance = section.number("outliers_per_minute", 0.0, 0) * dt / 60
        self._outlier_size = section.number("outlier_size", 2.0, 0)
        self._drift = rng.standard_normal(3)
        self._silent_until = -math.inf
        self.faults = faults.Faults(section, dt, rng)

    def measure(self, t: float, nu: Vec) -> Vec | None:
        """Read the sensor once a step. None stands for a dropout."""
        white, fresh = self._rng.standard_normal((2, 3))
        dropout, outlier = self._rng.random(2)
        self._drift = self._memory * self._drift + math.sqrt(1 - self._memory**2) * fresh
        if dropout < self._dropout_chance:
            self._silent_until = t + self._dropout_duration
        if t < self._silent_until:
            return None
        noise = next(row[1:] for row in reversed(self._schedule) if row[0] <= t + 1e-9)
        error = self._bias + white * noise + self._coloured * self._drift
        if outlier < self._outlier_chance:
            error[self._rng.integers(3)] += self._outlier_size * self._rng.choice((-1, 1))
        u, v, r = self.faults.apply(t, error + nu).tolist()
        return (u, v, r)
