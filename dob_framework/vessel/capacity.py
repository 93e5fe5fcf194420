"""What share of the thrusters' capacity a force and moment take. ROS axes.

All that the thrusters can give together is a convex body in (surge, sway, yaw). A demand's share
is how far it reaches towards that body's surface: the greatest ratio, over the normals of the
body's faces, of the demand along a normal to the most that the thrusters give along it.
"""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dob_framework.vessel.steering import Steering
from dob_framework.vessel.vessel import Vessel

Array = NDArray[np.float64]

_ANGLES = 24  # that stand in for the azimuths' circles, shared among them
_BLOCK = 128  # normals at a time
_TINY = 1e-6


class Capacity:
    """Shares need `known`, which is false without thrusters, if one has no limit, or with a rudder.

    A rudder's force follows the flow, so no one figure is its capacity.
    """

    def __init__(self, vessel: Vessel) -> None:
        self._vessel = vessel
        self.known = all(map(math.isfinite, vessel.capacity)) and any(vessel.capacity)
        self.known &= not any(t.rudder for t in vessel.thrusters)
        self.driven = np.array(vessel.capacity) > 0
        self.together = False  # whether the shares allow for the axes competing for thrust
        if not self.known:
            return
        # In units of each axis's own capacity, so that moments and forces compare.
        self._scale: Array = np.array([1 / most if most else 0.0 for most in vessel.capacity])
        axes, faces = np.vstack([np.eye(3), -np.eye(3)]), self._faces()
        self.together = bool((self._reach(faces) > _TINY).all())
        normals = faces if self.together else axes[self._reach(axes) > _TINY]
        self._rulers = normals / self._reach(normals)[:, None]

    def share(self, demands: Array) -> Array:
        """Of each row. What no thruster can give at all is left out."""
        if not self.known:
            return np.full(len(demands), np.nan)
        scaled = (demands * self._scale / self._vessel.calibration.gain).T
        most = np.zeros(len(demands))
        for i in range(0, len(self._rulers), _BLOCK):
            most = np.maximum(most, (self._rulers[i : i + _BLOCK] @ scaled).max(axis=0))
        return most

    def _column(self, x: float, y: float, angle: float) -> Array:
        """The effect of one newton at (x, y)."""
        c, s = math.cos(angle), math.sin(angle)
        return self._scale * (c, s, x * s - y * c)

    def _faces(self) -> Array:
        """Each face is parallel to two thrust directions, or to one and an axis without thrust."""
        thrusters = self._vessel.thrusters
        count = max(_ANGLES // max(sum(t.azimuth for t in thrusters), 1), 6)
        edges = list(np.eye(3))
        for t in thrusters:
            angles = [math.pi * i / count for i in range(count)] if t.azimuth else [t.angle]
            edges += [self._column(t.x, t.y, angle) for angle in angles]
            if t.azimuth and not t.steering.endless:  # straight edges join the ends of its arcs
                stops = (t.angle + t.steering.low, t.angle + t.steering.high)
                ends = [f * self._column(t.x, t.y, a) for f in t.force_limits() for a in stops]
                edges += [a - b for a, b in combinations([*ends, np.zeros(3)], 2)]
        pairs = np.array(list(combinations(edges, 2)))
        normals = np.cross(pairs[:, 0], pairs[:, 1]) * self.driven
        lengths = np.linalg.norm(normals, axis=1)
        normals = normals[lengths > 0] / lengths[lengths > 0, None]
        return np.unique(np.vstack([normals, -normals]).round(9), axis=0)

    def _reach(self, normals: Array) -> Array:
        total = np.zeros(len(normals))
        for t in self._vessel.thrusters:
            astern, ahead = t.force_limits()
            along = normals @ self._column(t.x, t.y, t.angle)
            if t.azimuth:
                across = normals @ self._column(t.x, t.y, t.angle + math.pi / 2)
                most = [_on_arc(f * along, f * across, t.steering) for f in (astern, ahead)]
                total += np.maximum(*most).clip(min=0.0)
            else:
                total += np.maximum(astern * along, ahead * along).clip(min=0.0)
        return total


def _on_arc(along: Array, across: Array, steering: Steering) -> Array:
    """The most of along · cos θ + across · sin θ, over the angles θ between the stops."""
    low, high = max(steering.low, -math.pi), min(steering.high, math.pi)
    angles = (np.clip(np.arctan2(across, along), low, high), low, high)
    most: Array = np.max([along * np.cos(a) + across * np.sin(a) for a in angles], axis=0)
    return most
