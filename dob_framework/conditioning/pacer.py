"""One sample for each IMU reading, which carries the velocities that have come since the last."""

from math import inf

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.inertial import Inertial
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.rolling import Rolling
from dob_framework.conditioning.sample import Sample
from dob_framework.conditioning.timing import NEXT, StampGuard
from dob_framework.estimation.aiding.measurement import VELOCITY, Measurement
from dob_framework.vectors import HUGE, ZERO, Vec, add, made

SILENT, OTHER_CLOCK = "is silent", "has stamps that differ from the velocity's"

_LATE = 0.25  # s by which a network may hold one topic behind another, on any vessel
_MISSED = 3.0  # readings
_SAME_INSTANT = 1e-6  # s: the rounding of a Unix time


class Pacer:
    """While the IMU is silent or left out, the velocities set the pace.

    The thrust has a history of its own here, since the velocity's runs behind by its delay.
    """

    def __init__(self, intake: Intake) -> None:
        self._intake, self._thrust = intake, intake.another_thrust()
        self.reset()

    def reset(self) -> None:
        self._inertial, self._guard = Inertial(self._intake), StampGuard()
        self._believed = self._ahead = False
        self._absence, self._readings = "", 0  # since the last velocity
        self._timeout = inf
        self._used_at = -inf  # the stamp of the last reading that was passed on
        self.restart()

    def restart(self) -> None:
        """The velocity's clock starts anew."""
        self._time: float | None = None  # of the last sample
        self._latest: Sample | None = None
        self._since = inf  # the first velocity's stamp
        self._waiting: list[Sample] = []
        self._rolling = Rolling(self._intake) if self._intake.coupled else None

    @property
    def fault(self) -> str:
        """Why the accelerometer is not in use, if that is known."""
        return self._absence or self._inertial.fault

    @property
    def in_use(self) -> bool:
        return self._time == self._used_at

    def add_plain(self, plain: Sample, timeout: float) -> Sample | None:
        """`plain` is the velocity's own sample, and `timeout` is how long that stays good."""
        t, guard, self._timeout = plain.t, self._guard, timeout
        lead = -inf if guard.last is None else guard.last - t
        self._ahead, behind = lead > timeout, lead < -max(_LATE, _MISSED * guard.interval)
        paced = self._believed and not (self._ahead or behind)
        if plain.cause == causes.DOUBTFUL_STAMP:
            return None if paced else plain
        self._since = min(self._since, t)
        self._note_absence(self._ahead or behind, abs(lead) > timeout < t - self._since)
        self._waiting = [*(each for each in self._waiting if each.t < t), plain]
        if self._time is not None and self._time - t > timeout:
            self._time = None
        if paced or (self._time is not None and t < self._time + _SAME_INSTANT):
            return None
        return self._sample(t, ())

    def add_inertial(
        self, t: float, force: Vec, attitude: Attitude, marine: bool, timeout: float
    ) -> Sample | None:
        guard, health, self._timeout = self._guard, self._intake.health, timeout
        health.received["imu"] += 1
        if not abs(t) + abs(force[0]) + abs(force[1]) + abs(force[2]) < HUGE:
            return self._drop("missing or not finite")
        before, verdict = guard.last, guard.judge(t, timeout)
        if verdict is not NEXT and verdict.dropped:
            return self._drop(verdict.value)
        dt = t - before if verdict is NEXT and before is not None else 0.0
        if dt > _LATE and guard.leapt:  # if the stamp is wrong, the filter could not go back
            return self._drop(causes.DOUBTFUL_STAMP)
        self._readings += 1
        fresh = not dt or before != self._used_at or guard.leapt
        measurement = self._inertial.measure(dt, force, attitude, marine, fresh)
        self._believed = measurement is not None
        if measurement is None or self._ahead:
            return None
        if self._time is not None and t < self._time + _SAME_INSTANT:
            return None
        self._used_at = t
        return self._sample(t, (measurement,))

    def _note_absence(self, absent: bool, lasting: bool) -> None:
        if not absent:
            self._absence = ""
        elif lasting:
            self._absence = OTHER_CLOCK if self._readings else SILENT
            text = f"the accelerometer {self._absence}"
            remedy = "stamp both from one clock" if self._readings else "check imu_topic"
            self._intake.health.warn(text, f"{text}, so the estimate goes on without it: {remedy}")
        self._readings = 0

    def _drop(self, cause: str) -> Sample | None:
        self._intake.health.dropped[f"imu: {cause}"] += 1
        return None

    def _sample(self, t: float, inertial: tuple[Measurement, ...]) -> Sample:
        waiting, thrust, first = self._waiting, self._thrust, self._time is None
        dt, self._time = 0.0 if self._time is None else t - self._time, t
        plains: list[Sample] = []
        measurements: list[Measurement] = []
        cause = ""
        while waiting and waiting[0].t - waiting[0].age < t + _SAME_INSTANT:
            plain = self._latest = waiting.pop(0)
            plains.append(plain)
            cause, first = cause or plain.cause, first or plain.first
            if not plain.cause:
                age = max(t - plain.t + plain.age, 0.0)
                own = plain.measurements or (Measurement(VELOCITY, plain.nu),)
                measurements += [each._replace(age=each.age + age) for each in own]
        if (latest := self._latest) is None:
            nu, air, cause = ZERO, None, causes.NO_VELOCITY
        else:
            nu, air, cause = latest.nu, latest.air, cause or latest.cause
            cause = causes.STALE_VELOCITY if t - latest.t > self._timeout else cause
        thrust.nu = nu
        if 0.0 < dt <= self._timeout and t > thrust.now:
            tau, fault = thrust.advance(t)
        else:
            thrust.skip_to(t)
            tau, fault = ZERO, causes.GAP if dt else causes.WARMING_UP
        rolling, fault = self._rolling.until(t, fault) if self._rolling else (ZERO, fault)
        cause, heading = cause or fault, self._intake.frames.heading(t, nu[2])
        known = None if cause else add(tau, rolling)
        carried = ((*measurements, *inertial), tuple(plains), rolling, thrust.parts, thrust.pushes)
        return made(Sample, (t, nu, known, heading, dt, cause, first, 0.0, air, *carried))
