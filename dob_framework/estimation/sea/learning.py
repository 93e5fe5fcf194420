"""Fitting the bands to the spectrum, a little at each block.

The fit maximises Whittle's likelihood over the bands' intensities, by multiplicative updates, which
keep them positive. The work is counted in blocks and not in time, so that no sample waits for a
whole fit, and a replay learns exactly what the node did.
"""

from collections.abc import Generator
from typing import NamedTuple, cast

import numpy as np

from dob_framework.estimation.blocks import Block
from dob_framework.estimation.linear import Array
from dob_framework.estimation.sea import bands
from dob_framework.estimation.sea.spectrum import Record, Spectrum

LEAST_BLOCKS = 64
_ROUNDS = 16
_FLOOR = 1e-3  # of the spectrum at a band's frequency: lets a band that has died come back
_LEAST_WALK = (8e-5) ** 2  # (m/s²)² a second
_RISE = (1.5, 4.0)  # over the valley, from which a band is in part, and wholly, waves
_SIGNIFICANT, _CLEAR = 0.7, 2.5  # over the noise: a band starts to count, and can be waves
_CHANCE = 2.0  # standard deviations


class Fit(NamedTuple):
    """Arrays are (axes, bands), unless they say otherwise."""

    intensity: Array
    waves: Array  # how far each band counts as waves, from 0 to 1
    spectrum: Spectrum
    force: Array  # (axes, bins): the fitted spectrum, without the noise


class Learner:
    def __init__(self, arm: float, rest: int, growth: float = 0.125) -> None:
        """A fit is due when the record has grown by the share `growth`, or by `rest` blocks."""
        self._record, self._rest, self._growth = Record(), rest, growth
        self._least_walk = _LEAST_WALK / np.array([1.0, 1.0, arm**2])
        self._due = LEAST_BLOCKS + 1
        self._work: Generator[None, None, Fit] | None = None
        self.fit: Fit | None = None

    def __getstate__(self) -> dict[str, object]:
        """A generator cannot be copied, so a copy starts its fit anew."""
        return self.__dict__ | ({"_work": None, "_due": 0} if self._work else {})

    def add(self, block: Block) -> Fit | None:
        """Return a new fit when one is ready."""
        record = self._record
        record.add(block)
        if self._work is None:
            if record.count < self._due:
                return None
            self._work, self._due = (
                self._fit(),
                record.count + min(round(record.count * self._growth), self._rest),
            )
        try:
            next(self._work)
        except StopIteration as done:
            self._work, self.fit = None, cast(Fit, done.value)
            return self.fit
        return None

    def _fit(self) -> Generator[None, None, Fit]:
        spectrum = yield from self._record.spectrum()
        omega, count, power, noise, _, step, *_ = spectrum
        yield
        # The balance is a mean over a step, which takes a little off the fast bands.
        shapes = bands.spectra(omega) * np.sinc(omega * step / (2 * np.pi)) ** 2
        shapes[0.8 * omega[-1] < bands.FREQUENCY] = 1e-30
        # Each band starts at the height that the spectrum has around it.
        reach = shapes / shapes.max(1, keepdims=True)
        reach = reach**4 * (0.8 * omega[-1] > bands.FREQUENCY)[:, None]
        level = (power + noise) @ reach.T / ((reach * shapes).sum(1) + 1e-300)
        intensity, floor = 0.3 * level, _FLOOR * level
        floor[:, 0] = np.maximum(floor[:, 0], self._least_walk)
        weighted = (shapes * count).T
        for done in range(_ROUNDS):
            if done % 2 == 0:
                yield
            inverse = 1 / (intensity @ shapes + noise)
            gain = (power * inverse * inverse) @ weighted / (inverse @ weighted)
            intensity = np.maximum(intensity * gain, floor)
        yield
        intensity[:, bands.FIRST_WAVE :] *= _significance(intensity, spectrum)[:, 1:]
        yield
        return Fit(intensity, _waves(intensity, spectrum), spectrum, intensity @ shapes)


_FREQUENCY = bands.FREQUENCY[bands.FIRST_WAVE - 1 :]
_AT_BANDS = bands.spectra(_FREQUENCY)


def _at_bands(intensity: Array, spectrum: Spectrum) -> tuple[Array, Array, Array]:
    """The force, the noise, and the factor that chance can put on a spectrum of so few lines."""
    noise = np.array([np.interp(_FREQUENCY, spectrum.omega, row) for row in spectrum.noise])
    lines = _FREQUENCY / spectrum.omega[0] / 2
    return intensity @ _AT_BANDS, noise, np.exp(_CHANCE / np.sqrt(lines))


def _significance(intensity: Array, spectrum: Spectrum) -> Array:
    """Near 0 for a band that is lost in the noise: it would only pass that noise on as force."""
    force, noise, chance = _at_bands(intensity, spectrum)
    return np.asarray(1 / (1 + np.minimum(_SIGNIFICANT * chance * noise / force, 10.0) ** 4))


def _waves(intensity: Array, spectrum: Spectrum) -> Array:
    """Gusts and drift fall off with frequency. Waves are what rises again, and all beyond it.

    A steady wind swings around a vessel that turns, so a rise near the yaw rate does not count.
    """
    force, noise, chance = _at_bands(intensity, spectrum)
    floor = np.where(2 * spectrum.turning > _FREQUENCY, np.inf, (force + noise) * chance**0.5)
    rise = (force - _CLEAR * chance * noise) / (chance * np.minimum.accumulate(floor, 1))
    rise[:, -1] = 0.0  # the fastest band also takes any noise that the meter has missed
    share = np.interp(np.log(np.maximum.accumulate(rise.clip(1.0), 1)), np.log(_RISE), (0.0, 1.0))
    return np.hstack([np.zeros((3, bands.FIRST_WAVE - 1)), share])
