"""What a navigation system does to a measurement before it publishes it."""

import math
from collections import deque

import numpy as np

from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_flag
from dob_framework.simulation.spectra import Array

KEYS = (
    "height", "roll_deg", "roll_period", "drift", "fix_interval", "smoothing", "delay",
    "renewal_rate", "resolution", "outages", "yaw_rate", "burst",
)  # fmt: skip

_IN_A_BURST = 0.02  # of a step, between stamps


class Faults:
    """They act in the order of `KEYS`. Each is off unless its key is given."""

    def __init__(self, section: Section, dt: float, rng: np.random.Generator) -> None:
        self._dt, self._rng = dt, rng
        self._height = section.number("height", 0.0, -200, 200)
        self._roll = math.radians(section.number("roll_deg", 0.0, 0, 45))
        self._omega = math.tau / section.number("roll_period", 3.0, 0.1)
        self._drift, self._slope = np.array(section.vector("drift")), np.zeros(3)
        self._fix_every = self._steps(section.number("fix_interval", 1.0, 1e-3))
        self._kept = math.exp(-dt / (section.number("smoothing", 0.0, 0) or 1e-9))
        self._late: deque[Array] = deque(maxlen=1 + round(section.number("delay", 0.0, 0, 60) / dt))
        self._renew_every = self._steps(1 / section.number("renewal_rate", 1 / dt, 1e-3))
        self._resolution = np.array(section.vector("resolution"))
        if min(*self._drift, *self._resolution) < 0:
            raise InputError("the sensor's drift and resolution cannot be negative")
        self._drifts, self._rounds = self._drift.any(), self._resolution.any()
        self._outages = [
            (
                item.number("start"),
                item.number("duration", math.inf, 0),
                item.choice("kind", ("frozen", "zeroed")),
            )
            for item in section.sections("outages", ("start", "duration", "kind"))
        ]
        self._has_yaw_rate = to_flag(section.raw("yaw_rate", True), section.name("yaw_rate"))
        self._burst = round(section.number("burst", 1, 1, 40))
        self._filtered: Array | None = None
        self._sent: Array | None = None

    def _steps(self, seconds: float) -> int:
        return max(round(seconds / self._dt), 1)

    def roll(self, t: float) -> tuple[float, float] | None:
        """The angle and its rate, of a hull that rolls."""
        if not self._roll:
            return None
        phase = self._omega * t
        return self._roll * math.sin(phase), self._roll * self._omega * math.cos(phase)

    def stamp(self, t: float) -> float:
        """A burst arrives, and is stamped, when its last sample has been measured."""
        if self._burst == 1:
            return t
        place = round(t / self._dt) % self._burst
        return round(t + self._dt * (self._burst - 1 - place + _IN_A_BURST * place), 9)

    def apply(self, t: float, value: Array) -> Array:
        step = round(t / self._dt)
        if roll := self.roll(t):
            value = value - (0.0, roll[1] * self._height, 0.0)
        if self._drifts:
            if step % self._fix_every == 0:
                self._slope = self._drift * self._rng.standard_normal(3)
            value = value + self._slope * (step % self._fix_every) * self._dt
        if self._kept and self._filtered is not None:
            value = value + self._kept * (self._filtered - value)
        self._filtered = value
        self._late.append(value)
        sent = self._late[0] if self._sent is None or step % self._renew_every == 0 else self._sent
        if self._rounds:
            grid = np.where(self._resolution > 0, self._resolution, 1.0)
            sent = np.where(self._resolution > 0, grid * np.round(sent / grid), sent)
        for start, duration, kind in self._outages:
            if start <= t < start + duration and self._sent is not None:
                sent = np.append(self._sent[:2] * (kind == "frozen"), sent[2])
        self._sent = sent
        return sent if self._has_yaw_rate else np.append(sent[:2], 0.0)
