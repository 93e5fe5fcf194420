"""`adaptive`: one Kalman filter that sees every sensor, and tunes itself."""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

from dob_framework.estimation.aiding.channel import SPAN, UNHEARD, Channel, Observation
from dob_framework.estimation.aiding.measurement import VELOCITY, Innovation, Measurement
from dob_framework.estimation.aiding.sensor import Sensor
from dob_framework.estimation.aiding.sensors import SENSORS
from dob_framework.estimation.base import LEAST_SAMPLES, Output, Sea
from dob_framework.estimation.filter.blows import Blow, Blows
from dob_framework.estimation.filter.kalman import GATE, Kalman, Update
from dob_framework.estimation.filter.readout import Readout, force_covariance
from dob_framework.estimation.filter.smoother import Entry
from dob_framework.estimation.filter.steps import MOMENTS, Step, Steps
from dob_framework.estimation.models.jolt import Jolt
from dob_framework.estimation.models.motion import Motion
from dob_framework.estimation.models.stack import LEVEL, Layout
from dob_framework.estimation.significance import FALSE_ALARMS
from dob_framework.estimation.tuning.summary import summarise
from dob_framework.estimation.tuning.tuner import Beliefs, Tuner
from dob_framework.estimation.tuning.unrest import Unrest
from dob_framework.vectors import ZERO, Vec, add, made
from dob_framework.vessel.vessel import Vessel

_JUMP = 49.0  # squared standard deviations, beyond which a position is taken to have jumped
_HINTED = 6.0  # the same where the receiver says that it may have
_JUMP_MEMORY = 0.9  # for each observation. Two jumps may come close together, and no more.


class Past(NamedTuple):
    """All that is needed to go back to before a blow."""

    kalman: Kalman
    beliefs: Beliefs
    unrest: Vec
    noise: list[Vec]  # of each sensor
    present: list[Vec]  # δ, the force and its rate
    slow: Vec


class Adaptive:
    """`kinds` are the sensors to expect. The first must be one that does not drift.

    A blow is left out of all that the filter learns, and shows in `blow` until the next step.
    `gale` and `false_alarms` are those of `Blows`.
    """

    def __init__(
        self,
        vessel: Vessel,
        nu: Vec,
        kinds: Sequence[str] = (VELOCITY,),
        gale: float = 0.0,
        false_alarms: float = FALSE_ALARMS,
    ) -> None:
        self._blows = [
            Blows[Past](vessel, k, SENSORS[kind].of_distance, gale, false_alarms)
            for k, kind in enumerate(kinds)
        ]
        self.blow: Blow | None = None
        self._shifts: list[Step] = []
        self._vessel, self.motion = vessel, Motion(vessel.hull, nu, len(kinds) > 1)
        self._sensors = {kind: (SENSORS[kind](), Channel(k)) for k, kind in enumerate(kinds)}
        self._layout = layout = Layout(vessel, [SENSORS[kind] for kind in kinds])
        self.tuner = Tuner(layout, self._sensors[kinds[0]][0].rounding)
        self._steps = Steps(layout.scale)
        self._jumps, self._jolt = 0.0, Jolt(vessel)
        self._unrest = Unrest()
        self.journal: list[Entry] | None = None  # give it a list, to keep what the smoother needs
        self._kalman: Kalman | None = None
        self._readout = Readout(self.tuner.model)
        self._latest: dict[int, tuple[Observation, Update]] = {}
        self._updates, self._lost = 0, False  # by the first sensor; since the last of any
        self._time, self._force, self._rate, self._slow, self._noise = 0.0, ZERO, ZERO, ZERO, ZERO
        self._covariance: tuple[float, ...] = (0.0,) * 9

    @property
    def sea(self) -> Sea | None:
        return summarise(self.tuner.model, self._vessel)

    @property
    def innovations(self) -> dict[str, Innovation]:
        kinds, found = list(self._sensors), {}
        for sensor, (observation, update) in self._latest.items():
            x, y, n = (nan if each >= UNHEARD else 1.0 for each in observation.variance)
            (u, v, r), (a, b, c) = update.errors[:, 0, 0].tolist(), update.expected
            ratio = (x * u * u / a / GATE, y * v * v / b / GATE, n * r * r / c / GATE)
            found[kinds[sensor]] = Innovation(
                (-x * u, -y * v, -n * r), (x * a, y * b, n * c), ratio
            )
        return found

    @property
    def kalman(self) -> Kalman | None:
        return self._kalman

    @property
    def watchful(self) -> bool:
        return self._blows[0].ready

    def use(self, vessel: Vessel) -> None:
        """Go on with a better model of the same vessel."""
        self._vessel, self.motion.hull = vessel, vessel.hull

    def look_ahead(self, age: float) -> None:
        """From now on, give the force `age` seconds after each step."""
        self._readout = Readout(self.tuner.model, age)

    def shift(self, force: Vec) -> None:
        """From now on, that much of what was taken for the slow force is given as thrust."""
        if kalman := self._kalman:
            self.tuner.stepped(kalman.time)
            steps, motion = self.motion.hull.acceleration(*ZERO, force), self.motion
            motion.force, self._force = add(motion.force, steps, -1), add(self._force, steps, -1)
            self._slow = add(self._slow, force, -1)
            for blows in self._blows:
                blows.restart()
            for axis, step in enumerate(steps):
                kalman.states[axis, LEVEL, 0] -= step
                kalman.covariance[axis, LEVEL, LEVEL] += step * step
                self._shifts.append(Step(axis, kalman.time, step * step))

    def skip(self, dt: float, nu: Vec) -> None:
        for blows in self._blows:
            blows.restart()
        self.motion.skip(dt, nu)
        self._latest.clear()
        self._lost = True
        for _, channel in self._sensors.values():
            channel.restart()

    def step(
        self, dt: float, nu: Vec, tau: Vec, measurements: Sequence[Measurement] = ()
    ) -> Output:
        motion = self.motion
        motion.advance(dt, tau)
        jolt, self.blow = self._jolt.step(dt, tau), None
        for blows in self._blows:
            blows.push(dt, tau)
        for measurement in measurements or (made(Measurement, (VELOCITY, nu, 0.0, False, ZERO)),):
            sensor, channel = self._sensors[measurement.kind]
            if measurement.fresh:
                channel.restart()
            elif channel.start is None:
                measurement = measurement._replace(fresh=True)
            if known := motion.before(measurement.age, sensor.of_distance):
                time = motion.time - measurement.age
                value = add(sensor.read(time, measurement, motion), known, -1.0)
                if observation := channel.add(time, value, motion.heading, jolt):
                    self._observe(observation, sensor, channel)
                    if not observation.sensor:
                        self._noise, self._updates = sensor.noise(channel), self._updates + 1
        now = motion.hull.times_mass(add(self._force, self._rate, motion.time - self._time))
        settled = self._updates >= LEAST_SAMPLES
        before = self._blows[0].before or self._blows[-1].before
        slow = before.slow if before else self._slow
        return made(Output, (now, slow, settled, self._noise, None, self._covariance))

    def _observe(self, observation: Observation, sensor: Sensor, channel: Channel) -> None:
        motion, steps, tuner = self.motion, self._steps, self.tuner
        setting = (self._lost, self._unrest.sums, motion.lean)
        observation = made(Observation, observation[:-3] + setting)
        blows = self._blows[observation.sensor]
        if blow := blows.weigh(
            observation, channel.zero, sensor.rounding.coarsest(self._vessel.arm)
        ):
            self.blow = blow
            if blow.over and blows.before:
                self._go_back(blows.before, blow.change)
                return
        kalman = self._kalman = self._kalman or Kalman(tuner.model, observation, MOMENTS + 1)
        steps.open(kalman)
        kalman.predict(observation)
        self._lost, joined = False, False
        if sensor.of_distance and observation.sensor in self._latest:
            jump, square = kalman.jump(observation)
            jumped = square > _JUMP and self._jumps < 1.0 and not observation.fresh
            self._jumps = _JUMP_MEMORY * (self._jumps + jumped)
            joined = jumped or (observation.fresh and square > _HINTED)
            if joined or observation.fresh:
                observation = channel.joined(observation, jump if joined else ZERO)
        observation = channel.metered(observation)
        if tuner.add(observation):
            kalman.adopt(tuner.model)
            self.look_ahead(self._readout.age)
        if joined:  # the record goes on without a break, but the filter learns nothing from it
            observation = observation._replace(fresh=True)
        update = kalman.update(observation)
        self._latest[observation.sensor] = (observation, update)
        state, covariance, found = steps.weigh(kalman, observation.sensor, update, self._unrest)
        for step in found:
            tuner.stepped(step.time)
            self._unrest.stepped(step.axis, step.time)
        if self._unrest.add(max(channel.period, SPAN), update.misses):
            tuner.hurry()
        if self.journal is not None:
            self.journal.append(Entry(observation, tuner.model, found + self._shifts))
        self._shifts = []
        for (each, _), states in zip(self._sensors.values(), self._layout.errors, strict=True):
            if each.drifts:
                each.adopt(state[:, states, 0].tolist())
        present, self._force, self._rate, slow, variance = self._readout.read(state, covariance)
        motion.correct(kalman.time, *present)
        self._time, self._slow = kalman.time, motion.hull.times_mass(slow)
        self._covariance = force_covariance(motion.hull, variance)
        if blows.is_due(kalman.time):
            noise = [each.variance for _, each in self._sensors.values()]
            past = Past(
                kalman.copy(state), tuner.beliefs, self._unrest.sums, noise, present, self._slow
            )
            blows.open(
                kalman.time,
                blows.forecast(tuner.model, state, channel.zero),
                observation.variance,
                past,
            )

    def _go_back(self, past: Past, change: Vec) -> None:
        """Forget all since `past`, and go on as after a gap."""
        kalman, (delta, force, _) = past.kalman, past.present
        self._kalman, self._unrest.sums = kalman, past.unrest
        self._steps = Steps(self._layout.scale, kalman.time)
        self.tuner.go_back(past.beliefs, kalman.time)
        self.look_ahead(self._readout.age)
        for (_, channel), noise in zip(self._sensors.values(), past.noise, strict=True):
            channel.go_back(noise)
        if self.journal:
            self.journal[:] = [e for e in self.journal if e.observation.time <= kalman.time]
        self.skip(0.0, add(add(self.motion.known, delta), change))
        self.motion.force = self._force = force
        self._rate, self._slow = ZERO, past.slow
