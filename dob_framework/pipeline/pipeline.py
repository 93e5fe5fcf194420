"""Sample -> checks -> estimator -> estimate."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dob_framework.errors import InputError
from dob_framework.estimation.base import Estimator, Output, Sea
from dob_framework.pipeline import health as causes
from dob_framework.pipeline.estimate import Estimate, in_world
from dob_framework.pipeline.frames import Frames, Position
from dob_framework.pipeline.gate import Gating, VelocityGate
from dob_framework.pipeline.health import Health
from dob_framework.pipeline.settings import Settings
from dob_framework.pipeline.thrust import Slots, ThrustHistory
from dob_framework.pipeline.timing import StampGuard, Verdict
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

_HUGE = 1e12  # larger values count as infinite, which keeps every product finite
_LATEST = 1e11  # s


class Sample(NamedTuple):
    """An accepted velocity, in ROS axes at the model's origin."""

    t: float
    nu: Vec
    tau: Vec | None  # the mean thrust since the sample before; None if that step was not usable
    heading: float | None


class Pipeline:
    """Estimates are in ROS axes. Between calls, `sample` and `estimator` show the last step."""

    def __init__(self, vessel: Vessel, settings: Settings, health: Health | None = None) -> None:
        self.vessel = vessel
        self.health = health or Health()
        self.thrust = ThrustHistory(vessel, settings, self.health)
        self._weight = vessel.weight
        self._scale = vessel.time_scale
        # Not at the top: numpy must not load with the package, before its threads can be limited.
        from dob_framework.pipeline.estimators import Estimators

        self.estimators = Estimators(vessel)
        self._adopt(settings)
        self.reset()

    @property
    def sea(self) -> Sea | None:
        return self.estimator.sea if self.estimator else None

    @property
    def velocity_timeout(self) -> float:
        return self._gap.at(self._guard.interval)

    def _adopt(self, settings: Settings) -> None:
        self.settings, self._warmup = settings, settings.time("warmup", self._scale).least
        self._gap = settings.time("velocity_timeout", self._scale)
        self._pause = settings.time("restart_after", self._scale)
        self.thrust.patience = settings.time("thrust_timeout", self._scale)

    def reset(self) -> None:
        """Forget everything but the counts."""
        self.frames = Frames(self.settings, self._scale)
        self.thrust.clear()
        self.restart_clock()

    def restart_clock(self) -> None:
        self._guard = StampGuard()
        self._restart()

    def restart_estimator(self) -> None:
        """Warm up anew, with the thrust and the clock as they are."""
        self.estimator: Estimator | None = None
        self._held_until, self._held_for = -math.inf, causes.WARMING_UP

    def _restart(self) -> None:
        self.restart_estimator()
        self._gate = VelocityGate(self.vessel)
        self.sample: Sample | None = None
        self._unobserved = 0.0  # s since the estimator last learnt anything

    def retune(self, settings: Settings) -> None:
        """Adopt new values of the live parameters."""
        if len(settings.tuning().gains) != len(self.settings.tuning().gains):
            self.restart_estimator()
        self._adopt(settings)
        self.estimators.retune(self.estimator, settings)

    def add_thrust(self, t: float, values: Sequence[float], slots: Slots | None = None) -> None:
        """Give a wrench or a thruster command, or just the entries `slots` of one."""
        slots = slots or self.thrust.slots
        if len(values) != len(slots):
            raise InputError(f"expected {len(slots)} thrust values, not {len(values)}")
        self.health.received["thrust"] += 1
        if abs(t) < _LATEST and sum(map(abs, values)) < _HUGE:
            self.thrust.add(t, values, slots)
        else:
            self.health.dropped["thrust: missing or not finite"] += 1

    def add_pose(self, t: float, heading: float, position: Position | None = None) -> None:
        if abs(t) < _LATEST and abs(heading) < _HUGE:
            known = position is not None and abs(position[0]) + abs(position[1]) < _HUGE
            self.frames.set_pose(t, heading, position if known else None)

    def add_velocity(self, t: float, twist: Vec) -> Estimate | None:
        """Return the estimate at t, or None if the sample is dropped."""
        self.health.received["velocity"] += 1
        if not (abs(t) < _LATEST and abs(twist[0]) + abs(twist[1]) + abs(twist[2]) < _HUGE):
            return self._drop("missing or not finite")
        nu = self.frames.velocity(t, twist)
        if nu is None:
            return self._drop("no heading for a world-frame twist")
        verdict = self._guard.judge(t, self._pause.at(self._guard.interval))
        if verdict is not Verdict.NEXT:
            if verdict.dropped:
                return self._drop(verdict.value)
            self._follow_clock(verdict)

        dt = t - self.sample.t if self.sample else 0.0
        gating = self._gate.judge(abs(dt), nu, self.thrust.push)
        if gating is not Gating.PASSED:
            if gating is Gating.DROPPED:
                return self._drop("outlier")
            self.health.events["patched outlier" if gating is Gating.PATCHED else "jump"] += 1
            nu = self._gate.good or nu

        tau, cause = self._thrust_since_last(t, dt)
        if gating is Gating.JUMPED:
            cause = causes.VELOCITY_JUMP
        if self._gate.distance(nu, ZERO) > self._gate.top_speed:
            cause = causes.IMPLAUSIBLE_VELOCITY
        heading = self.frames.heading(t, nu[2])
        self.sample = Sample(t, nu, None if cause else tau, heading)
        output, cause = self._estimate(dt, nu, tau, cause)
        return self._judge(t, output, cause, heading)

    def _drop(self, cause: str) -> Estimate | None:
        self.health.dropped[f"velocity: {cause}"] += 1
        return None

    def _follow_clock(self, verdict: Verdict) -> None:
        if verdict is Verdict.LOOPED:
            self.thrust.clear()
        if verdict is not Verdict.REWOUND:
            self.health.events["restart"] += 1
            self._restart()

    def _thrust_since_last(self, t: float, dt: float) -> tuple[Vec, str]:
        if 0.0 < dt <= self.velocity_timeout:
            return self.thrust.advance(t)
        self.thrust.skip_to(t)
        if self.sample is None:
            return ZERO, causes.WARMING_UP
        self.health.events["gap"] += 1
        return ZERO, causes.GAP

    def _estimate(self, dt: float, nu: Vec, tau: Vec, cause: str) -> tuple[Output | None, str]:
        self._unobserved = self._unobserved + max(dt, 0.0) if cause else 0.0
        if cause == causes.IMPLAUSIBLE_VELOCITY:
            self.estimator = None
            return None, cause
        if self.estimator is None or (
            cause and self._unobserved > self._pause.at(self._guard.interval)
        ):
            self.estimator, self._unobserved = self.estimators.build(self.settings, nu), 0.0
            return None, cause or causes.WARMING_UP
        if cause:
            self.estimator.skip(max(dt, 0.0), nu)
            return None, cause
        try:
            output = self.estimator.step(dt, nu, tau)
            x, y, n = output.force
            size = abs(x) + abs(y) + abs(n) + abs(sum(output.slow)) + sum(output.covariance or ())
        except ArithmeticError:
            size = math.nan
        if not size < 1e30:
            self.estimator = None
            return None, causes.IMPLAUSIBLE_FORCE
        most_x, most_y, most_n = self._weight
        if abs(x) > most_x or abs(y) > most_y or abs(n) > most_n:
            return output, causes.IMPLAUSIBLE_FORCE
        return output, ""

    def _judge(
        self, t: float, output: Output | None, cause: str, heading: float | None
    ) -> Estimate:
        """After any fault, stay not valid for `warmup`, and until the estimator has settled."""
        if cause:
            self._held_until = t + self._warmup - 1e-4
            lingers = cause in (causes.GAP, causes.VELOCITY_JUMP, causes.IMPLAUSIBLE_FORCE)
            self._held_for = cause if lingers else causes.WARMING_UP
        elif t < self._held_until:
            cause = self._held_for
        elif output and output.settled:
            force, slow, _, noise, stage, covariance = output
            return Estimate(
                t, force, True, "", slow, covariance, stage, noise, in_world(force, heading)
            )
        cause = cause or causes.WARMING_UP
        self.health.not_valid[cause] += 1
        adaptive = self.settings.estimator == "adaptive"
        x, y, n = self._weight  # nothing is known, and the covariance says so
        return Estimate(
            t,
            ZERO,
            False,
            cause,
            covariance=(x * x, 0.0, 0.0, 0.0, y * y, 0.0, 0.0, 0.0, n * n) if adaptive else None,
            stage=None if adaptive else output.stage if output else 0,
            noise=output.noise if output else ZERO,
            world=None if heading is None else ZERO,
        )
