"""Keeping a log's readings as they came in, for the checks to look at."""

import math
from dataclasses import replace

from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.health import EXCESS_THRUST, VELOCITY_JUMP, WARMING_UP, Health
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.locating import Locator, with_antenna
from dob_framework.inspection.imu_log import ImuLog
from dob_framework.inspection.sensor_log import SensorLog
from dob_framework.inspection.thinned import Thinned
from dob_framework.settings.observer import Settings
from dob_framework.vectors import Vec
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.vessel import Vessel

# Stands in where no vessel is given: so heavy that no thrust is too much for it.
ANY_VESSEL = Vessel("a vessel, given with --vessel", 5.0, Hull(1e15, 1e15, 1e15))

_MOST_ROWS = 100_000
_LATEST = 1e19  # beyond a Unix time in ns, which a log may hold by mistake
_LOOP = 1.0  # s: a longer step back is a new clock
_UNSETTLED = (WARMING_UP, VELOCITY_JUMP)
_UNKNOWN = (math.nan, math.nan, math.nan)


class Probe:
    """Frames and thrust are treated as in replay, but no velocity is gated out or mended.

    Each row of `kept` is t, u, v, r, X, Y, N, heading, x and y in ROS axes, then the heading as it
    was logged. What is not known is NaN.
    """

    def __init__(self, vessel: Vessel, settings: Settings) -> None:
        self.wants_accelerometer = settings.accelerometer
        settings = replace(settings, accelerometer=False, estimator="cascade")
        self.vessel, self.settings, self.health = vessel, settings, Health()
        self._locator = None
        if settings.from_position:
            self._locator = Locator(vessel, with_antenna(vessel, settings), self.health, False)
            self.intake = self._locator.intake
        else:
            self.intake = Intake(vessel, settings, self.health, _LATEST)
        self.intake.wants_attitude = True
        self.sensor, self.imu = SensorLog(self.intake), ImuLog(self.intake)
        self.kept = Thinned(11, _MOST_ROWS)
        self.longest_step = settings.time("velocity_timeout", vessel.time_scale).most
        self.sample: Sample | None = None

    def restart_clock(self) -> None:
        self.sample = None

    def add_position(self, t: float, antenna: Position | None) -> None:
        """The velocity comes without the model's help, so it can testify against the thrust."""
        sample = self._locator and self._locator.add_position(t, antenna)
        if sample and sample.heading is not None and sample.cause not in _UNSETTLED:
            self.sample, frames = sample, self.intake.frames
            place = frames.position() or _UNKNOWN[:2]
            tau = sample.thrust or _UNKNOWN
            self.kept.add((t, *sample.nu, *tau, sample.heading, *place, frames.logged_heading))

    def add_inertial(self, t: float, force: Vec, attitude: Attitude, marine: bool) -> None:
        self.imu.add(t, force, attitude, marine)

    def add_velocity(self, t: float, twist: Vec) -> None:
        thrust, frames = self.intake.thrust, self.intake.frames
        nu = self.intake.velocity(t, twist)
        if nu is None:
            return
        thrust.nu = nu
        step = t - self.sample.t if self.sample else -math.inf
        if step > 1e-9:
            tau, cause = thrust.advance(t)
            tau = tau if cause in ("", EXCESS_THRUST) else _UNKNOWN
        elif step > -_LOOP:
            return
        else:
            if self.sample:
                thrust.clear()
            thrust.skip_to(t)
            tau = _UNKNOWN
        # Carried forward by the yaw rate, the heading would no longer be a witness against it.
        heading = frames.heading(t, 0.0)
        self.sample = Sample(t, nu, tau, heading)
        self.sensor.add(self.sample, twist)
        if heading is None:
            self.kept.add((t, *nu, *tau, *_UNKNOWN, math.nan))
        else:
            position = frames.position() or _UNKNOWN[:2]
            self.kept.add((t, *nu, *tau, heading, *position, frames.logged_heading))
