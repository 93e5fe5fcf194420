"""Each velocity through the checks in order, and joined with the thrust that led to it."""

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.delay import DelayMeter
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.gate import Gating, VelocityGate
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.pacer import Pacer
from dob_framework.conditioning.rolling import Rolling
from dob_framework.conditioning.sample import Sample as Sample
from dob_framework.conditioning.stale_turn import StaleTurn
from dob_framework.conditioning.stuck import HELD, StuckWatch
from dob_framework.conditioning.timing import NEXT, StampGuard, Verdict
from dob_framework.conditioning.yaw_rate import YawRate
from dob_framework.errors import InputError
from dob_framework.estimation.aiding.measurement import INERTIAL, POSE, VELOCITY
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec, add, made, rotate
from dob_framework.vessel.vessel import Vessel


class Conditioner:
    """Thrust and pose go to `intake`, and each velocity to `add_velocity`.

    `kinds` are those of the measurements that its samples may carry, and `sample` is the latest.
    """

    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        if settings.accelerometer and settings.estimator != "adaptive":
            raise InputError(
                f"accelerometer needs the adaptive estimator, not {settings.estimator}"
            )
        self.intake = Intake(vessel, settings, health)
        self.pacer = Pacer(self.intake) if settings.accelerometer else None
        reference = POSE if settings.estimator != "paper" and settings.from_position else VELOCITY
        self.kinds: tuple[str, ...] = (reference, INERTIAL) if self.pacer else (reference,)
        self._vessel, self._health = vessel, health
        self._marine = settings.velocity_axes == "marine"
        self.adopt(settings)
        self.restart_clock()

    def adopt(self, settings: Settings) -> None:
        """Take up new time-outs."""
        scale = self._vessel.time_scale
        self._gap = settings.time("velocity_timeout", scale)
        self._pause = settings.time("restart_after", scale)
        for thrust in self.intake.thrusts:
            thrust.patience = settings.time("thrust_timeout", scale)

    @property
    def velocity_timeout(self) -> float:
        return self._gap.at(self._guard.interval)

    @property
    def restart_after(self) -> float:
        return self._pause.at(self._guard.interval)

    def reset(self) -> None:
        """Forget everything but the counts."""
        self.intake.clear()
        if self.pacer:
            self.pacer.reset()
        self.restart_clock()

    def restart_clock(self) -> None:
        self._guard = StampGuard()
        self._restart()

    def _restart(self) -> None:
        vessel, settings = self._vessel, self.intake.settings
        self._gate = VelocityGate(vessel)
        self._watch = StuckWatch(vessel, self.intake.frames, settings.velocity_scale)
        self.yaw_rate = YawRate(self.intake, self._health)
        self._stale = StaleTurn(self.intake.frames, self._health)
        self.delay = settings.velocity_delay + vessel.calibration.delay  # s
        self._delays = None if self.delay else DelayMeter(vessel)
        self._stuck, self._doubted = "", False
        self.knows_velocity = True  # or else the latest sample is good only for its measurements
        self._rolling = Rolling(self.intake) if self.intake.coupled else None
        self._last: Sample | None = None  # of the velocity alone
        self.sample: Sample | None = None
        if self.pacer:
            self.pacer.restart()

    def allow_blows(self, watched: bool, struck: bool) -> None:
        """Whether the estimator would know a blow, and whether it has just found one."""
        self._gate.blows = watched
        if struck:
            self._gate.good = None

    def allow_thrust(self, t: float, more: Vec) -> None:
        """That much more is known to have acted up to the velocity of t, which is no delay."""
        if self._delays:
            self._delays.amend(t, more)

    def add_velocity(self, t: float, twist: Vec) -> Sample | None:
        """None if the velocity is dropped, or waits for the IMU's next reading."""
        intake, had_rate = self.intake, not self.yaw_rate.missing
        if not self.yaw_rate.own:
            twist = self.yaw_rate.fill(t, twist, self._marine)
        nu = intake.velocity(t, twist)
        if nu is None or not self._on_time(t):
            return None
        last = self._last
        stuck = self._watch.judge(t, twist, nu, last.tau if last else None, self.yaw_rate.own)
        if stuck == HELD:
            return self._drop(HELD)
        heading = intake.frames.heading(t, nu[2])
        dt = t - last.t if last else 0.0
        self._doubted = self._guard.leapt and not self._doubted and 0 < dt <= self.velocity_timeout
        if self._doubted:  # the next stamp shows whether time really went on
            return self._doubtful(t, nu, heading, dt)

        nu = self._stale.mended(t, dt, nu)
        # A sensor that comes back to life, or a yaw rate that sets in, steps without any force.
        rounding = self._watch.rounding
        was_stuck, self._stuck = self._stuck, stuck or self._unfit(rounding)
        fault = self._stuck or was_stuck
        if had_rate == self.yaw_rate.missing:
            fault = fault or causes.VELOCITY_JUMP
        if fault:
            self._gate.good = None
        gating = self._gate.judge(abs(dt), nu, intake.thrust.push, rounding)
        if gating is not Gating.PASSED:
            if gating is Gating.DROPPED:
                return self._drop("outlier")
            self._health.events["patched outlier" if gating is Gating.PATCHED else "jump"] += 1
            fault = causes.VELOCITY_JUMP if gating is Gating.JUMPED else ""
            nu = self._gate.good or nu

        intake.thrust.nu = nu
        tau, cause = self._thrust_since_last(t - self.delay, dt)
        cause = self._why_wrong(nu) or fault or cause
        if self._delays:
            self._follow_delay(self._delays, t, nu, None if cause else tau)
        rolling, cause = (
            self._rolling.until(t - self.delay, cause) if self._rolling else (ZERO, cause)
        )
        usable = None if cause else tau if rolling is ZERO else add(tau, rolling)
        air = intake.anemometer and intake.anemometer.at(t, nu[2], nu, usable)
        fields = (t, nu, usable, heading, dt, cause, last is None, self.delay, air, (), (), rolling)
        return self._accept(made(Sample, (*fields, intake.thrust.parts, intake.thrust.pushes)))

    def add_position(self, t: float, antenna: Position | None) -> Sample | None:
        """`antenna` is east and north. Where there is a velocity, a position gives no sample."""
        return None

    def add_inertial(self, t: float, force: Vec, attitude: Attitude, marine: bool) -> Sample | None:
        """An IMU's specific force and attitude, after any velocity of the same instant."""
        if self.pacer is None:
            return None
        settings = self.intake.settings
        (a, b, c), turn = settings.accelerometer_scale, settings.imu_yaw
        force = (a * force[0], b * force[1], c * force[2])
        force = rotate(force, -turn if marine else turn) if turn else force
        sample = self.pacer.add_inertial(t, force, attitude, marine, self.velocity_timeout)
        self.sample = sample or self.sample
        return sample

    def add_inertial_row(
        self, t: float, force: Vec, attitude: Attitude, marine: bool
    ) -> Sample | None:
        """The same from a row that also holds the velocity, whose stamp and yaw rate it shares."""
        settings = self.intake.settings
        if (scale := settings.velocity_scale[2]) != 1.0:
            attitude = attitude._replace(r=scale * attitude.r)
        return self.add_inertial(t - settings.imu_delay, force, attitude, marine)

    def _accept(self, plain: Sample) -> Sample | None:
        self._last = plain
        sample = self.pacer.add_plain(plain, self.velocity_timeout) if self.pacer else plain
        self.sample = sample or self.sample
        return sample

    def _doubtful(self, t: float, nu: Vec, heading: float | None, dt: float) -> Sample | None:
        sample = Sample(t, nu, None, heading, dt, causes.DOUBTFUL_STAMP)
        return self.pacer.add_plain(sample, self.velocity_timeout) if self.pacer else sample

    def _on_time(self, t: float) -> bool:
        verdict = self._guard.judge(t, self._pause.at(self._guard.interval))
        if verdict is NEXT:
            self.intake.frames.every = self._guard.interval
            return True
        if verdict.dropped:
            self._drop(verdict.value)
        elif verdict is not Verdict.REWOUND:
            if verdict is Verdict.LOOPED:
                for thrust in self.intake.thrusts:
                    thrust.clear()
            self._health.events["restart"] += 1
            self._restart()
        return not verdict.dropped

    def _unfit(self, rounding: float) -> str:
        if self.intake.swinging:
            return causes.NO_ATTITUDE
        by_heading = self.yaw_rate.source == "heading" and self.intake.frames.coarse
        return causes.COARSE if by_heading or rounding > self._gate.coarsest else ""

    def _why_wrong(self, nu: Vec) -> str:
        if self._gate.distance(nu, ZERO) > self._gate.top_speed:
            return causes.IMPLAUSIBLE_VELOCITY
        return causes.CHECKING if self._stale.undecided else ""

    def _follow_delay(self, meter: DelayMeter, t: float, nu: Vec, tau: Vec | None) -> None:
        if tau is None:
            meter.skip()
        elif delay := meter.add(t, nu, tau):
            self.delay, self._delays = delay, None
            self._health.warn(
                "delay",
                f"the velocity answers the thrust {self.delay:.2g} s late, which is allowed for"
                " from now on: set velocity_delay, or the thrusters' lag",
            )

    def _drop(self, cause: str) -> Sample | None:
        self._health.dropped[f"velocity: {cause}"] += 1
        return None

    def _thrust_since_last(self, t: float, dt: float) -> tuple[Vec, str]:
        """`t` is when the velocity was measured."""
        thrust, self.intake.acted = self.intake.thrust, None
        if 0.0 < dt <= self._gap.at(self._guard.interval):
            tau, cause = thrust.advance(t) if t > thrust.now else (ZERO, causes.NEW_DELAY)
            self.intake.acted = None if cause else tau
            return tau, cause
        thrust.skip_to(t)
        if self._last is None:
            return ZERO, causes.WARMING_UP
        self._health.events["gap"] += 1
        return ZERO, causes.GAP
