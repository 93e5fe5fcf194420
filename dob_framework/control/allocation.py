"""Sharing a body wrench among a vessel's thrusters, within their limits."""

import math

import numpy as np

from dob_framework.vectors import Vec, wrap
from dob_framework.vessel.vessel import Vessel

_DEFAULT_ACCELERATION = 0.4  # m/s², for a vessel whose file sets no thrust limit


def usable_thrust(vessel: Vessel) -> Vec:
    """The vessel's capacity on each axis, or a modest one where its file gives none."""
    force = _DEFAULT_ACCELERATION * vessel.hull.m11
    fallback = (force, force, _DEFAULT_ACCELERATION * vessel.hull.m33 / vessel.arm * 2)
    x, y, n = (c if math.isfinite(c) else f for c, f in zip(vessel.capacity, fallback, strict=True))
    return (x, y, n)


class Allocator:
    """Least-squares allocation. A wrench that is too large shrinks, and keeps its direction."""

    def __init__(self, vessel: Vessel) -> None:
        self._thrusters = vessel.thrusters
        self._limits = [t.force_limits() for t in vessel.thrusters]
        columns = []
        for t in vessel.thrusters:
            for angle in (t.angle, t.angle + math.pi / 2) if t.azimuth else (t.angle,):
                c, s = math.cos(angle), math.sin(angle)
                columns.append((c, s, t.x * s - t.y * c))
        self._geometry = np.array(columns).reshape(-1, 3).T
        self._inverse = np.linalg.pinv(self._geometry, 1e-9) if columns else np.zeros((0, 3))
        self._angles = [0.0] * len(vessel.thrusters)

    def _parts(self, wrench: Vec) -> list[float]:
        """Each thruster's force along its own axis, and across it if it turns."""
        parts = self._inverse @ wrench
        values, scale = iter(parts.tolist()), 1.0
        for thruster, (low, high) in zip(self._thrusters, self._limits, strict=True):
            force = math.hypot(next(values), next(values)) if thruster.azimuth else next(values)
            if force > high or force < low:
                scale = min(scale, max(0.0, (high if force > 0 else low) / (force or 1.0)))
        return list((scale * parts).tolist())

    def limit(self, wrench: Vec) -> Vec:
        """The part of `wrench` that the thrusters can give."""
        if not self._thrusters:
            return wrench
        x, y, n = (self._geometry @ self._parts(wrench)).tolist()
        return (x, y, n)

    def commands(self, wrench: Vec) -> list[float]:
        """Thruster commands, in the order of `Vessel.command_names`."""
        parts, values, angles = iter(self._parts(wrench)), [], []
        for i, thruster in enumerate(self._thrusters):
            force = next(parts)
            if thruster.azimuth:
                across = next(parts)
                angle = math.atan2(across, force) if force or across else self._angles[i]
                force = math.hypot(force, across)
                # Reversing the propeller is quicker than turning the pod more than a quarter turn.
                if (
                    abs(wrap(angle - self._angles[i])) > math.pi / 2
                    and -force >= self._limits[i][0]
                ):
                    angle, force = wrap(angle + math.pi), -force
                self._angles[i] = angle
                angles.append(thruster.steering.command_for(angle))
            values.append(thruster.command_for(force))
        return values + angles
