"""A pipeline that keeps its input in place of estimating from it."""

import math

from dob_framework.inspection.thinned import Thinned
from dob_framework.pipeline.frames import Position
from dob_framework.pipeline.health import EXCESS_THRUST
from dob_framework.pipeline.pipeline import Pipeline, Sample
from dob_framework.pipeline.settings import Settings
from dob_framework.vectors import Vec
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

# Stands in where no vessel is given: so heavy that no thrust is too much for it.
ANY_VESSEL = Vessel("a vessel, given with --vessel", 10.0, Hull(1e15, 1e15, 1e15))

_MOST_ROWS = 100_000
_HUGE = 1e12
_LOOP = 1.0  # s: a longer step back is a new clock
_UNKNOWN = (math.nan, math.nan, math.nan)


class Probe(Pipeline):
    """Frames and thrust are treated as in replay, but no velocity is gated out.

    Each row of `kept` is t, u, v, r, X, Y, N, heading, x and y in ROS axes, then the heading as it
    was logged. What is not known is NaN.
    """

    def __init__(self, vessel: Vessel, settings: Settings) -> None:
        super().__init__(vessel, settings)
        self.kept = Thinned(11, _MOST_ROWS)
        self.longest_step = settings.time("velocity_timeout", vessel.time_scale).most
        self._logged_heading = math.nan

    def add_pose(self, t: float, heading: float, position: Position | None = None) -> None:
        super().add_pose(t, heading, position)
        if abs(heading) < _HUGE:
            self._logged_heading = heading

    def add_velocity(self, t: float, twist: Vec) -> None:
        self.health.received["velocity"] += 1
        if not (abs(t) < 1e19 and abs(twist[0]) + abs(twist[1]) + abs(twist[2]) < _HUGE):
            self.health.dropped["not finite"] += 1
            return
        nu = self.frames.velocity(t, twist)
        if nu is None:
            self.health.dropped["no heading"] += 1
            return
        step = t - self.sample.t if self.sample else -math.inf
        if step > 1e-9:
            tau, cause = self.thrust.advance(t)
            tau = tau if cause in ("", EXCESS_THRUST) else _UNKNOWN
        elif step > -_LOOP:
            return
        else:
            if self.sample:
                self.thrust.clear()
            self.thrust.skip_to(t)
            tau = _UNKNOWN
        # Carried forward by the yaw rate, the heading would no longer be a witness against it.
        heading = self.frames.heading(t, 0.0)
        self.sample = Sample(t, nu, tau, heading)
        if heading is None:
            self.kept.add((t, *nu, *tau, *_UNKNOWN, math.nan))
        else:
            position = self.frames.position() or _UNKNOWN[:2]
            self.kept.add((t, *nu, *tau, heading, *position, self._logged_heading))
