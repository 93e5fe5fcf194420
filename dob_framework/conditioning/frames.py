"""From a sensor's view to the vessel's: ROS axes, body frame, at the model's origin."""

import math

from dob_framework.settings.observer import Settings
from dob_framework.vectors import Vec, add, mirror, rotate

_POSE_LIFE = 2.0  # s, on vessels up to 5 m: even the smallest may get a pose only once a second

Position = tuple[float, float]


class Frames:
    def __init__(self, settings: Settings, time_scale: float = 1.0, yaw: float = 0.0) -> None:
        self._pose_life = _POSE_LIFE * max(time_scale, 1.0)
        self._marine = settings.velocity_axes == "marine"
        self._marine_pose = settings.marine_pose
        self._world_twist = settings.twist_frame == "world"
        self.sensor: Vec = (settings.sensor_x, settings.sensor_y, settings.sensor_z)
        self.yaw = settings.sensor_yaw + yaw
        self._settings, self._offset = settings, settings.heading_offset - settings.declination
        self._scale = None if settings.velocity_scale == (1, 1, 1) else settings.velocity_scale
        self.logged_heading = math.nan  # as it came, times heading_scale
        self._pose: tuple[float, float, Position | None] | None = None  # t, heading, position

    def set_pose(self, t: float, heading: float, position: Position | None) -> None:
        heading = self.logged_heading = heading * self._settings.heading_scale
        if self._marine_pose:
            heading = math.pi / 2 - heading
        position = position and self._settings.east_north(position)
        self._pose = (t, heading + self._offset - self.yaw, position)

    def heading(self, t: float, yaw_rate: float) -> float | None:
        """The last heading, carried forward to t. None when it is too old."""
        if self._pose is None or abs(t - self._pose[0]) > self._pose_life:
            return None
        return self._pose[1] + yaw_rate * (t - self._pose[0])

    @property
    def pose_time(self) -> float:
        return self._pose[0] if self._pose else math.nan

    def position(self) -> Position | None:
        _, heading, position = self._pose or (0.0, 0.0, None)
        if position is None or not any(self.sensor):
            return position
        return add((*position, 0.0), rotate(self.sensor, heading), -1.0)[:2]

    def velocity(self, t: float, twist: Vec, rates: tuple[float, float] | None) -> Vec | None:
        """`rates` are p and q. None when a world-frame twist has no heading to go with it."""
        if scale := self._scale:
            twist = (twist[0] * scale[0], twist[1] * scale[1], twist[2] * scale[2])
        if self._world_twist:
            if self._marine:
                twist = (twist[1], twist[0], -twist[2])
            heading = self.heading(t, twist[2])
            if heading is None:
                return None
            twist = rotate(twist, -heading - self.yaw)
        elif self._marine:
            twist = mirror(twist)
        x, y, z = self.sensor
        if rates:
            twist = (twist[0] - rates[1] * z, twist[1] + rates[0] * z, twist[2])
        if not (x or y or self.yaw):
            return twist
        u, v, r = rotate(twist, self.yaw)
        return (u + r * y, v - r * x, r)
