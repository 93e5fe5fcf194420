"""What a positioning controller reads."""

from math import pi
from typing import NamedTuple

from dob_framework.vectors import Vec, mirror, wrap


class Calm(NamedTuple):
    """The motion of the vessel's origin, without that of the waves."""

    pose: Vec  # x and y in the world frame, and the heading
    velocity: Vec  # u, v and r
    pose_variance: Vec
    velocity_variance: Vec
    coasting: bool  # the position has dropped out, so the pose is reckoned

    def in_axes(self, marine_pose: bool, marine_body: bool) -> "Calm":
        """From ROS axes. The two variances of the position are always equal."""
        east, north, heading = self.pose
        return self._replace(
            pose=(north, east, wrap(pi / 2 - heading)) if marine_pose else self.pose,
            velocity=mirror(self.velocity) if marine_body else self.velocity,
        )
