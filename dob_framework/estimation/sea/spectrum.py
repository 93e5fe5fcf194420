"""The spectrum of the force balance over the last few minutes."""

from collections.abc import Generator
from functools import lru_cache
from struct import Struct
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.blocks import Block
from dob_framework.estimation.linear import Array
from dob_framework.vectors import ZERO, Vec

LONGEST = 4096  # blocks: some hundred waves
_FALL = 0.15  # the share of the window in which the taper falls, so that late blocks weigh most
_BIN = 0.08  # the width of a bin, as a share of its frequency
_COLUMNS = 11  # time, z, its white noise, its leak and the yaw rate
_ROW = Struct(f"{_COLUMNS}d")


class Spectrum(NamedTuple):
    """Two-sided densities of acceleration, as (axes, bins)."""

    omega: Array  # rad/s, of each bin
    lines: Array  # how many frequencies each bin holds
    power: Array
    noise: Array  # the part of `power` that the sensor accounts for
    mean: Array  # of the acceleration on each axis
    step: float  # s between blocks
    turning: float  # the RMS yaw rate
    leak: Array  # on each axis, as in a block
    wander: Array


def sensor_spectrum(variance: Array | Vec, wander: Array, omega: Array, step: float) -> Array:
    """What the sensor's white noise and its random walk add to the force balance."""
    return np.asarray(
        np.outer(variance, (2 * np.sin(omega * step / 2)) ** 2 / step) + wander[:, None]
    )


class Record:
    """The latest blocks, joined up across gaps."""

    def __init__(self) -> None:
        self.count = 0
        self._rows, self._time = bytearray(), 0.0  # adding to it is far quicker than to an array
        self._last = Block(0.0, ZERO, ZERO, ZERO, ZERO, ZERO, 0.0, True)

    def add(self, block: Block) -> None:
        step, self._last = block.time - self._last.time, block
        if block.fresh:
            return
        time = self._time = self._time + step
        _, (u, v, r), _, (a, b, c), (x, y, n), _, turn, _ = block
        self._rows += _ROW.pack(time, u, v, r, a, b, c, x, y, n, turn)
        self.count += 1
        if not self.count % LONGEST:
            del self._rows[: -(LONGEST + 1) * _ROW.size]

    def spectrum(self) -> Generator[None, None, Spectrum]:
        """Yields between the parts of the work, so that it can be spread over many samples."""
        size = min(self.count - 1, LONGEST)
        size -= size % 2 ** (size.bit_length() - 4)  # a quick length for the FFT
        latest = self._rows[-(size + 1) * _ROW.size :]
        times, *columns, turn = np.frombuffer(latest).reshape(-1, _COLUMNS).T.copy()
        step = float(times[-1] - times[0]) / size
        yield
        taper, starts, count, cycles = _window(size)
        even, weight = np.linspace(times[0], times[-1], size + 1), taper * taper
        power, mean = np.empty((3, len(count))), np.empty(3)
        for axis in range(3):
            yield
            slope = np.diff(np.interp(even, times, columns[axis])) / step
            mean[axis] = slope @ taper / taper.sum()
            yield
            lines = np.fft.rfft((slope - mean[axis]) * taper)
            power[axis] = np.add.reduceat(lines.real**2 + lines.imag**2, starts) * step / count
        yield
        # Smoothing is a trait of the sensor, so the latest verdict on it holds for all blocks.
        hidden, wander = (
            np.subtract(self._last.variance, self._last.white),
            np.array(self._last.wander),
        )
        white, leak = np.reshape([column[1:] @ weight for column in columns[3:]], (2, 3))
        noise = sensor_spectrum(white + hidden, leak + wander, cycles / step, step)
        turning = float(turn[1:] ** 2 @ weight) ** 0.5
        return Spectrum(cycles / step, count, power, noise, mean, step, turning, leak, wander)


@lru_cache(maxsize=1)
def _window(size: int) -> tuple[Array, list[int], Array, Array]:
    """The taper, and each bin's first line, number of lines and phase step."""
    place = (np.arange(size) + 0.5) / size
    taper = np.sin(np.pi / 2 * np.minimum(place / (1 - _FALL), (1 - place) / _FALL)) ** 2
    edges = [1]
    while edges[-1] <= size // 2:
        edges.append(min(max(edges[-1] + 1, round(edges[-1] * (1 + _BIN))), size // 2 + 1))
    count = np.diff(edges).astype(float)
    centres = edges[:-1] + (count - 1) / 2
    return taper / np.linalg.norm(taper), edges[:-1], count, 2 * np.pi * centres / size
