"""Sharing a body wrench among a vessel's thrusters, within their limits."""

import math

import numpy as np

from dob_framework.vectors import ZERO, Vec, wrap
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.rudder import Rudder
from dob_framework.vessel.steering import Steering
from dob_framework.vessel.thrusters import Thruster
from dob_framework.vessel.vessel import Vessel

_DEFAULT_ACCELERATION = 0.4  # m/s², for a vessel whose file sets no thrust limit
_SWAY_WEIGHT = 1e-3  # of a boat that steers from its stern, and so cannot turn without sway force


def usable_thrust(vessel: Vessel) -> Vec:
    """The vessel's capacity on each axis, or a modest one where its file gives none."""
    force = _DEFAULT_ACCELERATION * vessel.hull.m11
    fallback = (force, force, _DEFAULT_ACCELERATION * vessel.hull.m33 / vessel.arm * 2)
    x, y, n = (c if math.isfinite(c) else f for c, f in zip(vessel.capacity, fallback, strict=True))
    return (x, y, n)


class Allocator:
    """Least-squares allocation. A wrench that is too large shrinks, and keeps its direction.

    A rudder, or a thruster that turns only so far, gives what it can of its share.
    """

    def __init__(self, vessel: Vessel) -> None:
        self._thrusters = vessel.thrusters
        self._limits = [t.force_limits() for t in vessel.thrusters]
        columns = []
        for t in vessel.thrusters:
            turns = t.azimuth and not t.rudder
            for angle in (t.angle, t.angle + math.pi / 2) if turns else (t.angle,):
                c, s = math.cos(angle), math.sin(angle)
                columns.append((c, s, t.x * s - t.y * c))
            if t.rudder:
                columns.append((0.0, 1.0, t.rudder.x))
        self._geometry = np.array(columns).reshape(-1, 3).T
        steered = any(not t.steering.endless for t in vessel.thrusters)
        weights = np.diag([1.0, _SWAY_WEIGHT if steered else 1.0, 1.0])
        self._inverse = np.zeros((0, 3))
        if columns:
            self._inverse = np.linalg.pinv(weights @ self._geometry, 1e-9) @ weights
        self._angles = [0.0] * len(vessel.thrusters)
        # Where the geometry alone does not tell what a command gives.
        self._model = ThrusterSet(vessel.thrusters) if steered or vessel.feels_flow else None

    def _parts(self, wrench: Vec, nu: Vec) -> list[float]:
        """Each thruster's force along its own axis, and across it if it steers."""
        parts = self._inverse @ wrench
        values, scale = iter(parts.tolist()), 1.0
        for i, thruster in enumerate(self._thrusters):
            (low, high), force = self._limits[i], next(values)
            if thruster.azimuth:
                across = next(values)
                force = force if thruster.rudder else math.hypot(force, across)
            if thruster.loss:
                low, high = (thruster.in_flow(f, self._angles[i], nu) for f in (low, high))
            if force > high or force < low:
                scale = min(scale, max(0.0, (high if force > 0 else low) / (force or 1.0)))
        return list((scale * parts).tolist())

    def limit(self, wrench: Vec, nu: Vec = ZERO) -> Vec:
        """What the thrusters give of `wrench`, at the velocity `nu`."""
        if not self._thrusters:
            return wrench
        if self._model:
            self._model.nu = nu
            return self._model.steady(self.commands(wrench, nu))
        x, y, n = (self._geometry @ self._parts(wrench, nu)).tolist()
        return (x, y, n)

    def commands(self, wrench: Vec, nu: Vec = ZERO) -> list[float]:
        """Thruster commands, in the order of `Vessel.command_names`."""
        parts, values, angles = iter(self._parts(wrench, nu)), [], []
        for i, thruster in enumerate(self._thrusters):
            force, angle = next(parts), 0.0
            if thruster.rudder:
                angle = _helm(thruster.rudder, thruster.steering, next(parts), force, nu)
            elif thruster.azimuth:
                angle, force = self._aim(i, thruster, force, next(parts))
                self._angles[i] = angle
            if thruster.azimuth:
                angles.append(thruster.steering.command_for(angle))
            values.append(thruster.command_for(thruster.at_rest(force, self._angles[i], nu)))
        return values + angles

    def _aim(self, i: int, thruster: Thruster, along: float, across: float) -> tuple[float, float]:
        """The angle and the force of a thruster that turns."""
        present, (astern, ahead), steering = self._angles[i], self._limits[i], thruster.steering
        wanted = math.atan2(across, along) if along or across else present
        size = math.hypot(along, across)
        if steering.endless:
            # Reversing the propeller is quicker than turning the pod more than a quarter turn.
            if abs(wrap(wanted - present)) > math.pi / 2 and -size >= astern:
                return wrap(wanted + math.pi), -size
            return wanted, size
        options = []
        for angle in (wanted, wrap(wanted + math.pi)):
            angle = min(max(angle, steering.low), steering.high)
            force = min(max(size * math.cos(wanted - angle), astern), ahead)
            miss = math.hypot(along - force * math.cos(angle), across - force * math.sin(angle))
            options.append((round(miss / (size or 1.0), 6), abs(angle - present), angle, force))
        return min(options)[2:]


def _helm(rudder: Rudder, steering: Steering, force: float, thrust: float, nu: Vec) -> float:
    """The angle, short of stall, at which the rudder comes nearest to a side force."""
    low, high = max(steering.low, -rudder.stall), min(steering.high, rudder.stall)
    at_low, at_high = (rudder.wrench(angle, thrust, nu)[1] for angle in (low, high))
    if at_low == at_high:  # no water flows along it
        return 0.0
    if at_low > at_high:
        low, high = high, low
    for _ in range(30):
        middle = (low + high) / 2
        short = rudder.wrench(middle, thrust, nu)[1] < force
        low, high = (middle, high) if short else (low, middle)
    return high
