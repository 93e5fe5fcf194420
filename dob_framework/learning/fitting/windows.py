"""A log, averaged over short overlapping windows so that no noise is differentiated.

Each window is a triangular weight over two blocks of samples. Under that weight, the mean of ν̇ is
the difference of the two blocks' mean velocities over the time between them.
"""

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import DOUBTFUL_STAMP
from dob_framework.learning.fitting.air import NO_AIR, air_terms
from dob_framework.learning.fitting.orders import OrderLog, Orders
from dob_framework.vectors import ZERO, wrap
from dob_framework.vessel.calibration import Calibration

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

FEWEST = 30  # windows in a spell
_MOST = 1500  # blocks in a spell
# For a vessel of 5 m, and no less on a smaller one.
_BLIND_GAP = 3.0  # s over which the yaw rate can stand in for a heading
_LONG_GAP = 120.0  # s after which the weather may be another
_HEADING_JUMP = 0.5  # rad
_WHEN = (-1 / 2, -1 / 3, 1 / 3, 1 / 2, 0.0)  # of a window's dt
_GUST = 3.0  # windows
_MEANS = 7 + len(NO_AIR)  # ν, ψ, τ and the air's terms
WIDTH = 3 + 2 * _MEANS  # a block's run, start and duration, and the means under each half weight


@dataclass(frozen=True)
class Spell:
    """The windows of a stretch of log with one mean weather. ROS axes, one row for each window."""

    run: Array  # the same number for windows that follow each other without a break
    times: Array  # of the window's start, peak and end
    dt: Array  # s between the centres of the two blocks
    # (window, 4, ν): the first block's mean, the weighted means of the two halves, the second's.
    velocities: Array
    heading: Array
    tau: Array
    air: Array  # the terms of the wind's force, or zeros without an anemometer
    orders: Orders | None = None  # the thrust in full, where its timing is to be fitted

    def __len__(self) -> int:
        return len(self.dt)

    @cached_property
    def nu(self) -> Array:
        return np.asarray(self.velocities[:, 1] + self.velocities[:, 2]) / 2

    @cached_property
    def to_body(self) -> Any:
        """exp(-iψ) at the time of each of `velocities`, and then at the peak: (5, window)."""
        return np.exp(-1j * (self.heading + np.outer(_WHEN, self.nu[:, 2] * self.dt)))

    @cached_property
    def lasting_air(self) -> Array:
        """The quick gusts at one point are not those on the whole hull, and would bias a fit."""
        return np.asarray(gaussian_filter1d(self.air, _GUST, axis=0))

    def only(self, keep: Mask) -> "Spell":
        """The chosen windows, with a break wherever one is left out."""
        columns = {f.name: getattr(self, f.name)[keep] for f in fields(self) if f.name != "orders"}
        columns["run"] = (self.run + np.cumsum(~keep))[keep]
        return replace(self, **columns)

    def calibrated(self, calibration: Calibration) -> "Spell":
        """The windows as the conditioner would give them. Those with no `orders` already are."""
        if self.orders is None:
            return self
        tau, (c, s) = self.tau, (np.cos(calibration.yaw), np.sin(calibration.yaw))
        if calibration.lag or calibration.delay:
            # Only the change is taken from the orders, whose steps are not quite the samples'.
            tau = tau + self.orders.means(self.times, calibration.lag, calibration.delay)
            tau -= self.orders.means(self.times, 0.0, 0.0)
        turned = self.velocities @ np.array([[c, s, 0.0], [-s, c, 0.0], [0.0, 0.0, 1.0]])
        tau, heading = tau * calibration.gain, self.heading - calibration.yaw
        return replace(self, velocities=turned, heading=heading, tau=tau, orders=None)


def block_time(length: float) -> float:
    """In s. Froude scaling gives 1 s for a 5 m hull."""
    return math.sqrt(length / 5.0)


class BlockMaker:
    """Sums samples into `blocks`, and follows the heading through turns and gaps."""

    def __init__(self, length: float) -> None:
        self._duration, self._scale = block_time(length), max(block_time(length), 1.0)
        self.blocks = array("d")
        self.heading = 0.0  # unwrapped, and from the yaw rate while the samples have none
        self.has_heading = False
        self.air: tuple[float, ...] = NO_AIR  # the terms of the last sample
        self._steps: list[float] = []  # in rows: a rising weight, a level one, and the values
        self._last = (-math.inf, ZERO)  # time and velocity
        self._run, self._start = 0, 0.0

    def add(self, sample: Sample) -> "array[float] | None":
        """If the sample starts a new stretch, return the blocks of the one that it ends."""
        t, (u, v, r), tau, heading, _, cause = sample[:6]
        self.air = air_terms(sample.air)
        if cause == DOUBTFUL_STAMP:
            return None
        (before, (a, b, c)), had_heading = self._last, self.has_heading
        # An odometry whose pose is not filled in reads as exactly zero.
        self.has_heading = bool(heading) or (had_heading and heading is not None)
        dt, known = t - before, had_heading and self.has_heading
        lost = not 0.0 < dt <= self._scale * (_LONG_GAP if known else _BLIND_GAP)
        turn = 0.0 if lost else dt * (c + r) / 2
        if self.has_heading:
            slip = wrap((heading or 0.0) - self.heading - turn)
            lost = lost or (not known and abs(slip) > _HEADING_JUMP)
            turn += slip
        ended = None
        if lost:
            ended, self.blocks = self.blocks, array("d")
        if lost or tau is None:
            self._steps, self._start, self._run = [], t, self._run + 1
        else:
            span, psi = t - self._start, self.heading + turn / 2
            self._steps += (dt * (span - dt / 2), dt, (a + u) / 2, (b + v) / 2, (c + r) / 2, psi)
            self._steps += (*tau, *self.air)
            if span > self._duration - dt / 2:
                steps = np.array(self._steps).reshape(-1, 2 + _MEANS)
                halves = [[2 / span**2, 0.0], [-2 / span**2, 2 / span]] @ steps.T[:2] @ steps[:, 2:]
                self.blocks.extend((self._run, self._start, span, *halves.ravel().tolist()))
                self._steps, self._start = [], t
        self._last, self.heading = (t, sample.nu), self.heading + turn
        return ended


def read_spells(samples: Iterable[Sample], length: float) -> list[Spell]:
    """Stream one log, with no regard to an anemometer. Blocks and thrust stay in memory."""
    maker, orders, stretches = BlockMaker(length), OrderLog(block_time(length)), []
    for sample in samples:
        if (ended := maker.add(sample)) is not None:
            stretches.append((ended, orders))
            orders = OrderLog(block_time(length))
        if sample.cause != DOUBTFUL_STAMP:
            orders.add(sample.t, sample.tau)
    spells = []
    for numbers, ordered in (*stretches, (maker.blocks, orders)):
        blocks = np.array(numbers).reshape(-1, WIDTH)
        for part in np.array_split(blocks, math.ceil(len(blocks) / _MOST) or 1):
            if len(spell := windows(part)) >= FEWEST:
                within = ordered.between(spell.times[0, 0], spell.times[-1, 2])
                spells.append(replace(spell, air=np.zeros_like(spell.air), orders=within))
    return spells


def windows(blocks: Array) -> Spell:
    """The air's terms are NaN in a window that lacked a reading."""
    joined = blocks[:-1, 0] == blocks[1:, 0]
    first, second = blocks[:-1][joined], blocks[1:][joined]
    (rising, falling), (next_rising, next_falling) = (
        (each[:, 3 : 3 + _MEANS], each[:, 3 + _MEANS :]) for each in (first, second)
    )
    total = first[:, 2] + second[:, 2]
    mean = (first[:, 2:3] * rising + second[:, 2:3] * next_falling) / total[:, None]
    return Spell(
        run=first[:, 0].copy(),
        times=np.column_stack((first[:, 1], second[:, 1], second[:, 1] + second[:, 2])),
        dt=total / 2,
        velocities=np.stack(
            ((rising + falling) / 2, rising, next_falling, (next_rising + next_falling) / 2), axis=1
        )[..., :3],
        heading=mean[:, 3],
        tau=mean[:, 4:7],
        air=mean[:, 7:],
    )
