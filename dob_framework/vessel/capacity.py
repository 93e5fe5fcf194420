"""What share of the thrusters' reach a force and moment take. ROS axes.

All that the thrusters can give together is a convex body in (surge, sway, yaw). A demand's share
is how far it reaches towards that body's surface: the greatest ratio, over the normals of the
body's faces, of the demand along a normal to the most that the thrusters give along it. Each face
is parallel to an edge of two thrusters' own bodies, however strong these are. An azimuth's circle
counts as a polygon, which costs under 0.1 % with up to four of them.

Some thrusters give nothing at all along some normals, as twin screws give no sway. That part of a
demand is left to the hull, which drifts. The share is then that of the least drift.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dob_framework.vectors import Vec
from dob_framework.vessel.steering import Steering
from dob_framework.vessel.thrusters import Thruster
from dob_framework.vessel.vessel import Vessel

Array = NDArray[np.float64]

_DIRECTIONS = 36  # in half a turn of an azimuth; fewer where the normals would pass _MOST_NORMALS
_MOST_NORMALS = 16_000
_BLOCK = 2**16  # ratios at a time
_TINY = 1e-9
# A vessel that drifts less than its length, and turns less than _TURN, in _PATIENCE still holds.
_PATIENCE = 100.0  # s, for a vessel of 5 m
_TURN = 0.25  # rad


def why_unknown(vessel: Vessel) -> str:
    """What keeps the vessel from having a known reach, if anything."""
    if not vessel.thrusters:
        return "lists no thrusters"
    for thruster in vessel.thrusters:
        if thruster.rudder:
            return f"gives {thruster.name} a rudder, whose force follows the flow"
        if not all(map(math.isfinite, thruster.force_limits())):
            return f"gives {thruster.name} no `max`"
    return "" if any(vessel.capacity) else "gives its thrusters no force"


def bearable(vessel: Vessel) -> Vec:
    """The load on each axis that moves the vessel too slowly to matter."""
    time, hull = _PATIENCE * vessel.time_scale, vessel.hull
    speed = vessel.length / time
    x, y, n = (
        abs(hull.resistance(*nu)[axis]) + 2 * hull.times_mass(nu)[axis] / time
        for axis, nu in enumerate(((speed, 0.0, 0.0), (0.0, speed, 0.0), (0.0, 0.0, _TURN / time)))
    )
    return (x, y, n)


def usage_of(share: float, drift: float) -> float:
    """One figure that is over 1 if the vessel cannot hold, for either reason."""
    return max(share, drift) if drift > 1 else share


class Capacity:
    """The reach at rest of all thrusters, or of all but the one numbered `without`, from 0.

    A drift is what the thrusters cannot give, as a multiple of what is `bearable`.
    """

    def __init__(self, vessel: Vessel, without: int | None = None) -> None:
        self.known = not why_unknown(vessel)
        self.driven = np.array(vessel.capacity) > 0
        self.together = False  # whether the thrusters give every mix of the driven axes
        if not self.known:
            return
        self._kept = [i for i in range(len(vessel.thrusters)) if i != without]
        thrusters = [vessel.thrusters[i] for i in self._kept]
        # In these units moments and forces compare, and any reach is about 1.
        unit = max(vessel.capacity[:2]) * np.array([1.0, 1.0, vessel.arm])
        scale = np.array(vessel.calibration.gain) / unit
        self._directions = _normals(thrusters, scale)
        self._normals, self._bearable = self._directions / unit, np.array(bearable(vessel))
        self.drift_size = float(self._bearable[1] / unit[1])  # of a drift of 1, as a share
        reaches = [_reach(self._directions * scale, thruster) for thruster in thrusters]
        self._reaches = np.array(reaches).reshape(len(thrusters), len(self._normals))
        self.allow_for([1.0] * len(vessel.thrusters))

    def allow_for(self, shares: Sequence[float]) -> None:
        """From now on, each of the vessel's thrusters has this share of its force."""
        reach = np.array([shares[i] for i in self._kept]) @ self._reaches
        lacking = reach < _TINY
        loose = (abs(self._directions[lacking]) > _TINY**0.5).any(axis=0)  # the axes that drift
        self.together = not (loose & self.driven).any()
        slack = abs(self._normals) @ (self._bearable * loose)
        self._gaps: Array = self._normals[lacking] / slack[lacking, None]
        # Against (X, Y, N, drift). The row of zeros keeps a share from being negative.
        rulers = np.column_stack((self._normals, -slack))[~lacking] / reach[~lacking, None]
        self._rulers: Array = np.asfortranarray(np.vstack((rulers, np.zeros(4))))
        self._axes: Array = self._rulers[np.count_nonzero(self._rulers[:, :3], axis=1) < 2, :3]

    def weigh(self, demand: Vec) -> tuple[float, float]:
        """The share and the drift."""
        drift = max(float(self._gaps.dot(demand).max()), 0.0) if len(self._gaps) else 0.0
        return float(self._rulers.dot((*demand, drift)).max()), drift

    def weigh_all(self, demands: Array) -> tuple[Array, Array]:
        """The share and the drift of each row."""
        drifts = (demands @ self._gaps.T).max(axis=1, initial=0.0)
        rows, shares = np.column_stack((demands, drifts)), np.empty(len(demands))
        step = max(_BLOCK // len(self._rulers), 1)
        for i in range(0, len(rows), step):
            shares[i : i + step] = (rows[i : i + step] @ self._rulers.T).max(axis=1)
        return shares, drifts

    def share(self, demands: Array) -> Array:
        """Of each row. What no thruster can give at all is left out."""
        if not self.known:
            return np.full(len(demands), np.nan)
        alone = (demands @ self._axes.T).max(axis=1)  # the drift may hide what one axis takes
        most: Array = np.maximum(self.weigh_all(demands)[0], alone)
        return most


def _effects(thruster: Thruster, angles: Sequence[float]) -> Array:
    """The wrench of one newton, at each angle from the thruster's own direction."""
    c, s = np.cos(np.add(angles, thruster.angle)), np.sin(np.add(angles, thruster.angle))
    return np.column_stack((c, s, thruster.x * s - thruster.y * c))


def _edges(thruster: Thruster, count: int) -> Array:
    """The directions of the edges of all that one thruster gives."""
    if not thruster.azimuth:
        return _effects(thruster, [0.0])
    angles = [math.pi * i / count for i in range(count)]
    low, high = thruster.steering.low, thruster.steering.high
    if high - low < math.tau:  # straight edges run from the ends of its two arcs
        forces = thruster.force_limits()
        ends = [f * complex(math.cos(a), math.sin(a)) for f in forces for a in (low, high)]
        angles += [float(np.angle(a - b)) for a, b in combinations([*ends, 0j], 2)]
        weak, strong = sorted(map(abs, forces))
        touching = math.asin(weak / (strong or 1.0))  # from one arc's end to the other arc
        angles += [stop + side * touching for stop in (low, high) for side in (-1, 1)]
    return _effects(thruster, angles)


def _normals(thrusters: Sequence[Thruster], scale: Array) -> Array:
    """Of every face that the body can have, with the drift on any axes added."""
    turning = [t for t in thrusters if t.azimuth]
    pairs = max(len(turning) * (len(turning) - 1), 1)
    count = min(max(math.isqrt(_MOST_NORMALS // pairs), 8), _DIRECTIONS)
    groups = [scale * _edges(t, count) for t in thrusters] + list(np.eye(3)[:, None])
    groups = [edges / np.linalg.norm(edges, axis=1)[:, None] for edges in groups]
    crossed = [np.cross(a[:, None], b).reshape(-1, 3) for a, b in combinations(groups, 2)]
    crossed += [np.cross(edges[:1], edges[count // 2]) for edges in groups if len(edges) > 1]
    normals = np.vstack(crossed)
    lengths = np.linalg.norm(normals, axis=1)
    normals = normals[lengths > _TINY] / lengths[lengths > _TINY, None]
    normals = np.vstack((normals, -normals))
    distinct: Array = normals[np.unique(normals.round(11) + 0.0, axis=0, return_index=True)[1]]
    return distinct


def _reach(normals: Array, thruster: Thruster) -> Array:
    """The most that one thruster gives along each normal."""
    along, across = _effects(thruster, [0.0, math.pi / 2]) @ normals.T
    astern, ahead = (
        _on_arc(force * along, force * across, thruster.steering)
        if thruster.azimuth
        else force * along
        for force in thruster.force_limits()
    )
    most: Array = np.maximum(astern, ahead).clip(min=0.0)
    return most


def _on_arc(along: Array, across: Array, steering: Steering) -> Array:
    """The most of along · cos θ + across · sin θ, over the angles θ between the stops."""
    low, high = max(steering.low, -math.pi), min(steering.high, math.pi)
    angles = (np.clip(np.arctan2(across, along), low, high), low, high)
    most: Array = np.max([along * np.cos(a) + across * np.sin(a) for a in angles], axis=0)
    return most
