"""The frames of a vessel that has a position and a heading, each at its own rate, but no twist."""

import math
from bisect import bisect_left
from cmath import rect

from dob_framework.conditioning.frames import Frames, Position
from dob_framework.conditioning.repeats import Repeat, Repeats
from dob_framework.settings.observer import Settings
from dob_framework.vectors import wrap

_MOST_HEADINGS = 2000
_SAME_INSTANT = 1e-4  # s


class PoseFrames(Frames):
    """Recent headings are kept, since a fix comes later than the headings of its own time."""

    def __init__(self, settings: Settings, time_scale: float = 1.0, yaw: float = 0.0) -> None:
        super().__init__(settings, time_scale, yaw)
        self._headings: list[tuple[float, float]] = []  # unwrapped
        self._repeats = Repeats()
        self._origin: Position | None = None
        self.unused = False  # a heading has come since the last fix that was placed

    def set_pose(self, t: float, heading: float, position: Position | None) -> None:
        super().set_pose(t, heading, None)
        headings, turned = self._headings, self.heading(t, 0.0) or 0.0
        if headings and abs(t - headings[-1][0]) > self._pose_life:
            headings.clear()
        if headings and t < headings[-1][0] + _SAME_INSTANT:
            return
        if self._repeats.judge_heading(heading) is Repeat.NEWS:
            last = headings[-1][1] if headings else turned
            headings.append((t, last + wrap(turned - last)))
            self.unused = True
            if len(headings) > _MOST_HEADINGS:
                del headings[: _MOST_HEADINGS // 2]

    def heading_at(self, t: float) -> float | None:
        """Between two readings, or carried on from the last by the rate that the readings show."""
        headings = self._headings
        if (
            not headings
            or not headings[0][0] - _SAME_INSTANT <= t < headings[-1][0] + self._pose_life
        ):
            return None
        after = min(bisect_left(headings, (t, -math.inf)), len(headings) - 1)
        end, last = headings[after]
        # The rate is taken over as long as it is carried, so that noise is not magnified.
        before = min(bisect_left(headings, (2 * end - t, math.inf)), after) - 1
        start, first = headings[max(before, 0)]
        if end == start:
            return last
        return last + (last - first) * min((t - end) / (end - start), 1.5)

    def place(self, antenna: Position, heading: float, tilt: tuple[float, float]) -> complex:
        """The model's origin as east + i·north, from the antenna's place and roll and pitch."""
        (x, y, z), (roll, pitch) = self.sensor, tilt
        lever = complex(x + z * math.sin(pitch), y - z * math.sin(roll))
        origin = complex(*antenna) - lever * rect(1.0, heading)
        self._origin, self.unused = (origin.real, origin.imag), False
        return origin

    def position(self) -> Position | None:
        return self._origin
