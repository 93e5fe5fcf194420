"""One reading of a log: the observer's own pipeline, and the readings as they came in."""

import math
from dataclasses import replace

from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.health import EXCESS_THRUST, VELOCITY_JUMP, WARMING_UP, Health
from dob_framework.conditioning.locating import conditioner_for
from dob_framework.inspection.imu_log import ImuLog
from dob_framework.inspection.sensor_log import SensorLog
from dob_framework.inspection.steering import AngleSteps
from dob_framework.inspection.thinned import Thinned
from dob_framework.inspection.vibration import Vibration
from dob_framework.pipeline.pipeline import Pipeline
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
    """Every reading goes to `pipeline`. Without a vessel, only its checks of the inputs run.

    No velocity is gated out of `kept`, or mended. Each row is t, u, v, r, X, Y, N and the
    heading in ROS axes, then the heading as it was logged. What is not known is NaN.
    """

    def __init__(self, vessel: Vessel, settings: Settings) -> None:
        self.has_hull = vessel is not ANY_VESSEL
        skipped = (*settings.skip_checks, *["thrust"] * (not self.has_hull))
        settings = replace(settings, estimator="adaptive", skip_checks=skipped)
        settings = replace(settings, learn=False, margin=False, wave_filter=False)
        self.vessel, self.settings, self.health = vessel, settings, Health()
        self._conditioner = conditioner_for(vessel, settings, self.health)
        self.intake = intake = self._conditioner.intake
        self.pipeline = Pipeline(vessel, intake.settings, self._conditioner)
        self._latest, intake.latest, intake.wants_attitude = intake.latest, _LATEST, True
        self._thrust = None if settings.from_position else intake.another_thrust()
        self.sensor, self.imu = SensorLog(self._conditioner), ImuLog(intake)
        self.vibration, self.angle_steps = Vibration(intake), AngleSteps(intake)
        self.kept = Thinned(9, _MOST_ROWS)
        self.longest_step = settings.time("velocity_timeout", vessel.time_scale).most
        self.sample: Sample | None = None

    def restart_clock(self) -> None:
        self.sample = None
        self._conditioner.restart_clock()

    def finish(self) -> None:
        self.vibration.look()
        self.pipeline.close()

    def add_position(self, t: float, antenna: Position | None) -> None:
        if abs(t) < self._latest:
            self._observe(self._conditioner.add_position(t, antenna))

    def add_inertial(self, t: float, force: Vec, attitude: Attitude, marine: bool) -> None:
        self.imu.add(t, force, attitude, marine)
        if abs(t) < self._latest:
            self._observe(self._conditioner.add_inertial(t, force, attitude, marine))

    def add_inertial_row(self, t: float, force: Vec, attitude: Attitude, marine: bool) -> None:
        self.imu.add(t, force, attitude, marine)
        if abs(t) < self._latest:
            self._observe(self._conditioner.add_inertial_row(t, force, attitude, marine))

    def add_velocity(self, t: float, twist: Vec) -> None:
        if nu := self.intake.at_origin(t, twist):
            self._keep_velocity(t, twist, nu)
        if abs(t) < self._latest:
            self._observe(self._conditioner.add_velocity(t, twist))
        else:
            self.health.received["velocity"] += 1

    def _observe(self, sample: Sample | None) -> None:
        if sample is None:
            return
        if self.has_hull:
            self.pipeline.estimate(sample)
        else:
            self.pipeline.monitor.add(sample, None)
        for plain in sample.velocities if self.settings.accelerometer else (sample,):
            self.sensor.hear(plain)
            self.vibration.add(plain.dt)
            self.angle_steps.add(plain.t)
            if self.settings.from_position and plain.cause not in _UNSETTLED:
                self.sample = plain
                self._keep(plain.t, plain.nu, plain.thrust or _UNKNOWN, plain.heading)

    def _keep_velocity(self, t: float, twist: Vec, nu: Vec) -> None:
        thrust, step = self._thrust, t - self.sample.t if self.sample else -math.inf
        if thrust is None or -_LOOP < step <= 1e-9:
            return
        thrust.nu, tau = nu, _UNKNOWN
        if step > 0 and thrust.now > -math.inf:
            acted, cause = thrust.advance(t)
            tau = acted if cause in ("", EXCESS_THRUST) else _UNKNOWN
        else:
            if self.sample and step < 0:
                thrust.clear()
            thrust.skip_to(t)
        # Carried forward by the yaw rate, the heading would no longer be a witness against it.
        self.sample = Sample(t, nu, tau, self.intake.frames.heading(t, 0.0))
        self.sensor.add(self.sample, twist)
        self._keep(t, nu, tau, self.sample.heading)

    def _keep(self, t: float, nu: Vec, tau: Vec, heading: float | None) -> None:
        if heading is None:
            self.kept.add((t, *nu, *tau, math.nan, math.nan))
        else:
            self.kept.add((t, *nu, *tau, heading, self.intake.frames.logged_heading))
