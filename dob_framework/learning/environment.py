"""The learnt model at each sample: the force that it foretells, and the doubt that it leaves.

The estimator is told that force as if it were thrust, so it has only the rest to find.
"""

import cmath
import math
import operator
from dataclasses import replace

import numpy as np

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import Health
from dob_framework.estimation.base import Output
from dob_framework.learning.fitting import balance
from dob_framework.learning.fitting.air import air_matrix, air_terms
from dob_framework.learning.fitting.values import HULL
from dob_framework.learning.fitting.weather import AIR, CURRENT, mean_wind
from dob_framework.learning.fitting.windows import products
from dob_framework.learning.learner import Learner
from dob_framework.learning.model.belief import Model
from dob_framework.learning.model.keeper import Keeper
from dob_framework.learning.model.thrust import EachThruster, WholeWrench
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec, add, blend, made, scaled
from dob_framework.vessel.vessel import Vessel

# For a vessel of 5 m.
_HANDOVER = 8.0  # s in which a new model takes over from the last
_MEAN_WIND = 20.0  # s over which the wind is averaged, to stand in for a silent anemometer
_DOUBT_EVERY = 0.19  # s
_ROUGH_SHARE = 0.03
_WHITE = 3.0  # the power of a second difference over that of noise which lasts about as long


class Environment:
    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self._keeper = Keeper(vessel, settings, health) if settings.memory else None
        known = self._keeper.recalled if self._keeper else None
        trimmed = settings.reads_thrusters
        self._learner, self._scale = Learner(vessel, trimmed, known), vessel.time_scale
        self._thrust = EachThruster(vessel) if trimmed else WholeWrench(vessel)
        self._take(self._learner.model)
        self._announced: Model | None = None  # the model that `add` last told of
        self.foretold = ZERO  # at the last sample
        self.unlogged = ZERO  # the thrust that acted over its step, less the sample's own
        self.mean_foretold = ZERO  # over that step, and with that thrust
        self.doubt: tuple[float, ...] = (0.0,) * 9  # the covariance from the hull's uncertainty
        self.wind: Vec | None = None  # the air's force, while it is known
        self.current: tuple[float, float] | None = None  # in the world frame, likewise
        self._mean_wind: complex | None = None  # over ground, in the world frame
        self._recent: list[Vec] = []
        self._rough = ZERO
        self._offset, self._had_air, self._doubted_at = ZERO, False, -math.inf

    def close(self) -> None:
        """No more samples will come."""
        if self._keeper and self._learner.has_learnt:
            self._keeper.close(self._learner.knowledge)

    def _take(self, model: Model) -> None:
        self.model = model
        self.vessel = replace(self._thrust.take(model.values), hull=model.hull)
        self._weather = [] if model.weather is None else model.weather.tolist()
        self._by_air = [] if model.weather is None else air_matrix(model.weather[AIR]).T.tolist()
        self._current = complex(*self._weather[CURRENT])
        # From ν̇, the products and the thrust's slopes to the force of each independent error.
        errors = balance.TABLE @ model.root[:HULL]
        by_thrust = -np.einsum("ve,ab->vabe", model.root[self._thrust.fitted], np.eye(3))
        errors = np.concatenate((errors, by_thrust.reshape(-1, *errors.shape[1:])))
        self._errors = errors.reshape(len(errors), -1)

    def add(self, sample: Sample) -> bool:
        """Return whether the vessel has changed."""
        learner = self._learner
        learner.add(sample)
        renewed = learner.model is not self._announced
        if renewed:
            self._announced = learner.model
            self._take(learner.model)
        if self._keeper and learner.has_learnt:
            self._keeper.offer(sample.t, learner.knowledge)
        force, before = self._foretell(sample), self.foretold
        if renewed or self._had_air != bool(sample.air):  # the estimator must meet no step
            self._offset, self._had_air = add(before, force, -1.0), bool(sample.air)
        elif sample.dt > 0:
            fading = math.exp(-sample.dt / (_HANDOVER * self._scale))
            self._offset = scaled(self._offset, fading)
        self.foretold = add(force, self._offset)
        self.unlogged = self._thrust.advance(sample)
        self.mean_foretold = add(blend(before, self.foretold, 0.5), self.unlogged)
        return renewed

    def as_learnt(self, sample: Sample) -> Sample:
        """With the thrust that the learnt gains give, for checks that judge only the rest."""
        gained = self._thrust.gained(sample)
        plain = tuple(map(self._thrust.gained, sample.velocities))
        return gained._replace(velocities=plain) if plain else gained

    def _foretell(self, sample: Sample) -> Vec:
        model, weather, maker = self.model, self._weather, self._learner.maker
        self.wind = self.current = None
        (u, v, _), current, to_body = sample.nu, self._current, cmath.exp(-1j * maker.heading)
        terms = self._air_terms(sample, to_body)
        if not weather:
            return ZERO
        water = current * to_body
        force = self.vessel.hull.current_force(sample.nu, (water.real, water.imag, 0.0))
        force = add(force, mean_wind(weather, to_body, complex(u, v)))
        if model.current_known and maker.has_heading:
            self.current = (current.real, current.imag)
        if terms:
            a, b, c, d, e = terms
            x, y, n = [a * f + b * g + c * h + d * i + e * j for f, g, h, i, j in self._by_air]
            force = add(force, (x, y, n))
            self.wind = (x, y, n) if model.sail and sample.air else None
        return force

    def _air_terms(self, sample: Sample, to_body: complex) -> tuple[float, ...]:
        """Of the anemometer's reading, or else of the last mean wind as the vessel now meets it."""
        mean, speed = self._mean_wind, complex(*sample.nu[:2])
        if sample.air:
            wind = (complex(*sample.air) + speed) / to_body
            share = abs(sample.dt) / (abs(sample.dt) + _MEAN_WIND * self._scale)
            self._mean_wind = wind if mean is None else mean + share * (wind - mean)
            return self._learner.maker.air
        if mean is None:
            return ()
        air = mean * to_body - speed
        return air_terms((air.real, air.imag))

    def _roughness(self) -> Vec:
        """The variance that sensor noise gives the foretold force, from second differences."""
        self._recent = [*self._recent[-2:], self.foretold]
        if len(self._recent) == 3:
            a, b, c = self._recent
            x, y, n = add(add(a, c), b, -2.0)
            power = (x * x / _WHITE, y * y / _WHITE, n * n / _WHITE)
            self._rough = blend(self._rough, power, _ROUGH_SHARE)
        return self._rough

    def complete(self, sample: Sample, output: Output) -> Output:
        """Add the foretold force and the hull's uncertainty to what the estimator found."""
        force, slow = add(output.force, self.foretold), add(output.slow, self.foretold)
        if abs(sample.t - self._doubted_at) >= _DOUBT_EVERY * self._scale:
            tau = add(sample.tau or ZERO, self.unlogged)
            rate = self.vessel.hull.acceleration(*sample.nu, add(force, tau))
            slopes = self._thrust.slopes()
            errors = np.dot((*rate, *products(*sample.nu), *slopes), self._errors).reshape(3, -1)
            (a, b, c), (_, d, e), (_, _, f) = errors.dot(errors.T).tolist()
            x, y, n = self._roughness()
            self.doubt, self._doubted_at = (a + x, b, c, b, d + y, e, c, e, f + n), sample.t
        covariance = tuple(map(operator.add, output.covariance or (), self.doubt))
        return made(Output, (force, slow, *output[2:5], covariance, *output[6:]))
