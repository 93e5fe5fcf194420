"""The cascade: observers from fast to slow, and a noise measure that picks one of them.

stage 0   raw velocity -> observer
stage 1   WMA -> observer
stage 2…  UKF, which predicts with the stage before -> observer
"""

from collections.abc import Sequence
from math import sqrt

from dob_framework.estimation.aiding.measurement import Measurement
from dob_framework.estimation.base import LEAST_SAMPLES, Output, Sea
from dob_framework.estimation.cascade.follower import Follower
from dob_framework.estimation.cascade.listener import Listener
from dob_framework.estimation.cascade.noise_level import NoiseLevel, PrintedNoiseRatio
from dob_framework.estimation.cascade.observer import Observer
from dob_framework.estimation.cascade.pace import IN_WAVES, Pace
from dob_framework.estimation.cascade.switching import StageSwitch
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.estimation.cascade.ukf import VelocityUKF
from dob_framework.estimation.cascade.wma import WeightedMovingAverage
from dob_framework.estimation.models.jolt import Jolt
from dob_framework.estimation.models.stack import Model
from dob_framework.vectors import Vec, add, made, scaled
from dob_framework.vessel.vessel import Vessel

_SETTLED = 3.0  # time constants: 5 % of the starting error is left
_CHOOSING_TIME = 1.5  # s that the noise measure needs to pick the right stage
_SHORTEST_STEP = 0.01  # s
_WEATHER_TIME = 10.0  # s: after this long unobserved, the old estimate is worth nothing


class Cascade:
    def __init__(self, vessel: Vessel, tuning: Tuning, nu: Vec) -> None:
        hull = vessel.hull
        self._arm, self._printed = vessel.arm, tuning.printed
        # A tiny α turns the kink of |r|·v at r = 0 into a spike.
        alpha = 1e-3 if tuning.printed else 1.0
        self.observers = [Observer(hull, (1.0, 1.0, 1.0), nu) for _ in tuning.gains]
        self.filters = [VelocityUKF(hull, nu, (0.0, 0.0, 0.0), alpha) for _ in tuning.gains[2:]]
        self._units = list(zip(self.filters, self.observers[2:], strict=True))
        self.ratio = PrintedNoiseRatio(tuning.window)
        self.noise_level = 0.0  # n̂
        self._level = NoiseLevel(vessel, nu, tuning.printed)
        self._switch = StageSwitch(tuning.thresholds, smooth=not tuning.printed)
        self._listener, self._follower = Listener(vessel), Follower(vessel)
        self._jolt = Jolt(vessel)
        self._watched, self._samples, self._settled = 0.0, 0, False
        self.tune(tuning)
        self.skip(0.0, nu)

    @property
    def sea(self) -> Sea | None:
        return self._follower.sea

    def tune(self, tuning: Tuning) -> None:
        """Change gains, thresholds and process noise. The estimate carries on from where it is."""
        self._tuning, self._switch.thresholds = tuning, tuning.thresholds
        self._keep(None)

    def _keep(self, pace: Pace | None) -> None:
        """Quicken the stages up to that of `pace`, and leave the later ones as they are tuned."""
        tuning = self._tuning
        last, gains, filters = pace or Pace()
        self._asked = last if last == IN_WAVES else None
        for stage, (observer, gain) in enumerate(zip(self.observers, tuning.gains, strict=True)):
            observer.tune(scaled(tuning.axis_gains, gain * gains if stage <= last else gain))
        for stage, ukf in enumerate(self.filters, 2):
            growth = (tuning.process_noise * (filters if stage <= last else 1.0)) ** 2
            ukf.process_noise = (growth, growth, growth / self._arm**2)

    def skip(self, dt: float, nu: Vec) -> None:
        self.averaged = nu
        self._velocity_wma = WeightedMovingAverage(self._tuning.window)
        self._thrust_wma = WeightedMovingAverage(self._tuning.window)
        self._level.skip(nu)
        self._listener.skip(dt)
        for observer in self.observers:
            observer.skip(nu)
        for ukf in self.filters:
            ukf.mean = nu
        needed = self._settling_time()
        watched = needed if self._settled else self._watched
        self._watched, self._settled = max(0.0, watched - needed * dt / _WEATHER_TIME), False

    def step(self, dt: float, nu: Vec, tau: Vec, poses: Sequence[Measurement] = ()) -> Output:
        return self._advance(dt, nu, tau, self._jolt.step(dt, tau))

    def _advance(self, dt: float, nu: Vec, tau: Vec, jolt: float) -> Output:
        level, follower = self._level, self._follower
        variance = level.step(dt, nu, tau, follower.hidden)
        self.noise_level = self._felt_noise() if self._tuning.follows else level.density
        if fitted := self._listen(dt, nu, jolt):
            follower.adopt(fitted)
        if self._tuning.follows and (fitted or follower.outdated(variance)):
            usual = self._switch.usual(self.noise_level)
            self._keep(follower.choose(variance, level.period, usual, self._tuning))
        self.averaged = self._velocity_wma.step(dt, nu)
        # Delaying the thrust as much as the velocity keeps a manoeuvre from passing for weather.
        averaged_tau = tau if self._printed else self._thrust_wma.step(dt, tau)

        force = self.observers[1].step(dt, self.averaged, averaged_tau)
        forces = [self.observers[0].step(dt, nu, tau), force]
        for ukf, observer in self._units:
            ukf.predict(dt, add(tau, force))
            force = observer.step(dt, ukf.correct(nu, variance), tau)
            forces.append(force)

        if self._printed:
            self.noise_level = self.ratio.step(dt, nu, self.averaged)
        force = self._switch.step(dt, self.noise_level, forces, self._asked)
        if self._tuning.follows:
            force = follower.steadied(dt, force, jolt)
        stage = self._switch.stage
        if not self._settled:
            self._settle(dt, stage)
        noise = (sqrt(variance[0]), sqrt(variance[1]), sqrt(variance[2]))
        slow = self.observers[-1].force
        if not self._printed:
            slow = self._follower.without_waves(dt, slow)
        return made(Output, (force, slow, self._settled, noise, stage, None))

    def _felt_noise(self) -> float:
        """Stage 0 averages nothing, so a rate above the one it was set for does not help it."""
        raw = self._level.spread * _SHORTEST_STEP**0.5
        return max(self._level.density, min(raw, 2 * self._tuning.thresholds[0]))

    def _listen(self, dt: float, nu: Vec, jolt: float) -> Model | None:
        return self._listener.step(dt, self._level.unexplained, nu, jolt)

    def _settle(self, dt: float, stage: int) -> None:
        """Once the chosen stage has caught up, the slower ones go on from its value."""
        self._watched += dt
        self._samples += 1
        if self._watched > self._settling_time() + 1e-4 and self._samples >= LEAST_SAMPLES:
            self._settled = True
            for observer in self.observers[stage + 1 :]:
                observer.force = self.observers[stage].force

    def _settling_time(self) -> float:
        return max(_SETTLED / min(self.observers[self._switch.stage].rates), _CHOOSING_TIME)
