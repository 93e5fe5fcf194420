"""Noticing, from the track, a twist that is in the world frame though it is read as the body's."""

import math

from dob_framework.conditioning.frames import Frames, Position
from dob_framework.vectors import ZERO, Vec, add, rotate

# For a vessel of 5 m.
_WINDOW = 2.0  # s
_UNDER_WAY = 0.2  # m/s
_POINTS = 8  # in a window
_SURE_OF_WORLD, _SURE_OF_BODY = 2, -5  # windows


class Track:
    def __init__(self, time_scale: float, marine: bool) -> None:
        self._window, self._slowest = _WINDOW * time_scale, _UNDER_WAY * time_scale
        self._turn = math.pi / 2 if marine else 0.0  # marine world axes start at north
        self._start: tuple[float, Position] | None = None
        self._time, self._as_body, self._as_world = 0.0, ZERO, ZERO
        self._votes = 0
        self.due = -math.inf  # the time of the next point
        self.in_world = False

    def add(self, t: float, nu: Vec, heading: float | None, frames: Frames) -> None:
        dt, self._time, self.due = t - self._time, t, t + self._window / _POINTS
        position = None if heading is None else frames.position()
        if heading is None or position is None or self._start is None or dt > self._window:
            self._start, self._as_body, self._as_world = position and (t, position), ZERO, ZERO
            return
        self._as_body = add(self._as_body, rotate(nu, heading), dt)
        self._as_world = add(self._as_world, rotate(nu, self._turn), dt)
        start, (x, y) = self._start
        if t - start >= self._window:
            self._vote((position[0] - x, position[1] - y), t - start)
            self._start, self._as_body, self._as_world = (t, position), ZERO, ZERO

    def _vote(self, moved: Position, span: float) -> None:
        distance = math.hypot(*moved)
        body, world = (math.dist(moved, each[:2]) for each in (self._as_body, self._as_world))
        if (
            distance > self._slowest * span
            and min(body, world) < 0.2 * distance < max(body, world) / 2
        ):
            self._votes = min(self._votes + (1 if world < body else -1), 2 * _SURE_OF_WORLD)
        self.in_world = self._votes >= _SURE_OF_WORLD
        if self._votes <= _SURE_OF_BODY:
            self.due = math.inf
