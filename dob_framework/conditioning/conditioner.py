"""Each velocity through the checks in order, and joined with the thrust that led to it."""

from typing import NamedTuple

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.gate import Gating, VelocityGate
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.timing import StampGuard, Verdict
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel


class Sample(NamedTuple):
    """An accepted velocity, in ROS axes at the model's origin."""

    t: float
    nu: Vec
    tau: Vec | None  # the mean thrust since the sample before; None if that step was not usable
    heading: float | None
    dt: float = 0.0  # s since the sample before
    cause: str = ""  # why the step was not usable
    first: bool = False  # of its clock: nothing carries over from the samples before


class Conditioner:
    """Thrust and pose go to `intake`, and each velocity to `add_velocity`."""

    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self.intake = Intake(vessel, settings, health)
        self._vessel, self._health = vessel, health
        self.adopt(settings)
        self.restart_clock()

    def adopt(self, settings: Settings) -> None:
        """Take up new time-outs."""
        scale = self._vessel.time_scale
        self._gap = settings.time("velocity_timeout", scale)
        self._pause = settings.time("restart_after", scale)
        self.intake.thrust.patience = settings.time("thrust_timeout", scale)

    @property
    def velocity_timeout(self) -> float:
        return self._gap.at(self._guard.interval)

    @property
    def restart_after(self) -> float:
        return self._pause.at(self._guard.interval)

    def reset(self) -> None:
        """Forget everything but the counts."""
        self.intake.clear()
        self.restart_clock()

    def restart_clock(self) -> None:
        self._guard = StampGuard()
        self._restart()

    def _restart(self) -> None:
        self._gate = VelocityGate(self._vessel)
        self.sample: Sample | None = None

    def add_velocity(self, t: float, twist: Vec) -> Sample | None:
        """None if the velocity is dropped."""
        nu = self.intake.velocity(t, twist)
        if nu is None:
            return None
        verdict = self._guard.judge(t, self._pause.at(self._guard.interval))
        if verdict is not Verdict.NEXT:
            if verdict.dropped:
                return self._drop(verdict.value)
            self._follow_clock(verdict)

        last = self.sample
        dt = t - last.t if last else 0.0
        gating = self._gate.judge(abs(dt), nu, self.intake.thrust.push)
        if gating is not Gating.PASSED:
            if gating is Gating.DROPPED:
                return self._drop("outlier")
            self._health.events["patched outlier" if gating is Gating.PATCHED else "jump"] += 1
            nu = self._gate.good or nu

        tau, cause = self._thrust_since_last(t, dt)
        if gating is Gating.JUMPED:
            cause = causes.VELOCITY_JUMP
        if self._gate.distance(nu, ZERO) > self._gate.top_speed:
            cause = causes.IMPLAUSIBLE_VELOCITY
        heading = self.intake.frames.heading(t, nu[2])
        self.sample = Sample(t, nu, None if cause else tau, heading, dt, cause, last is None)
        return self.sample

    def _drop(self, cause: str) -> Sample | None:
        self._health.dropped[f"velocity: {cause}"] += 1
        return None

    def _follow_clock(self, verdict: Verdict) -> None:
        if verdict is Verdict.LOOPED:
            self.intake.thrust.clear()
        if verdict is not Verdict.REWOUND:
            self._health.events["restart"] += 1
            self._restart()

    def _thrust_since_last(self, t: float, dt: float) -> tuple[Vec, str]:
        if 0.0 < dt <= self._gap.at(self._guard.interval):
            return self.intake.thrust.advance(t)
        self.intake.thrust.skip_to(t)
        if self.sample is None:
            return ZERO, causes.WARMING_UP
        self._health.events["gap"] += 1
        return ZERO, causes.GAP
