"""What the sensors show of each source of noise: each sensor alone, and each against the first."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import Layout
from dob_framework.estimation.tuning.record import Series
from dob_framework.estimation.tuning.spectrum import FEWEST, Spectrum, spectrum


class View(NamedTuple):
    spectrum: Spectrum
    shape: Array  # (axes, sources, bins): for a unit of each intensity, then of each white noise
    shown: Array  # the share of a force that shows in each bin


def views(layout: Layout, heard: Mapping[int, Series], breaks: Iterable[float]) -> Iterator[View]:
    """The first of `heard` does not drift. Between two, the force cancels and errors stay."""
    first, reference = next(iter(heard.items()))
    for sensor, series in heard.items():
        if sensor != first:
            both = reference.only(slice(*np.searchsorted(reference.time, series.time[[0, -1]])))
            if len(both.time) <= FEWEST:
                continue
            apart = series.during(both) - both.value
            if layout.sensors[sensor].drifts:  # the chain's unknown start makes a parabola
                since_start = series.time - series.time[0]
                turned = np.cumsum((series.heading - series.heading[0]) * np.gradient(since_start))
                own = np.column_stack([np.vander(since_start, 3), turned])
                basis = np.array([np.interp(both.time, series.time, each) for each in own.T]).T
                drift = np.linalg.lstsq(basis, apart.T, rcond=None)[0].T
                apart = apart - drift @ basis.T
                series = series._replace(value=series.value - drift @ own.T)
            # Where a jolt makes the two differ, one of them really errs.
            if found := spectrum(both._replace(value=apart, jolt=0 * both.jolt), np.zeros(3)):
                share = min(np.diff(series.time).mean() / found.step, 1) if both.span.any() else 1
                white = {first: found.white, sensor: share * series.white.mean(1)}
                yield _view(layout, found, white, False)
        if found := spectrum(series, layout.drag, layout.ratio, breaks):
            yield _view(layout, found, {sensor: found.white}, True)


def _view(layout: Layout, found: Spectrum, white: Mapping[int, Array], forced: bool) -> View:
    """The balance is a mean over a step, and a difference stands in for each rate of change."""
    omega, step = found.omega, found.step
    rate = 2 * np.sin(omega * step / 2) / step
    passed = rate**2 + (forced * layout.drag[:, None] * np.cos(omega * step / 2)) ** 2
    shape = np.zeros((3, layout.size + len(layout.sensors), len(omega)))
    shown = np.zeros_like(omega)
    for sensor, variance in white.items():
        twice, (error, states) = layout.sensors[sensor].of_distance, layout.blocks[sensor + 1]
        gain = passed * rate**2 if twice else passed
        shape[:, states] = error.spectra(rate) * gain[:, None]
        # A digital filter of second order passes nothing at half the rate of its samples.
        shape[:, states][:, np.equal(error.output, 0)] *= np.cos(omega * step / 2) ** 4
        shape[:, layout.size + sensor] = (variance * step)[:, None] * gain
        shown = forced * (rate / omega) ** (4 if twice else 2)
    force, states = layout.blocks[0]
    shape[:, states] = force.spectra(omega) * shown
    return View(found, shape, shown)
