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
from dob_framework.learning.fitting.air import air_matrix
from dob_framework.learning.fitting.weather import AIR, CURRENT, mean_wind
from dob_framework.learning.learner import Learner
from dob_framework.learning.model import Model
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec, add, blend, made, scaled
from dob_framework.vessel.vessel import Vessel

# For a vessel of 5 m.
_HANDOVER = 8.0  # s in which a new model takes over from the last
_DOUBT_EVERY = 0.19  # s
_ROUGH_SHARE = 0.03
_WHITE = 3.0  # the power of a second difference over that of noise which lasts about as long


class Environment:
    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self._start = self.vessel = vessel
        self._learner, self._scale = Learner(vessel), vessel.time_scale
        self._take(self._learner.model)
        self.foretold = self.mean_foretold = ZERO  # at the last sample, and over its step
        self.doubt: tuple[float, ...] = (0.0,) * 9  # the covariance from the hull's uncertainty
        self.wind: Vec | None = None  # the air's force, while it is known
        self.current: tuple[float, float] | None = None  # in the world frame, likewise
        self._recent: list[Vec] = []
        self._rough = ZERO
        self._offset, self._had_air, self._doubted_at = ZERO, False, -math.inf

    def close(self) -> None:
        """No more samples will come."""

    def _take(self, model: Model) -> None:
        self.model, self.vessel = model, replace(self._start, hull=model.hull)
        self._weather = [] if model.weather is None else model.weather.tolist()
        self._by_air = [] if model.weather is None else air_matrix(model.weather[AIR]).T.tolist()
        self._current = complex(*self._weather[CURRENT])
        # From ν̇ and the products to the force of each independent error of the hull.
        self._errors = (balance.TABLE @ model.root).reshape(len(balance.TABLE), -1)

    def add(self, sample: Sample) -> bool:
        """Return whether the vessel has changed."""
        self._learner.add(sample)
        renewed = self._learner.model is not self.model
        if renewed:
            self._take(self._learner.model)
        force, before = self._foretell(sample), self.foretold
        if renewed or self._had_air != bool(sample.air):  # the estimator must meet no step
            self._offset, self._had_air = add(before, force, -1.0), bool(sample.air)
        elif sample.dt > 0:
            fading = math.exp(-sample.dt / (_HANDOVER * self._scale))
            self._offset = scaled(self._offset, fading)
        self.foretold = add(force, self._offset)
        self.mean_foretold = blend(before, self.foretold, 0.5)
        return renewed

    def _foretell(self, sample: Sample) -> Vec:
        model, weather, maker = self.model, self._weather, self._learner.maker
        self.wind = self.current = None
        if not weather:
            return ZERO
        (u, v, _), current, to_body = sample.nu, self._current, cmath.exp(-1j * maker.heading)
        water = current * to_body
        force = model.hull.current_force(sample.nu, (water.real, water.imag, 0.0))
        force = add(force, mean_wind(weather, to_body, complex(u, v)))
        if model.current_known and maker.has_heading:
            self.current = (current.real, current.imag)
        if sample.air:
            a, b, c, d, e = maker.air
            x, y, n = [a * f + b * g + c * h + d * i + e * j for f, g, h, i, j in self._by_air]
            force, self.wind = add(force, (x, y, n)), (x, y, n) if model.wind_known else None
        return force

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
            rate = self.model.hull.acceleration(*sample.nu, add(force, sample.tau or ZERO))
            errors = np.array(rate + balance.products(*sample.nu)).dot(self._errors).reshape(3, -1)
            (a, b, c), (_, d, e), (_, _, f) = errors.dot(errors.T).tolist()
            x, y, n = self._roughness()
            self.doubt, self._doubted_at = (a + x, b, c, b, d + y, e, c, e, f + n), sample.t
        covariance = tuple(map(operator.add, output.covariance or (), self.doubt))
        return made(Output, (force, slow, *output[2:5], covariance, *output[6:]))
