"""Conditioned sample -> estimator -> judged estimate."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.conditioner import Conditioner, Sample
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.thrust import Slots
from dob_framework.errors import InputError
from dob_framework.estimation.aiding.measurement import Innovation
from dob_framework.estimation.base import Estimator, Output, Sea
from dob_framework.estimation.significance import FALSE_ALARMS
from dob_framework.monitoring.events.event import Event
from dob_framework.pipeline.estimate import Estimate, in_world
from dob_framework.pipeline.products import Products
from dob_framework.products.calm.motion import Calm
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec, add, made
from dob_framework.vessel.vessel import Vessel

if TYPE_CHECKING:
    from dob_framework.learning.environment import Environment

_EITHER = "thruster or weather"  # a kind of warning
_EVENT = "event"  # why a sample is kept from the learner and the checks


class Pipeline:
    """Estimates are in ROS axes. Between calls, `sample` and `estimator` show the last step."""

    def __init__(
        self,
        vessel: Vessel,
        settings: Settings,
        conditioner: Conditioner | None = None,
        false_alarms: float = FALSE_ALARMS,
    ) -> None:
        # Not at the top: numpy must not load with the package, before its threads can be limited.
        from dob_framework.monitoring.events.detector import Detector
        from dob_framework.pipeline.calming import Calming
        from dob_framework.pipeline.estimators import Estimators

        if settings.learn and settings.estimator != "adaptive":
            raise InputError(f"learn needs the adaptive estimator, not {settings.estimator}")
        self.vessel, self.settings, self._weight = vessel, settings, vessel.weight
        self.conditioner = conditioner or Conditioner(vessel, settings, Health())
        self.health = self.conditioner.intake.health
        self.estimators = Estimators(vessel, false_alarms)
        self._unobserved = 0.0  # s since the estimator last learnt anything
        self._age = 0.0
        self.calming = Calming(self) if settings.wave_filter else None
        self.detector = Detector(vessel, settings.accelerometer, false_alarms)
        self.events: list[Event] = self.detector.events  # the latest; one that ends is replaced
        self.shares = self.detector.shares  # of its force, that each thruster has left
        self.products = Products(self)
        self.forget()

    @property
    def sample(self) -> Sample | None:
        return self.conditioner.sample

    @property
    def sea(self) -> Sea | None:
        return self.estimator.sea if self.estimator else None

    @property
    def innovations(self) -> dict[str, Innovation]:
        """The latest of each kind of measurement. Only `adaptive` has any."""
        return self.estimators.innovations(self.estimator)

    @property
    def calm(self) -> Calm | None:
        return self.calming.calm if self.calming else None

    def reset(self) -> None:
        """Forget everything but the counts."""
        self.conditioner.reset()
        self.forget()

    def forget(self) -> None:
        """Start again from the vessel file, with the thrust and the clock as they are."""
        from dob_framework.monitoring.monitor import Monitor

        self.monitor = Monitor(self.conditioner)
        if self.calming:
            self.calming.forget()
        self.detector.reset()
        self.environment: Environment | None = None
        if self.settings.learn:
            from dob_framework.learning import environment  # scipy is slow to load

            self.environment = environment.Environment(self.vessel, self.settings, self.health)
            self.estimators.use(None, self.vessel)
        self.restart_estimator()

    def close(self) -> None:
        """No more samples will come."""
        self.monitor.finish()
        if self.environment:
            self.environment.close()

    def restart_estimator(self) -> None:
        """Warm up anew, and keep what has been learnt of the vessel."""
        self.estimator: Estimator | None = None
        self._held_until, self._held_for = -math.inf, causes.WARMING_UP

    def save_vessel(self, output: Path) -> None:
        if self.environment is None:
            raise InputError("there is no learnt vessel to save: set learn")
        from dob_framework.learning.saving import save_learnt

        save_learnt(self.environment, self.settings.vessel, output)

    def retune(self, settings: Settings) -> None:
        """Adopt new values of the live parameters."""
        if len(settings.tuning().gains) != len(self.settings.tuning().gains):
            self.restart_estimator()
        self.settings = settings
        self.conditioner.adopt(settings)
        self.estimators.retune(self.estimator, settings)

    def add_thrust(self, t: float, values: Sequence[float], slots: Slots | None = None) -> None:
        self.conditioner.intake.add_thrust(t, values, slots)

    def add_pose(self, t: float, heading: float, position: Position | None = None) -> None:
        self.conditioner.intake.add_pose(t, heading, position)

    def add_velocity(self, t: float, twist: Vec) -> Estimate | None:
        """Return the estimate at t, or None if the sample is dropped."""
        sample = self.conditioner.add_velocity(t, twist)
        return sample and self.estimate(sample)

    def estimate(self, sample: Sample) -> Estimate:
        estimate = self._weigh(sample)
        if self.calming:
            estimate = self.calming.add(self._known or sample, estimate)
        self.products.add(sample, estimate)
        return estimate

    def _weigh(self, sample: Sample) -> Estimate:
        self._known: Sample | None = None  # with all the force that the events make known
        t, _, _, heading, _, cause, first, age, *_ = sample
        if first:
            self.restart_estimator()
            self.detector.reset()
        if cause == causes.DOUBTFUL_STAMP:  # nothing is learnt from it, and nothing is lost
            return self.not_valid(t, None, cause, heading)
        if age != self._age:
            self._age = age
            self.estimators.look_ahead(self.estimator, age)
        monitor, environment = self.monitor, self.environment
        used = allowed = self.detector.allowing(sample)
        if (reaction := self.detector.foretell(used)) is not ZERO and used.tau:
            used = used._replace(tau=add(used.tau, reaction))
        self._known = used
        if monitor.cause:  # nothing may be learnt from inputs that disagree
            used = used.refused(monitor.cause)
        output, cause = (
            self._learn(environment, used)
            if environment
            else self._estimate(used, used.tau or ZERO)
        )
        if self.settings.estimator == "adaptive":
            output = self._detect(sample, output, not cause)
        elif sample.measurements and output and self.estimators.blow(self.estimator)[1]:
            cause, allowed = causes.VELOCITY_JUMP, allowed.refused(causes.VELOCITY_JUMP)
            monitor.excuse()
        force = output.force if output and output.settled else None
        if self.detector.touching:  # the hull does not answer the thrust, and no input is to blame
            allowed, force, self.conditioner.intake.acted = allowed.refused(_EVENT), None, None
        doubt = monitor.add(environment.as_learnt(allowed) if environment else allowed, force)
        estimate = self._judge(t, output, monitor.cause or cause, heading, doubt)
        if environment and estimate.valid:
            return estimate._replace(wind=environment.wind, current=environment.current)
        return estimate

    def _detect(self, sample: Sample, output: Output | None, sound: bool) -> Output | None:
        """Look for events, and put a hold's reaction in the force but not in its slow part."""
        detector, (watched, blow) = self.detector, self.estimators.blow(self.estimator)
        slow = output.slow if output and output.settled and sound else None
        weather, reaction, touching = detector.weather, detector.reaction, detector.touching
        if (shift := detector.add(sample, slow, blow)) != ZERO:
            self.estimators.shift(self.estimator, shift)
        if detector.touching and not touching:
            self.monitor.excuse()
        if doubt := detector.doubt:
            self.health.warn(_EITHER, doubt)
        elif _EITHER in self.health.warnings and min(self.shares) < 1.0:  # it was the thruster
            del self.health.warnings[_EITHER]
        self.conditioner.allow_blows(watched, bool(blow))
        if output and (weather := detector.weather or weather):
            return output._replace(force=add(output.force, reaction), slow=weather)
        return output

    def _learn(self, environment: "Environment", sample: Sample) -> tuple[Output | None, str]:
        for plain in sample.velocities if self.settings.accelerometer else (sample,):
            fit = self.conditioner.knows_velocity and not self.detector.busy
            if environment.add(plain if fit else plain.refused(_EVENT)):
                self.estimators.use(self.estimator, environment.vessel)
                self.conditioner.intake.windage.hull = environment.vessel.hull
                self.monitor.hull = self.estimators.twin.vessel.hull
            self.conditioner.allow_thrust(plain.t, environment.unlogged)
        tau = add(sample.tau or ZERO, environment.mean_foretold)
        output, cause = self._estimate(sample, tau)
        return output and environment.complete(sample, output), cause

    def _estimate(self, sample: Sample, tau: Vec) -> tuple[Output | None, str]:
        dt, nu, cause = sample.dt, sample.nu, sample.cause
        self._unobserved = self._unobserved + max(dt, 0.0) if cause else 0.0
        if cause == causes.IMPLAUSIBLE_VELOCITY:
            self.estimator = None
            return None, cause
        if self.estimator is None or (cause and self._unobserved > self.conditioner.restart_after):
            self.estimator = self.estimators.build(self.settings, nu, self.conditioner.kinds)
            self._unobserved = 0.0
            self.estimators.look_ahead(self.estimator, self._age)
            return None, cause or causes.WARMING_UP
        if cause:
            self.estimator.skip(max(dt, 0.0), nu)
            return None, cause
        try:
            output = self.estimator.step(dt, nu, tau, sample.measurements)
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
        self, t: float, output: Output | None, cause: str, heading: float | None, doubt: str
    ) -> Estimate:
        """After any fault, stay not valid for `warmup`, and until the estimator has settled."""
        if cause:
            warmup = self.settings.time("warmup", self.vessel.time_scale).least
            self._held_until = t + warmup - 1e-4
            lingers = cause in (causes.GAP, causes.VELOCITY_JUMP, causes.IMPLAUSIBLE_FORCE)
            self._held_for = cause if lingers else causes.WARMING_UP
        elif t < self._held_until:
            cause = self._held_for
        elif doubt:
            cause = doubt
        elif output and output.settled:
            force, slow, _, noise, stage, covariance = output
            world = in_world(force, heading)
            return made(
                Estimate, (t, force, True, "", slow, covariance, stage, noise, world, None, None)
            )
        return self.not_valid(t, output, cause or causes.WARMING_UP, heading)

    def not_valid(
        self, t: float, output: Output | None, cause: str, heading: float | None
    ) -> Estimate:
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
