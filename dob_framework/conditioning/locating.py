"""Conditioning for a vessel whose velocity has to come from its position and heading."""

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.bursts import Bursts
from dob_framework.conditioning.conditioner import Conditioner, Sample
from dob_framework.conditioning.fixes import Fixes
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.liveness import FROZEN, NEWS, Life
from dob_framework.conditioning.odometer import Odometer
from dob_framework.conditioning.pose_frames import PoseFrames
from dob_framework.conditioning.stuck import HELD
from dob_framework.conditioning.tracker import Step
from dob_framework.estimation.aiding.measurement import POSE, Measurement
from dob_framework.settings.observer import Settings
from dob_framework.vectors import HUGE, ZERO, Vec, add
from dob_framework.vessel.vessel import Vessel

NO_FIX, NO_HEADING = "no fix", "no recent heading for the position"

_PATIENCE = 20  # positions without a heading, before that is said


def conditioner_for(vessel: Vessel, settings: Settings, health: Health) -> Conditioner:
    if not settings.from_position:
        return Conditioner(vessel, settings, health)
    return Locator(vessel, with_antenna(vessel, settings), health)


def with_antenna(vessel: Vessel, settings: Settings) -> Settings:
    """A fix is measured where the vessel file says, unless the sensor's parameters are set."""
    names = ("sensor_x", "sensor_y", "sensor_z")
    return settings.with_defaults(
        dict(zip(names, vessel.antenna, strict=True)) if settings.from_fix else {}
    )


class Locator(Conditioner):
    """Headings go to `intake`. A position gives a sample if a heading has come since the last."""

    def __init__(
        self, vessel: Vessel, settings: Settings, health: Health, modelled: bool = True
    ) -> None:
        """Unless it is `modelled`, the velocity owes nothing to the hull and the thrust."""
        self._modelled, self._bursts = modelled, Bursts()
        super().__init__(vessel, settings, health)
        # The filter screens the positions itself. Only `learn` still leans on the tracker then.
        self._needs_tracker = POSE not in self.kinds or settings.learn

    def _restart(self) -> None:
        super()._restart()
        self._odometer: Odometer | None = None
        self._fixes, self._headless = Fixes(self._vessel.length), 0
        self._frozen, self._why = False, causes.WARMING_UP
        self._fresh, self._news_at = False, 0.0

    def add_position(self, t: float, antenna: Position | None) -> Sample | None:
        intake, frames = self.intake, self.intake.frames
        assert isinstance(frames, PoseFrames)
        self._health.received["velocity"] += 1
        if antenna is None or not abs(t) + abs(antenna[0]) + abs(antenna[1]) < HUGE:
            return self._drop(NO_FIX)
        t = self._bursts.measured(t)
        heading = frames.heading_at(t - self.delay)
        if heading is None:
            return self._without_heading()
        fixes = self._fixes
        repeat = fixes.add(antenna)
        if repeat is Life.HELD or not frames.unused:
            return self._drop(HELD)
        if not self._on_time(t):
            return None
        if self._fixes is not fixes:  # the clock has started anew
            repeat = self._fixes.add(antenna)
        last, self._headless = self._last, 0
        dt = t - last.t if last else 0.0
        self._doubted = self._guard.leapt and not self._doubted and 0 < dt <= self.velocity_timeout
        if last and self._doubted:
            return self._doubtful(t, last.nu, heading, dt)

        tilt = self._tilt_at(t - self.delay)
        origin = frames.place(self._fixes.dithered(), heading, tilt or (0.0, 0.0))
        speed = self._odometer.speed if self._odometer else 0.0
        unfit = self._fixes.fault(t, speed, not frames.headings.stream.run)
        same, unfit = self._fixes.same, unfit or causes.COARSE * frames.coarse
        self._news_at = t if repeat is NEWS else self._news_at
        # A camera dwells on a pixel, so one coordinate alone may rest for a while.
        dwells = repeat is FROZEN and not same and t - self._news_at < self._gap.most
        live = repeat is NEWS or (dwells and not self._needs_tracker)
        self._frozen = not live or unfit == causes.FROZEN or (self._frozen and same)
        tau, cause = self._thrust_since_last(t - self.delay, dt)
        rolling, cause = (
            self._rolling.until(t - self.delay, cause) if self._rolling else (ZERO, cause)
        )
        tau = add(tau, rolling)
        if cause == causes.GAP or self._frozen or not tilt:
            self._odometer = None
        if intake.new_solution and self._odometer:
            self._odometer.expect_jump()
        nu, fault = self._follow(
            dt, origin, heading, tau if self._modelled and not cause else None, same
        )
        if self._gate.distance(nu, ZERO) > self._gate.top_speed:
            fault = causes.IMPLAUSIBLE_VELOCITY
        if POSE in self.kinds:
            nu = last.nu if last and fault == causes.IMPLAUSIBLE_VELOCITY else nu
            self.knows_velocity, fault = not fault, ""
        intake.thrust.nu = nu
        unfit = causes.FROZEN if self._frozen else unfit if tilt else causes.NO_ATTITUDE
        cause = unfit or cause or fault
        usable = None if cause else tau
        air = intake.anemometer.at(t, nu[2], nu, usable) if intake.anemometer else None
        fresh = self._fresh or self._frozen or intake.new_solution or not tilt
        intake.new_solution = False
        self._fresh = fresh and bool(cause)  # it waits for a sample that can be used
        pose = Measurement(POSE, (origin.real, origin.imag, heading), 0.0, fresh)
        poses = (pose,) if POSE in self.kinds and tilt and not self._frozen else ()
        fields = (t, nu, usable, heading, dt, cause, last is None, self.delay, air)
        return self._accept(
            Sample(*fields, poses, (), rolling, intake.thrust.parts, intake.thrust.pushes)
        )

    def _tilt_at(self, t: float) -> tuple[float, float] | None:
        """Only a height that the user has set insists on an attitude that has never come."""
        tilt, frames = self.intake.tilt, self.intake.frames
        if not frames.sensor[2]:
            return 0.0, 0.0
        needed = self.intake.settings.sensor_z or tilt.given
        return tilt.angles(t, frames.every, frames.sensor[2]) or (None if needed else (0.0, 0.0))

    def _follow(
        self, dt: float, origin: complex, heading: float, tau: Vec | None, same: bool
    ) -> tuple[Vec, str]:
        """The velocity, and the cause if it is not known yet."""
        before = self._last.nu if self._last else ZERO
        steps = self._odometer.step(dt, origin, heading, tau) if self._odometer else None
        if steps and same and steps[0] is Step.DOUBTED:  # a vessel under way cannot stop dead
            self._frozen = True
        # A heading that jumps turns the body velocity, where a position that jumps changes nothing.
        if steps and (Step.LOST in steps or steps[1] is Step.SHIFTED):
            self._count("jump")
            steps, self._why = None, causes.VELOCITY_JUMP
        if steps is None or self._odometer is None:
            self._odometer = Odometer(self._vessel, origin, heading)
            return before, self._why
        if Step.STARTING in steps:
            return self._odometer.velocity, self._why
        self._why = causes.WARMING_UP
        if steps[0] is Step.SHIFTED:
            self._count("position jump")
        elif Step.DOUBTED in steps:
            self._count("patched outlier")
        return self._odometer.velocity, ""

    def _count(self, event: str) -> None:
        if self._needs_tracker:  # or else it has no bearing on the estimate
            self._health.events[event] += 1

    def _without_heading(self) -> Sample | None:
        self._headless += 1
        if self._headless == _PATIENCE:
            settings = self.intake.settings
            source = settings.pose_topic or settings.imu_topic or "the pose"
            text = f"positions come, but no live heading from {source}"
            self._health.warn(NO_HEADING, f"{text}: check imu_topic or pose_topic, and its stamps")
        return self._drop(NO_HEADING)
