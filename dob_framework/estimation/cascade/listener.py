"""Learning the sea and the sensor from the velocity, with `adaptive`'s tuner."""

from dob_framework.estimation.aiding.channel import Channel
from dob_framework.estimation.aiding.velocity import Velocity
from dob_framework.estimation.models.motion import linear_drag
from dob_framework.estimation.models.stack import Layout, Model
from dob_framework.estimation.noise import Rounding
from dob_framework.estimation.tuning.tuner import Tuner
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_REST = 15.87  # the most seconds between fits


class Listener:
    def __init__(self, vessel: Vessel) -> None:
        self._drag, self._channel, self._rounding = linear_drag(vessel.hull), Channel(0), Rounding()
        self._tuner = Tuner(Layout(vessel, [Velocity]), self._rounding, _REST)
        self._time, self._heading, self._delta = 0.0, 0.0, ZERO

    def skip(self, dt: float) -> None:
        self._time += dt
        self._channel.restart()

    def step(self, dt: float, unexplained: Vec, nu: Vec, jolt: float) -> Model | None:
        """Take the acceleration that thrust and hull do not explain. Return any new model."""
        (u, v, r), (a, b, c), (x, y, n) = self._delta, self._drag, unexplained
        half = dt / 2
        self._delta = (
            u + dt * (x - a * u) / (1 + a * half),
            v + dt * (y - b * v) / (1 + b * half),
            r + dt * (n - c * r) / (1 + c * half),
        )
        self._time, self._heading = self._time + dt, self._heading + dt * nu[2]
        self._rounding.add(nu)
        observation = self._channel.add(self._time, self._delta, self._heading, jolt)
        fitted = observation and self._tuner.add(self._channel.metered(observation))
        return self._tuner.model if fitted else None
