"""The pipeline's steps, as the calm motion's filter takes them."""

from copy import deepcopy
from math import nan, sin
from typing import TYPE_CHECKING, Any

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.sample import Sample
from dob_framework.errors import InputError
from dob_framework.estimation.adaptive import Adaptive
from dob_framework.estimation.aiding.measurement import POSE
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.estimators import core
from dob_framework.products.calm.filter import MISSED, CalmFilter, Fix
from dob_framework.products.calm.motion import Calm
from dob_framework.products.calm.swell import Swell, SwellReader
from dob_framework.vectors import HUGE, ZERO, rotate

if TYPE_CHECKING:
    from dob_framework.pipeline.pipeline import Pipeline

_LATE = 0.3  # s by which a network may hold a message back, on any vessel
_NO_VELOCITY = (
    causes.NO_VELOCITY,
    causes.STALE_VELOCITY,
    causes.FROZEN,
    causes.ZEROED,
    causes.NO_ATTITUDE,
    causes.IMPLAUSIBLE_VELOCITY,
)


class Calming:
    """`calm` is None until there is a position, and while two inputs disagree."""

    def __init__(self, pipeline: "Pipeline") -> None:
        if (name := pipeline.settings.estimator) != "adaptive":
            raise InputError(f"wave_filter needs the adaptive estimator, not {name}")
        self._pipeline, self._reader = pipeline, SwellReader()
        self._thrust = pipeline.conditioner.intake.another_thrust()  # for when no sample comes
        self.forget()

    def forget(self) -> None:
        self._filter: CalmFilter | None = None
        self.calm: Calm | None = None
        self._coasted: CalmFilter | None = None  # its copy, carried on while no sample comes
        self._fixed_at, self._last = nan, Swell(ZERO, ZERO)

    def add(self, sample: Sample, estimate: Estimate) -> Estimate:
        """Return the estimate with the slow force that goes with the calm motion."""
        pipeline, t, fix = self._pipeline, sample.t - sample.age, self._fix(sample)
        if sample.cause == causes.DOUBTFUL_STAMP:
            self.coast(sample.t)
            return estimate
        # Unless the estimator has lost the thread too, it knows better what happened meanwhile.
        if self._coasted and self._coasted.t < t and (sample.cause or not sample.dt):
            self._filter = self._coasted
        self._coasted, self._thrust.nu = None, sample.nu
        self._thrust.skip_to(t)
        conditioner, since = pipeline.conditioner, t - self._filter.t if self._filter else 0.0
        if pipeline.monitor.cause or (sample.first and not 0 < since < conditioner.restart_after):
            self._filter = self.calm = None
        if (calm := self._filter) is None:
            if not (fix and fix.position) or pipeline.monitor.cause:
                return estimate
            pose = (*fix.position, fix.heading)
            calm = self._filter = CalmFilter(pipeline.vessel, t, pose, sample.nu)
        hull = calm.hull = (pipeline.environment or pipeline).vessel.hull
        blind = sample.cause in _NO_VELOCITY or since > conditioner.velocity_timeout
        swell = None if blind else self._swell(sample)
        slow = hull.acceleration(0.0, 0.0, 0.0, estimate.slow) if estimate.valid else None
        touching = pipeline.detector.touching
        if touching and pipeline.detector.in_force:  # the hull's model does not hold
            calm.sea, swell = 0.0, swell and swell._replace(frequency=0.0)
        self._step(calm, sample.t, t, sample.thrust, swell, slow, fix)
        smoothed = self.calm and slow and calm.sea and not touching
        return estimate._replace(slow=calm.slow) if smoothed else estimate

    def coast(self, t: float) -> bool:
        """No sample has come by t. Return whether that is a gap, in which the model carries on."""
        conditioner, calm = self._pipeline.conditioner, self._filter
        if not (calm and (last := conditioner.sample) and last.t < t):
            return False
        if t - (self._coasted or calm).t > conditioner.restart_after:
            self.calm = None  # too far ahead to say, and the stamp may be wild
            return False
        if t - last.t <= max(MISSED * calm.interval, _LATE):
            self.calm = calm.at(t)
            return False
        if (until := t - last.age) > self._thrust.now:
            tau, cause = self._thrust.advance(until)
            self._coasted = self._coasted or deepcopy(calm)
            self._step(self._coasted, t, until, None if cause else tau, None, None, None)
        return True

    def _step(self, calm: CalmFilter, stamp: float, *heard: Any) -> None:
        """Input that no vessel could give may blow the model up, and it then starts afresh."""
        try:
            calm.step(*heard)
            motion = calm.at(stamp)
            sound = sum(map(abs, (*motion.pose, *motion.velocity, *motion.pose_variance))) < HUGE
        except (ArithmeticError, ValueError):
            sound = False
        if not sound:
            self.forget()
            return
        if motion.coasting and not (self.calm and self.calm.coasting):
            self._pipeline.health.events["position dropped out"] += 1
        self.calm = motion

    def _swell(self, sample: Sample) -> Swell:
        """While the filter cannot follow, the velocity is taken as it was measured."""
        pipeline = self._pipeline
        adaptive = None if sample.cause else core(pipeline.estimator)
        twin = pipeline.estimators.twin
        if isinstance(adaptive, Adaptive) and (swell := self._reader.read(adaptive, twin)):
            self._last = swell
            return swell
        return self._last._replace(velocity=sample.nu, way=ZERO, speed=ZERO)

    def _fix(self, sample: Sample) -> Fix | None:
        """The pose that has come since the last sample, at the vessel's origin."""
        intake = self._pipeline.conditioner.intake
        if intake.settings.from_position:
            for kind, (east, north, heading, *_), age, *_ in reversed(sample.measurements):
                if kind == POSE:
                    return Fix(sample.t - sample.age - age, (east, north), heading)
            return None
        frames, before = intake.frames, self._fixed_at
        t = self._fixed_at = frames.pose_time
        if t == before or sample.heading is None:
            return None
        position, heading, height = (
            frames.position(),
            frames.heading(t, 0.0) or 0.0,
            frames.sensor[2],
        )
        if position and height:
            roll, pitch = intake.tilt.angles(t, frames.every, height) or (0.0, 0.0)
            east, north, _ = rotate((height * sin(pitch), -height * sin(roll), 0.0), heading)
            position = (position[0] - east, position[1] - north)
        return Fix(t, position, heading)
