"""Averaging fast samples, so that the work on them does not grow with the sensor's rate."""

from math import inf
from typing import NamedTuple

from dob_framework.estimation.colour import BLOCK, ColourMeter
from dob_framework.vectors import ZERO, Vec, add, blend, made, scaled
from dob_framework.vessel.vessel import Vessel

_NOTHING = (0.0, 0.0, 0.0, 0.0, 0.0)


class Block(NamedTuple):
    """The mean of the samples in about a twentieth of a second, or one slower sample."""

    time: float  # the mean of its samples' times
    drift: Vec  # z, the velocity that thrust and hull do not explain
    variance: Vec  # of z
    white: Vec  # the part of that which is white noise
    # How fast the variance of z's error grows: from noise in the drag, and in a smoothed sensor.
    leak: Vec
    wander: Vec
    turn: float  # the yaw rate
    fresh: bool  # z starts anew here: its step from the block before means nothing


class Blocks:
    def __init__(self, vessel: Vessel, allow_noise_free: bool = False) -> None:
        hull = vessel.hull
        self._drag = (
            (hull.Xu / hull.m11) ** 2,
            (hull.Yv / hull.m22) ** 2,
            (hull.Nr / hull.m33) ** 2,
        )
        self.time = 0.0
        self.hidden = ZERO  # the noise that a smoothing sensor hides, in (m/s)² per Hz
        self._colour = ColourMeter(vessel.arm, allow_noise_free)
        self.skip(0.0)

    def skip(self, dt: float) -> None:
        self.time += dt
        self._colour.skip()
        self._start, self._fresh = self.time, True
        self._sums = _NOTHING  # of 1, the time since the start, and z

    def step(self, dt: float, z: Vec, variance: Vec, turn: float) -> Block | None:
        """Take a sample, and return a block when one is complete."""
        self.time += dt
        span = self.time - self._start
        count, time, u, v, r = self._sums
        count, time, u, v, r = count + 1.0, time + span, u + z[0], v + z[1], r + z[2]
        if span < BLOCK:
            self._sums = (count, time, u, v, r)
            return None
        z = (u / count, v / count, r / count)
        u, v, r = self.hidden = self._colour.step(span, z)
        x, y, n = variance
        x, y, n = white = (x / count, y / count, n / count)
        variance, time = (x + u / span, y + v / span, n + r / span), self._start + time / count
        a, b, c = self._drag
        leak = (a * x * span, b * y * span, c * n * span)
        block = made(
            Block, (time, z, variance, white, leak, self._colour.wander, turn, self._fresh)
        )
        self._start, self._fresh, self._sums = self.time, False, _NOTHING
        return block


class Pairs:
    """Joins short blocks two by two, which halves the work of a filter that is slow anyway."""

    def __init__(self) -> None:
        self._first: Block | None = None
        self._time = -inf

    def add(self, block: Block, wait: bool) -> Block | None:
        """Unless it may `wait`, a block that has no partner yet goes on alone."""
        first, self._first = self._first, None
        short, self._time = block.time - self._time < 2 * BLOCK, block.time
        if block.fresh or not short or not (first or wait):
            return block
        if first is None:
            self._first = block
            return None
        time, z = (first.time + block.time) / 2, blend(first.drift, block.drift, 0.5)
        variance = scaled(add(first.variance, block.variance), 0.25)
        return Block(time, z, variance, scaled(block.white, 0.5), *block[4:])
