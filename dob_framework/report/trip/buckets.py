"""A series of any length in bounded memory: the extremes of each span of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MOST_BUCKETS = 40_000


class Rows(NamedTuple):
    """Samples or buckets, in the order of time. NaN stands for no value."""

    start: Array  # s
    end: Array
    low: Array  # one column for each channel
    high: Array
    first: Array  # columns of which a bucket keeps its first sample's
    flags: NDArray[np.int64]  # bits, set in a bucket if set in any of its samples


class Buckets:
    """Every sample at first. When there are too many, spans of `width` merge, and it doubles."""

    def __init__(self, most: int = MOST_BUCKETS) -> None:
        self.width = 0.0  # s
        self._most = most
        self._parts: list[Rows] = []

    def add(self, rows: Rows) -> None:
        self._parts.append(_merged(rows, self.width))
        if sum(len(part.start) for part in self._parts) > self._most:
            rows = self.rows()
            while len(rows.start) > self._most:
                self.width = 2 * self.width or 2.0**-10
                rows = _merged(rows, self.width)
            self._parts = [rows]

    def rows(self) -> Rows:
        return _merged(Rows(*map(np.concatenate, zip(*self._parts, strict=True))), self.width)


def _merged(rows: Rows, width: float) -> Rows:
    if not width:
        return rows
    heads = np.flatnonzero(np.diff(np.floor(rows.start / width), prepend=-np.inf))
    if len(heads) == len(rows.start):
        return rows
    return Rows(
        rows.start[heads],
        np.maximum.reduceat(rows.end, heads),
        np.fmin.reduceat(rows.low, heads),
        np.fmax.reduceat(rows.high, heads),
        rows.first[heads],
        np.bitwise_or.reduceat(rows.flags, heads),
    )
