"""The frames of a vessel whose heading is kept as a series, since it comes at its own rate."""

import math
from cmath import rect

from dob_framework.conditioning.bursts import Bursts
from dob_framework.conditioning.dither import Dither
from dob_framework.conditioning.frames import Frames, Position
from dob_framework.conditioning.series import Series
from dob_framework.settings.observer import Settings
from dob_framework.vectors import wrap

_FINEST = 1e-5  # rad: a quaternion with six decimals blurs a heading by nearly as much
_COARSEST = 0.04  # rad: whole degrees will do
_FASTER = 1.6  # times


class HeadingFrames(Frames):
    """`every` is the time between velocities. Headings that come faster than that are filtered."""

    def __init__(self, settings: Settings, time_scale: float = 1.0, yaw: float = 0.0) -> None:
        super().__init__(settings, time_scale, yaw)
        self.headings = Series(time_scale, self._pose_life, True, _FINEST)
        self.every, self.wants_headings = 0.0, True
        self._filters = self._world_twist  # or else once a heading has come faster than its use
        self.unused = False  # a heading has come since the last fix that was placed
        self.bursts, self._dither = Bursts(), Dither(1.0)

    @property
    def coarse(self) -> bool:
        """Whether the heading is rounded too coarsely to show how the vessel turns."""
        stream = self.headings.stream
        return stream.quantum > _COARSEST and len(stream.changes) > 2

    def set_pose(self, t: float, heading: float, position: Position | None) -> None:
        if self._pose and 0.0 < _FASTER * (t - self._pose[0]) < self.every:
            self._filters = True
        super().set_pose(t, heading, position)
        if self.wants_headings or self._filters:
            headings, turned = self.headings, super().heading(t, 0.0) or 0.0
            if headings.add(self.bursts.measured(t), turned, self.logged_heading):
                headings.values[-1] += self._dither.of(headings.stream)
                self.unused = True

    def heading(self, t: float, yaw_rate: float) -> float | None:
        heading = super().heading(t, yaw_rate)
        if self._filters and heading is not None and self.pose_time in self.headings.times[-1:]:
            headings = self.headings
            return heading + wrap(headings.value(self.pose_time, self.every) - headings.values[-1])
        return heading


class PoseFrames(HeadingFrames):
    """For a position and a heading without a twist. A fix comes after the headings of its time."""

    _origin: Position | None = None

    def heading_at(self, t: float) -> float | None:
        return self.headings.value(t, self.every, 1.5) if self.headings.covers(t) else None

    def place(self, antenna: Position, heading: float, tilt: tuple[float, float]) -> complex:
        """The model's origin as east + i·north, from the antenna's place and roll and pitch."""
        (x, y, z), (roll, pitch) = self.sensor, tilt
        lever = complex(x + z * math.sin(pitch), y - z * math.sin(roll))
        origin = complex(*antenna) - lever * rect(1.0, heading)
        self._origin, self.unused = (origin.real, origin.imag), False
        return origin

    def position(self) -> Position | None:
        return self._origin
