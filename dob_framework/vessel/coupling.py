"""The sway force and the yaw moment that a hull feels when it rolls."""

from typing import NamedTuple

from dob_framework.vectors import Vec


class Coupling(NamedTuple):
    """In ROS axes, with the rigid body's share included."""

    Ypdot: float = 0.0  # N per rad/s²
    Npdot: float = 0.0  # N·m per rad/s²
    Yp: float = 0.0  # N per rad/s
    Np: float = 0.0  # N·m per rad/s

    def force(self, pdot: float, p: float) -> Vec:
        return (0.0, self.Ypdot * pdot + self.Yp * p, self.Npdot * pdot + self.Np * p)
