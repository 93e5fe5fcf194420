"""From commands to the force on the hull over time. The observer and the simulator share these.

A command is a flat list: (X, Y, N) for a wrench, or one value for each thruster followed by one
angle for each thruster that turns or has a rudder.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Protocol

from dob_framework.vectors import ZERO, Vec, add, blend, wrap
from dob_framework.vessel.thrusters import Thruster

_SUBSTEP = 0.02  # s
_MOST_SUBSTEPS = 200


class Actuator(Protocol):
    size: int
    parts: Sequence[Vec]  # each thruster's part of what `advance` last gave; none for a wrench
    pushes: Sequence[float]  # likewise, each propeller's force along its shaft, negative astern

    def steady(self, command: Sequence[float]) -> Vec:
        """The wrench that `command` gives once lag and turning are over."""

    def settle(self, command: Sequence[float]) -> None:
        """Assume that `command` has been in force for long."""

    def advance(self, command: Sequence[float], dt: float) -> Vec:
        """Follow `command` for dt > 0, and return the mean wrench over that time."""


def lag_shares(dt: float, lag: float) -> tuple[float, float]:
    """How much of a step a first-order lag has covered: on average over dt, and at its end."""
    if lag <= 0.0:
        return 1.0, 1.0
    end = -math.expm1(-dt / lag)
    return 1.0 - end * lag / dt, end


class WrenchActuator:
    """A body wrench, with an optional first-order lag."""

    size = 3
    parts: Sequence[Vec] = ()
    pushes: Sequence[float] = ()

    def __init__(self, lag: float = 0.0) -> None:
        self._lag = lag
        self._wrench = ZERO

    def steady(self, command: Sequence[float]) -> Vec:
        return (command[0], command[1], command[2])

    def settle(self, command: Sequence[float]) -> None:
        self._wrench = self.steady(command)

    def advance(self, command: Sequence[float], dt: float) -> Vec:
        target = (command[0], command[1], command[2])
        if not self._lag:
            return target
        mean, end = lag_shares(dt, self._lag)
        start, self._wrench = self._wrench, blend(self._wrench, target, end)
        return blend(start, target, mean)


class ThrusterSet:
    """A vessel's thrusters. With `feedback`, the values are measured, so no dynamics apply."""

    def __init__(self, thrusters: Sequence[Thruster], feedback: bool = False) -> None:
        self._thrusters = thrusters
        self._feedback = feedback
        self.nu = ZERO  # the velocity that propellers and rudders meet
        self.size = len(thrusters) + sum(thruster.azimuth for thruster in thrusters)
        self._state = [(thruster.neutral, 0.0) for thruster in thrusters]
        self.parts: Sequence[Vec] = [ZERO] * len(thrusters)
        self.pushes: Sequence[float] = [0.0] * len(thrusters)
        self._slow = {i: WrenchActuator(t.trim.lag) for i, t in enumerate(thrusters) if t.trim.lag}

    def _targets(self, command: Sequence[float]) -> list[tuple[float, float]]:
        angles = iter(command[len(self._thrusters) :])
        return [
            (t.clip(value), t.steering.angle(next(angles), state[1]) if t.azimuth else 0.0)
            for t, value, state in zip(self._thrusters, command, self._state, strict=False)
        ]

    def steady(self, command: Sequence[float]) -> Vec:
        total = ZERO
        for thruster, target in zip(self._thrusters, self._targets(command), strict=True):
            total = add(total, thruster.wrench(*target, self.nu))
        return total

    def at(self, nu: Vec) -> Vec:
        """The wrench of this instant, if the velocity were `nu`."""
        total = ZERO
        for thruster, state in zip(self._thrusters, self._state, strict=True):
            total = add(total, thruster.wrench(*state, nu))
        return total

    def settle(self, command: Sequence[float]) -> None:
        self._state = self._targets(command)
        for i, lagged in self._slow.items():
            thruster, state = self._thrusters[i], (*self._state[i], self.nu)
            lagged.settle(thruster.propeller(thruster.wrench(*state), thruster.push(*state)))

    def advance(self, command: Sequence[float], dt: float) -> Vec:
        if self._feedback:
            self._state = self._targets(command)
        steps = min(math.ceil(dt / _SUBSTEP - 1e-3) or 1, _MOST_SUBSTEPS)
        h, nu = dt / steps, self.nu
        parts = self.parts = [ZERO] * len(self._thrusters)
        pushes = self.pushes = [0.0] * len(self._thrusters)
        for i, (target, target_angle) in enumerate(self._targets(command)):
            thruster = self._thrusters[i]
            value, angle = self._state[i]
            if angle == target_angle and (value == target or not thruster.lag):  # nothing moves
                pushes[i] = thruster.push(target, angle, nu)
                parts[i] = thruster.wrench_of(pushes[i], angle, nu)
                self._state[i] = (target, angle)
                continue
            mean, end = lag_shares(h, thruster.lag)
            reach = thruster.azimuth_rate * h
            if thruster.steering.endless:  # by the shorter way
                angle = target_angle - wrap(target_angle - angle)
            for _ in range(steps):
                turn = min(max(target_angle - angle, -reach), reach)
                mean_angle = angle + turn * (1.0 - abs(turn) / (2 * reach))
                push = thruster.push(value + mean * (target - value), mean_angle, nu)
                parts[i] = add(parts[i], thruster.wrench_of(push, mean_angle, nu), 1 / steps)
                pushes[i] += push / steps
                value, angle = value + end * (target - value), angle + turn
            self._state[i] = (value, angle)
        for i, lagged in self._slow.items():
            own = self._thrusters[i].propeller(parts[i], pushes[i])
            parts[i] = add(add(parts[i], own, -1.0), lagged.advance(own, dt))
        return reduce(add, parts, ZERO)


class Calibrated:
    """Another actuator's wrench, through a further lag and a gain on each axis."""

    def __init__(self, inner: Actuator, gain: Vec, lag: float) -> None:
        self._inner, self._gain, self._lagged = inner, gain, WrenchActuator(lag)
        self.size, self.parts, self.pushes = inner.size, inner.parts, inner.pushes
        self._each = [WrenchActuator(lag) for _ in inner.parts]

    def steady(self, command: Sequence[float]) -> Vec:
        return self._gained(self._inner.steady(command))

    def settle(self, command: Sequence[float]) -> None:
        self._inner.settle(command)
        self._lagged.settle(self._inner.advance(command, _SUBSTEP))
        for lagged, part in zip(self._each, self._inner.parts, strict=True):
            lagged.settle(part)

    def advance(self, command: Sequence[float], dt: float) -> Vec:
        wrench = self._inner.advance(command, dt)
        each = zip(self._each, self._inner.parts, strict=True)
        self.parts = [self._gained(lagged.advance(part, dt)) for lagged, part in each]
        self.pushes = [self._gain[0] * push for push in self._inner.pushes]
        return self._gained(self._lagged.advance(wrench, dt))

    def _gained(self, wrench: Vec) -> Vec:
        x, y, n = self._gain
        return (x * wrench[0], y * wrench[1], n * wrench[2])
