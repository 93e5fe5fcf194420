"""How hard and from where the vessel was pushed, summed up in constant memory.

A bearing is in degrees clockwise from north. An angle, as ROS has it, is in radians
counter-clockwise from east. A force comes *from* the bearing opposite to where it points.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dob_framework.report.trip.buckets import Array

SECTORS = 16
_LEVELS = (
    "whole",
    "truth",
    "slow",
    "needed",
    "used",
    "usage",
    "water",
    "rest",
    "flow_east",
    "flow_north",
)
_SIZES = np.geomspace(1e-6, 1e12, 4000)  # newtons, about 1 % apart


def on_compass(degrees: Array) -> Array:
    with np.errstate(invalid="ignore"):  # numpy 1.21 warns of a NaN, which means "not known"
        return degrees % 360.0


def bearing(angle: Array) -> Array:
    return on_compass(90.0 - np.degrees(angle))


def off_bow(force: Array) -> Array:
    """Where each body force in ROS axes comes from, in degrees clockwise from the bow."""
    x, y = force[:, 0], force[:, 1]
    return np.where((x == 0) & (y == 0), np.nan, on_compass(np.degrees(np.arctan2(y, -x))))


class Moments(NamedTuple):
    """One entry for each estimate. NaN stands for no value."""

    t: Array  # s, on the page's axis
    clock: Array  # s, the log's own
    seconds: Array  # for how long the estimate stood
    whole: Array  # newtons: the size of surge and sway together
    truth: Array  # the same of the log's truth
    doubt: Array  # newtons: half the width of its 95 % interval
    whole_off_bow: Array  # degrees: where it comes from, clockwise from the bow
    slow: Array
    surge: Array  # the slow part, in ROS axes
    sway: Array
    yaw: Array
    heading: Array  # the bearing of the bow
    source: Array  # the bearing that the slow part comes from
    off_bow: Array  # the same, from the bow
    east: Array  # m: the position
    north: Array
    needed: Array  # the share of the thrusters' capacity that would cancel the slow part
    drift: Array  # over 1, they cannot give enough of that mix of forces to hold the vessel
    used: Array  # the share that the logged thrust took
    usage: Array  # with `margin`: the fields of `Usage`
    one_lost: Array
    worst: Array  # the thruster's index
    best_heading: Array  # rad
    at_best: Array
    air: Array  # newtons, with `learn`: the size of the wind's force
    water: Array  # of the current's
    rest: Array  # of what neither explains, where the wind is measured
    flow_east: Array  # m/s
    flow_north: Array

    def part(self, chosen: slice | NDArray[np.bool_]) -> "Moments":
        return Moments(*(column[chosen] for column in self))


class Level:
    """The mean over time, and the peak."""

    def __init__(self) -> None:
        self.peak = -math.inf
        self.at: dict[str, float] = {}  # every field of `Moments` at the peak
        self._sum = self.seconds = 0.0

    def add(self, values: Array, moments: Moments) -> None:
        known = np.isfinite(values)
        if not known.any():
            return
        self._sum += float((values * moments.seconds)[known].sum())
        self.seconds += float(moments.seconds[known].sum())
        i = np.nanargmax(values)
        if values[i] > self.peak:
            self.peak = float(values[i])
            self.at = {name: float(column[i]) for name, column in moments._asdict().items()}

    @property
    def mean(self) -> float:
        return self._sum / self.seconds


class Rose:
    """Force times time, by the direction that it came from."""

    def __init__(self) -> None:
        self.sectors = np.zeros(SECTORS)  # the first is centred on 0°
        self.seconds = 0.0
        self._resultant = 0j

    def add(self, degrees: Array, moments: Moments) -> None:
        known = np.isfinite(degrees)
        degrees, impulse = degrees[known], (moments.slow * moments.seconds)[known]
        sector = np.round(degrees * SECTORS / 360).astype(int) % SECTORS
        self.sectors += np.bincount(sector, impulse, SECTORS)
        self.seconds += float(moments.seconds[known].sum())
        self._resultant += complex((impulse * np.exp(1j * np.radians(degrees))).sum())

    @property
    def mean(self) -> float:
        """Where the mean of the force as a vector comes from."""
        return math.degrees(math.atan2(self._resultant.imag, self._resultant.real)) % 360.0

    @property
    def steadiness(self) -> float:
        """The mean vector's size over the mean size: 1 from one direction, 0 from all round."""
        return abs(self._resultant) / (float(self.sectors.sum()) or 1.0)


class Push:
    def __init__(self) -> None:
        self.whole, self.slow, self.yaw, self.sway = Level(), Level(), Level(), Level()
        self.needed, self.used, self.usage, self.truth = Level(), Level(), Level(), Level()
        self.wind, self.flow_east, self.flow_north = Level(), Level(), Level()
        self.air, self.water, self.rest = Level(), Level(), Level()  # while the current is known
        self.compass, self.off_bow = Rose(), Rose()
        self.overloaded = 0.0  # s for which the slow part was beyond the thrusters
        self.adrift = 0.0
        self._seconds_by_size = np.zeros(len(_SIZES) + 1)

    def add(self, moments: Moments, chosen: NDArray[np.bool_]) -> None:
        m = moments.part(chosen)
        for name in _LEVELS:
            getattr(self, name).add(getattr(m, name), m)
        self.yaw.add(abs(m.yaw), m)
        self.sway.add(abs(m.sway), m)
        self.wind.add(m.air, m)
        self.air.add(np.where(np.isnan(m.water), np.nan, m.air), m)
        self.compass.add(m.source, m)
        self.off_bow.add(m.off_bow, m)
        self.overloaded += float(m.seconds[m.needed > 1].sum())
        self.adrift += float(m.seconds[m.drift > 1].sum())
        sizes = np.searchsorted(_SIZES, m.slow)
        self._seconds_by_size += np.bincount(sizes, m.seconds, len(_SIZES) + 1)

    def seconds_above(self, size: float) -> float:
        """For how long in all the slow part exceeded about this many newtons."""
        return float(self._seconds_by_size[np.searchsorted(_SIZES, size) :].sum())

    @property
    def seconds(self) -> float:
        return self.slow.seconds

    @property
    def by_compass(self) -> bool:
        """Whether the heading was known for long enough to speak for the trip."""
        return self.compass.seconds > self.off_bow.seconds / 2

    @property
    def rose(self) -> Rose:
        return self.compass if self.by_compass else self.off_bow
