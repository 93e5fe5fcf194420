"""One sensor's observations over the last few minutes, as velocities."""

from struct import Struct
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.aiding.channel import Observation
from dob_framework.estimation.models.block import Array

LONGEST = 4096  # observations: some hundred waves

_ROW = Struct("10d")


class Series(NamedTuple):
    """The last index counts the observations."""

    time: Array
    heading: Array
    joined: Array  # 1 where it follows on from the one before, and otherwise 0
    value: Array  # for each axis
    white: Array  # the variance of the sensor's own observation, as metered
    jolt: Array  # of the known force
    span: Array  # s over which the value is a mean

    def only(self, rows: slice) -> "Series":
        return Series(*(each[..., rows] for each in self))

    def during(self, other: "Series") -> Array:
        """What this sensor read when the other did."""
        if not other.span.any():
            return np.array([np.interp(other.time, self.time, axis) for axis in self.value])
        steps, value = np.diff(self.time), self.value
        slopes, areas = np.diff(value) / steps, (value[:, 1:] + value[:, :-1]) * steps / 2
        ends = other.time + np.outer((-0.5, 0.5), other.span)
        k = np.clip(np.searchsorted(self.time, ends) - 1, 0, len(steps) - 1)
        past = ends - self.time[k]
        ways = (areas.cumsum(1) - areas)[:, k] + past * (value[:, k] + past / 2 * slopes[:, k])
        return np.asarray((ways[:, 1] - ways[:, 0]) / other.span)


class Record:
    def __init__(self, of_distance: bool, drifts: bool) -> None:
        self._of_distance, self._drifts = of_distance, drifts
        self._rows = bytearray()  # adding to it is far quicker than to an array
        self.time = -np.inf

    def __len__(self) -> int:
        return len(self._rows) // _ROW.size

    def add(self, observation: Observation) -> None:
        _, self.time, value, white, heading, fresh, jolt, *_ = observation
        if fresh and self._drifts:
            self._rows.clear()
        self._rows += _ROW.pack(self.time, heading, not fresh, *value, *white, jolt)
        if len(self._rows) > 2 * LONGEST * _ROW.size:
            del self._rows[: (LONGEST - 4) * _ROW.size]

    def end_at(self, time: float) -> None:
        while self._rows and _ROW.unpack(self._rows[-_ROW.size :])[0] > time:
            del self._rows[-_ROW.size :]

    def series(self) -> Series:
        rows = np.frombuffer(self._rows[-(LONGEST + 2) * _ROW.size :]).reshape(-1, 10).T.copy()
        time, heading, joined, value, white, jolt = *rows[:3], rows[3:6], rows[6:9], rows[9]
        if not self._of_distance:
            return Series(time, heading, joined, value, white, jolt, np.zeros_like(time))
        span, kept = np.diff(time), joined[1:] > 0
        joined = joined[:-1] * (np.arange(len(span)) > 0)
        middle, change = time[1:] - span / 2, np.diff(value)
        fields = (middle, heading[1:], joined, change, white[:, 1:], jolt[1:], span)
        series = Series(*(each[..., kept] for each in fields))
        return series._replace(value=series.value / series.span)
