"""The spectrum of the force balance that a series of velocities gives."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.jolt import MOST_DOUBT
from dob_framework.estimation.tuning.record import Series

FEWEST = 16  # steps

_FALL = 0.04  # the share of the window in which the taper falls, so that the latest weigh most
_STEADIER = 0.6  # the mean load in the world over that in the body, below which it is the body's
_CALMER = 0.45  # the same for how much it wanders in the body, over that in the world
_SHORT = 1.987  # s, over which a load wanders more than its noise and its ringing
_BIN = 0.05  # the width of a bin, as a share of its frequency
SHORTEST = 2.987  # s between two steps of the force, to tell its mean


class Spectrum(NamedTuple):
    """Two-sided densities of acceleration."""

    omega: Array  # rad/s, of each bin
    lines: Array  # (axes, bins): how many independent frequencies each bin holds
    power: Array  # (axes, bins)
    white: Array  # the mean variance of an observation on each axis, as metered
    mean: Array  # of the acceleration on each axis, since its last step
    step: float  # s between observations
    span: float  # s that the window covers
    in_world: bool  # the load was taken as fixed in the world
    turning: float  # the RMS yaw rate
    turned: float  # from the usual heading: 1 at 45°, 2 at 90°, and 0 if there is no usual one


def spectrum(
    series: Series, drag: Array, ratio: float = 0.0, breaks: Iterable[float] = ()
) -> Spectrum | None:
    """None if the series is too short. Steps of the force, at `breaks`, are left out.

    With a `ratio`, of the mass in sway to that in surge, a load that is fixed in the world is
    turned into the body's last axes.
    """
    rows = np.flatnonzero(series.joined[1:])
    size = len(rows) - len(rows) % 2 ** max(len(rows).bit_length() - 5, 0)  # quick for the FFT
    if size < FEWEST:
        return None
    rows = rows[-size:]
    before, after, times = series.value[:, rows], series.value[:, rows + 1], series.time[rows]
    steps = series.time[rows + 1] - times
    impulse = after - before + drag[:, None] * (after + before) * (steps / 2)
    impulse, trust = _without_ringing(impulse, steps, MOST_DOUBT * series.jolt[rows + 1] * steps)
    pieces = list(_pieces(times, breaks))
    taper = _window(rows, [piece.start for piece in pieces[1:]])
    step, in_world = float(steps.mean()), False
    if ratio:
        load = impulse[0] + 1j * ratio * impulse[1]
        turned = load * np.exp(1j * (series.heading[rows + 1] - series.heading[-1]))
        block = min(max(round(_SHORT / step), 1), size // 4)
        in_world = bool(abs(turned @ taper) > _STEADIER * abs(load @ taper))
        if in_world := in_world and _wander(load, block) >= _CALMER * _wander(turned, block):
            impulse[0], impulse[1] = turned.real, turned.imag / ratio
    for piece in pieces:
        own = _window(rows[piece])
        mean = impulse[:, piece] @ own / (steps[piece] @ own)
        impulse[:, piece] -= mean[:, None] * steps[piece]
    lines = np.fft.rfft(impulse * taper)
    starts, count, cycles = _bins(size)
    power = np.add.reduceat(lines.real**2 + lines.imag**2, starts, axis=1) / (step * count)
    weight = taper * taper
    turning = (
        float(((series.heading[rows + 1] - series.heading[rows]) / steps) ** 2 @ weight) ** 0.5
    )
    usual = complex(np.exp(2j * (series.heading[rows] - series.heading[-1])) @ weight)
    noise = series.white[:, rows] * weight * trust**2
    white = noise.sum(1)
    # Where the noise came mostly in one stretch, only that stretch's lines are independent.
    even = np.minimum(white**2 * (weight @ weight) / (noise * noise).sum(1), 1)
    return Spectrum(
        cycles / step,
        np.outer(even, count),
        power,
        white,
        mean,
        step,
        size * step,
        in_world,
        turning,
        abs(usual) - usual.real,
    )


def _without_ringing(impulse: Array, steps: Array, doubt: Array) -> tuple[Array, Array]:
    """A quick burst that the `doubt` in each impulse can explain is no sign of waves.

    It is scaled down, and the rest up. The second result is that scale.
    """
    if doubt.max() <= np.mean(np.diff(impulse[0]) ** 2):
        return impulse, np.ones(1)
    kernel = np.hanning(2 * min(round(_SHORT / steps.mean()), len(steps) // 2 - 2) + 3)
    *sums, spans = (np.convolve(each, kernel, "same") for each in (*impulse, steps))
    quick = impulse - sums / spans * steps
    burst = np.convolve((quick[:2] ** 2).sum(0), _taper(FEWEST), "same") / _taper(FEWEST).sum()
    rest = np.maximum(burst - doubt, np.median(burst) + 1e-30)
    trust = 1 / (1 + (0.1 * doubt / rest) ** 2)
    trust /= np.sqrt(np.mean(trust**2))
    return impulse - quick * (1 - trust), trust


def _wander(load: NDArray[np.complex128], block: int) -> float:
    """The geometric mean, over two axes, of the squared change from one block to the next."""
    sums = load[len(load) % block :].reshape(-1, block) @ np.hanning(block + 2)[1:-1]
    change = np.diff(sums)
    return float(np.linalg.norm(change.real) * np.linalg.norm(change.imag))


def _window(rows: NDArray[np.intp], steps: Sequence[int] = ()) -> Array:
    """The taper dips at a gap, where noise does not cancel, and at `steps`, whose time is vague."""
    taper = _taper(len(rows))
    cuts = np.sort(np.append(np.flatnonzero(np.diff(rows) > 1) + 1, steps)) - 0.5
    if len(cuts):
        place = np.arange(len(rows))
        after = np.searchsorted(cuts, place).clip(0, len(cuts) - 1)
        apart = np.minimum(abs(cuts[after] - place), abs(cuts[after - 1] - place))
        taper = taper * np.sin(np.pi / 2 * np.minimum(apart / FEWEST, 1)) ** 2
    return np.asarray(taper / np.linalg.norm(taper))


def _pieces(times: Array, breaks: Iterable[float]) -> Iterator[slice]:
    start = 0
    for time in sorted(breaks):
        if times[start] + SHORTEST < time < times[-1] - SHORTEST:
            yield slice(start, start := int(np.searchsorted(times, time + 1e-3)))
    yield slice(start, len(times))


@lru_cache(maxsize=8)
def _taper(size: int) -> Array:
    place = (np.arange(size) + 0.5) / size
    fall = min(max(_FALL, FEWEST / size), 0.5)
    height = np.minimum(place / (1 - fall), (1 - place) / fall)
    return np.asarray(np.sin(np.pi / 2 * height) ** 2)


@lru_cache(maxsize=4)
def _bins(size: int) -> tuple[list[int], Array, Array]:
    """Each bin's first line, number of lines and phase step."""
    edges = [1]
    while edges[-1] <= size // 2:
        edges.append(min(max(edges[-1] + 1, round(edges[-1] * (1 + _BIN))), size // 2 + 1))
    count = np.diff(edges).astype(float)
    return edges[:-1], count, 2 * np.pi * (edges[:-1] + (count - 1) / 2) / size
