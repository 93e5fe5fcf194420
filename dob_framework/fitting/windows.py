"""A log, averaged over short overlapping windows so that no noise is differentiated.

Each window is a triangular weight over two blocks of samples. Under that weight, the mean of ν̇ is
the difference of the two blocks' mean velocities over the time between them.
"""

import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import DOUBTFUL_STAMP
from dob_framework.vectors import wrap

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

FEWEST = 30  # windows in a spell
_MOST = 1500  # blocks in a spell
_BLIND_GAP = 3.0  # s over which the yaw rate can stand in for a heading
_LONG_GAP = 120.0  # s after which the weather may be another
_HEADING_JUMP = 0.5  # rad
_WIDTH = 16  # numbers in a block: its run, its duration, and (ν, ψ, τ) under each half of a weight


@dataclass(frozen=True)
class Spell:
    """The windows of a stretch of log with one mean weather. ROS axes, one row for each window."""

    run: Array  # the same number for windows that follow each other without a break
    dt: Array  # s between the centres of the two blocks
    before: Array  # the first block's mean velocity
    after: Array  # the second's
    early: Array  # the weighted mean velocity of the window's first half
    late: Array  # of its second half
    heading: Array
    tau: Array

    def __len__(self) -> int:
        return len(self.dt)

    @property
    def nu(self) -> Array:
        return (self.early + self.late) / 2

    def only(self, keep: Mask) -> "Spell":
        """The chosen windows, with a break wherever one is left out."""
        columns = vars(self) | {"run": self.run + np.cumsum(~keep)}
        return Spell(**{name: column[keep] for name, column in columns.items()})


def block_time(length: float) -> float:
    """In s. Froude scaling gives 1 s for a 5 m hull."""
    return math.sqrt(length / 5.0)


def read_spells(samples: Iterable[Sample], length: float) -> list[Spell]:
    """Stream one log. Only sixteen numbers a block stay in memory."""
    spells = []
    for numbers in _blocks(samples, block_time(length)):
        blocks = np.array(numbers).reshape(-1, _WIDTH)
        for part in np.array_split(blocks, math.ceil(len(blocks) / _MOST) or 1):
            spells.append(_windows(part))
    return [spell for spell in spells if len(spell) >= FEWEST]


def _blocks(samples: Iterable[Sample], duration: float) -> Iterator["array[float]"]:
    """Yield the blocks of each stretch over which the heading can be followed."""
    blocks, run, heading = array("d"), 0, 0.0
    steps: list[tuple[float, ...]] = []
    last, start = None, 0.0
    for sample in samples:
        if sample.cause == DOUBTFUL_STAMP:
            continue
        dt = sample.t - last.t if last else math.inf
        known = last is not None and last.heading is not None and sample.heading is not None
        lost = not 0.0 < dt <= (_LONG_GAP if known else _BLIND_GAP)
        turn = 0.0 if lost or not last else dt * (last.nu[2] + sample.nu[2]) / 2
        if sample.heading is not None:
            slip = wrap(sample.heading - heading - turn)
            lost = lost or (abs(slip) > _HEADING_JUMP and not known)
            turn += slip
        if lost:
            yield blocks
            blocks = array("d")
        if lost or last is None or sample.tau is None:
            steps, start, run = [], sample.t, run + 1
        else:
            nu = [(a + b) / 2 for a, b in zip(last.nu, sample.nu, strict=True)]
            steps.append((dt, *nu, heading + turn / 2, *sample.tau))
            if sample.t - start > duration - dt / 2:
                blocks.extend((run, *_halves(np.array(steps))))
                steps, start = [], sample.t
        last, heading = sample, heading + turn
    yield blocks


def _halves(steps: Array) -> list[float]:
    """A block's duration, then its means under a rising and under a falling weight."""
    dt, values = steps[:, 0], steps[:, 1:]
    total = dt.sum()
    rise = (np.cumsum(dt) - dt / 2) / total
    share = 2 * dt / total
    return [total, *(share * rise) @ values, *(share * (1 - rise)) @ values]


def _windows(blocks: Array) -> Spell:
    joined = blocks[:-1, 0] == blocks[1:, 0]
    first, second = blocks[:-1][joined], blocks[1:][joined]
    total = first[:, 1] + second[:, 1]
    mean = (first[:, 1:2] * first[:, 2:9] + second[:, 1:2] * second[:, 9:]) / total[:, None]
    return Spell(
        run=first[:, 0].copy(),
        dt=total / 2,
        before=(first[:, 2:5] + first[:, 9:12]) / 2,
        after=(second[:, 2:5] + second[:, 9:12]) / 2,
        early=first[:, 2:5].copy(),
        late=second[:, 9:12].copy(),
        heading=mean[:, 3],
        tau=mean[:, 4:],
    )
