"""A log, averaged over short overlapping windows so that no noise is differentiated.

Each window is a triangular weight over two blocks of samples. Under that weight, the mean of ν̇ is
the difference of the two blocks' mean velocities over the time between them.
"""

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import DOUBTFUL_STAMP
from dob_framework.learning.fitting.air import NO_AIR, air_terms
from dob_framework.learning.fitting.orders import OrderLog, Orders
from dob_framework.vectors import wrap

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

FEWEST = 30  # windows in a spell
_MOST = 1500  # blocks in a spell
# For a vessel of 5 m, and no less on a smaller one.
_BLIND_GAP = 3.0  # s over which the yaw rate can stand in for a heading
_LONG_GAP = 120.0  # s after which the weather may be another
_HEADING_JUMP = 0.5  # rad
_MEANS = 7 + len(NO_AIR)  # ν, ψ, τ and the air's terms
WIDTH = 3 + 2 * _MEANS  # a block's run, start and duration, and the means under each half weight


@dataclass(frozen=True)
class Spell:
    """The windows of a stretch of log with one mean weather. ROS axes, one row for each window."""

    run: Array  # the same number for windows that follow each other without a break
    times: Array  # of the window's start, peak and end
    dt: Array  # s between the centres of the two blocks
    before: Array  # the first block's mean velocity
    after: Array  # the second's
    early: Array  # the weighted mean velocity of the window's first half
    late: Array  # of its second half
    heading: Array
    tau: Array
    air: Array  # the terms of the wind's force, or zeros without an anemometer
    orders: Orders | None = None  # the thrust in full, where its timing is to be fitted

    def __len__(self) -> int:
        return len(self.dt)

    @property
    def nu(self) -> Array:
        return (self.early + self.late) / 2

    def only(self, keep: Mask) -> "Spell":
        """The chosen windows, with a break wherever one is left out."""
        columns: dict[str, Any] = vars(self) | {"run": self.run + np.cumsum(~keep)}
        return replace(self, **{n: c[keep] for n, c in columns.items() if n != "orders"})


def block_time(length: float) -> float:
    """In s. Froude scaling gives 1 s for a 5 m hull."""
    return math.sqrt(length / 5.0)


class BlockMaker:
    """Sums samples into `blocks`, and follows the heading through turns and gaps."""

    def __init__(self, length: float) -> None:
        self._duration = block_time(length)
        self.blocks = array("d")
        self.heading = 0.0  # unwrapped, and from the yaw rate while the samples have none
        self.has_heading = False
        self._steps: list[tuple[float, ...]] = []
        self._last: Sample | None = None
        self._run, self._start = 0, 0.0

    def add(self, sample: Sample) -> "array[float] | None":
        """If the sample starts a new stretch, return the blocks of the one that it ends."""
        if sample.cause == DOUBTFUL_STAMP:
            return None
        last, scale, had_heading = self._last, max(self._duration, 1.0), self.has_heading
        dt = sample.t - last.t if last else math.inf
        # An odometry whose pose is not filled in reads as exactly zero.
        self.has_heading = bool(sample.heading) or (had_heading and sample.heading is not None)
        known = had_heading and self.has_heading
        lost = not 0.0 < dt <= scale * (_LONG_GAP if known else _BLIND_GAP)
        turn = 0.0 if lost or not last else dt * (last.nu[2] + sample.nu[2]) / 2
        if self.has_heading:
            slip = wrap((sample.heading or 0.0) - self.heading - turn)
            lost = lost or (abs(slip) > _HEADING_JUMP and not known)
            turn += slip
        ended = None
        if lost:
            ended, self.blocks = self.blocks, array("d")
        if lost or last is None or sample.tau is None:
            self._steps, self._start, self._run = [], sample.t, self._run + 1
        else:
            (a, b, c), (u, v, r) = last.nu, sample.nu
            nu, air = ((a + u) / 2, (b + v) / 2, (c + r) / 2), air_terms(sample.air)
            self._steps.append((dt, *nu, self.heading + turn / 2, *sample.tau, *air))
            if sample.t - self._start > self._duration - dt / 2:
                self.blocks.extend((self._run, self._start, *_halves(np.array(self._steps))))
                self._steps, self._start = [], sample.t
        self._last, self.heading = sample, self.heading + turn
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


def _halves(steps: Array) -> list[float]:
    """A block's duration, then its means under a rising and under a falling weight."""
    dt, values = steps[:, 0], steps[:, 1:]
    total = dt.sum()
    rise = (np.cumsum(dt) - dt / 2) / total
    share = 2 * dt / total
    return [total, *(share * rise) @ values, *(share * (1 - rise)) @ values]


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
        before=(rising[:, :3] + falling[:, :3]) / 2,
        after=(next_rising[:, :3] + next_falling[:, :3]) / 2,
        early=rising[:, :3].copy(),
        late=next_falling[:, :3].copy(),
        heading=mean[:, 3],
        tau=mean[:, 4:7],
        air=mean[:, 7:],
    )
