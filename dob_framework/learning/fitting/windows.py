"""A log, averaged over short overlapping windows so that no noise is differentiated.

Each window is a triangular weight over two blocks of samples. Under that weight, the mean of ν̇ is
the difference of the two blocks' mean velocities over the time between them. A block lasts 1 s on
a vessel of 5 m, and grows by Froude's law.
"""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import DOUBTFUL_STAMP
from dob_framework.learning.fitting.air import NO_AIR, air_terms
from dob_framework.learning.fitting.orders import OrderLog, Orders
from dob_framework.vectors import ZERO, wrap
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.thrusters import Thruster, Trim
from dob_framework.vessel.vessel import Vessel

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
_DETAIL = 8  # parts of a block: what is quicker is noise, which a product would rectify
_STEPS, _STEPS_ON_BOARD = 16, 4  # of the orders, in a block. Only a delay needs the finer ones
_READ = 7 + len(NO_AIR)  # ν, ψ, τ and the air's terms
_MEANS = _READ + 12  # and the products of two or three velocities
WIDTH = 3 + 2 * _MEANS  # a block's run, start and duration, and the means under each half weight


def products(u: Any, v: Any, r: Any) -> tuple[Any, ...]:
    """Those of the velocity of which any hull's resistance is a weighted sum."""
    av, ar, rr = abs(v), abs(r), r * r
    squares = (u * v, u * r, v * r, rr, abs(u) * u, av * v, ar * v, av * r, ar * r)
    return (u, v, r, *squares, u * u * u, v * v * v, rr * r)


def sides(sample: Sample, thrusters: Sequence[Thruster]) -> list[float]:
    """Each propeller's wrench, as six numbers: three while it runs ahead, and three astern."""
    found: list[float] = []
    for thruster, part, push in zip(thrusters, sample.parts, sample.pushes, strict=True):
        own = thruster.propeller(part, push)
        found += own + ZERO if push >= 0 else ZERO + own
    return found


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
    excess: Array  # the mean of each higher product, less its value at the two halves' velocities
    orders: Orders | None = None  # the thrust in full, where its timing is to be fitted
    parts: Orders | None = None  # likewise its `sides`, where each thruster is commanded
    timed: bool = False  # the sensor's delay and angle are to be fitted too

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

    @cached_property
    def _unordered(self) -> Array:
        return self.tau - self.orders.means(self.times, 0.0, 0.0) if self.orders else self.tau

    def only(self, keep: Mask) -> "Spell":
        """The chosen windows, with a break wherever one is left out."""
        columns = {f.name: getattr(self, f.name)[keep] for f in fields(self)[:-3]}
        columns["run"] = (self.run + np.cumsum(~keep))[keep]
        return replace(self, **columns)

    def of(self, vessel: Vessel) -> "Spell":
        """The windows as the conditioner would give them with this vessel file."""
        return self.trimmed([t.trim for t in vessel.thrusters]).calibrated(vessel.calibration)

    def trimmed(self, trims: Sequence[Trim]) -> "Spell":
        if self.parts is None:
            return self
        change, orders = self.parts.change(trims), self.orders
        orders = orders and replace(orders, thrust=orders.thrust + change.thrust)
        tau = self.tau + change.means(self.times, 0.0, 0.0)
        return replace(self, tau=tau, orders=orders, parts=None)

    def calibrated(self, calibration: Calibration) -> "Spell":
        """Windows with no `orders` already are."""
        if self.orders is None:
            return self
        tau, (c, s) = self.tau, (np.cos(calibration.yaw), np.sin(calibration.yaw))
        if calibration.lag or calibration.delay:
            # Only the change is taken from the orders, whose steps are not quite the samples'.
            acting = self.orders.means(self.times, calibration.lag, calibration.delay)
            tau = self._unordered + acting
        turned = self.velocities @ np.array([[c, s, 0.0], [-s, c, 0.0], [0.0, 0.0, 1.0]])
        tau, heading = tau * calibration.gain, self.heading - calibration.yaw
        return replace(self, velocities=turned, heading=heading, tau=tau, orders=None)


class Stretch:
    """Blocks whose headings are known against each other, and the orders that go with them."""

    def __init__(self, block_time: float, timed: bool) -> None:
        self._pace, self._timed = (block_time, _STEPS if timed else _STEPS_ON_BOARD), timed
        self.blocks = array("d")
        self._orders: OrderLog | None = None
        self._parts: OrderLog | None = None

    def __len__(self) -> int:
        return len(self.blocks) // WIDTH

    def order(self, sample: Sample, sides: list[float]) -> None:
        if self._timed or (sample.tau and not sides):
            self._orders = self._orders or OrderLog(*self._pace, 3)
            self._orders.add(sample.t, sample.tau)
        if sides:
            self._parts = self._parts or OrderLog(*self._pace, len(sides))
            self._parts.add(sample.t, sample.tau and sides)

    def rows(self) -> Array:
        return np.array(self.blocks).reshape(-1, WIDTH)

    def forget(self, count: int) -> None:
        """Drop the oldest `count` blocks, and the orders that the rest do not need."""
        for log in (self._orders, self._parts):
            if log and count:
                log.forget(self.blocks[(count - 1) * WIDTH + 1])
        del self.blocks[: count * WIDTH]

    def with_orders(self, spell: Spell) -> Spell:
        start, end = spell.times[0, 0], spell.times[-1, 2]
        logs = (self._orders, self._parts)
        orders, parts = (log.between(start, end) if log else None for log in logs)
        return replace(spell, orders=orders, parts=parts, timed=self._timed)


class BlockMaker:
    """Sums samples into the blocks of a `stretch`, and follows the heading through gaps."""

    def __init__(self, vessel: Vessel, timed: bool = False) -> None:
        """If `timed`, the whole calibration is to be fitted."""
        self._duration, self._scale = vessel.time_scale, max(vessel.time_scale, 1.0)
        self._thrusters, self._timed = vessel.thrusters, timed
        self.stretch = Stretch(vessel.time_scale, timed)
        self.heading = 0.0  # unwrapped, and from the yaw rate while the samples have none
        self.has_heading = False
        self.air: tuple[float, ...] = NO_AIR  # the terms of the last sample
        self._steps: list[float] = []  # in rows: a rising weight, a level one, and the values
        self._sides: list[float] = []  # of the last sample that had any
        self._last = (-math.inf, ZERO)  # time and velocity
        self._run, self._start = 0, 0.0
        self._usable_at = -math.inf  # the time of the last usable step, or of the stretch's start

    def add(self, sample: Sample) -> Stretch | None:
        """If the sample starts a new stretch, return the one that it ends."""
        t, (u, v, r), tau, heading, _, cause = sample[:6]
        self.air = air_terms(sample.air)
        if cause == DOUBTFUL_STAMP:
            return None
        (before, (a, b, c)), had_heading = self._last, self.has_heading
        # An odometry whose pose is not filled in reads as exactly zero.
        self.has_heading = bool(heading) or (had_heading and heading is not None)
        dt, known = t - before, had_heading and self.has_heading
        lost = not 0.0 < dt <= self._scale * (_LONG_GAP if known else _BLIND_GAP)
        lost = lost or t - self._usable_at > self._scale * _LONG_GAP
        turn = 0.0 if lost else dt * (c + r) / 2
        if self.has_heading:
            slip = wrap((heading or 0.0) - self.heading - turn)
            lost = lost or (not known and abs(slip) > _HEADING_JUMP)
            turn += slip
        ended = None
        if lost:
            ended, self.stretch = self.stretch, Stretch(self._duration, self._timed)
        if sample.parts:
            self._sides = sides(sample, self._thrusters)
        self.stretch.order(sample, self._sides)
        if lost or tau is None:
            self._steps, self._start, self._run = [], t, self._run + 1
        else:
            span, psi = t - self._start, self.heading + turn / 2
            self._steps += (dt * (span - dt / 2), dt, (a + u) / 2, (b + v) / 2, (c + r) / 2, psi)
            self._steps += (*tau, *self.air)
            if span > self._duration - dt / 2:
                self.stretch.blocks.extend((self._run, self._start, span, *self._halves(span)))
                self._steps, self._start = [], t
        self._usable_at = t if lost or tau else self._usable_at
        self._last, self.heading = (t, sample.nu), self.heading + turn
        return ended

    def _halves(self, span: float) -> list[float]:
        steps = np.array(self._steps).reshape(-1, 2 + _READ).T
        nu, together = steps[2:5], steps.shape[1] // _DETAIL
        nu = uniform_filter1d(nu, together | 1) if together > 1 else nu
        weights = np.dot([[2 / span**2, 0.0], [-2 / span**2, 2 / span]], steps[:2])
        means = weights.dot(np.concatenate((steps[2:], products(*nu)[3:])).T)
        return list(means.ravel().tolist())


def read_spells(samples: Iterable[Sample], vessel: Vessel) -> list[Spell]:
    """Stream one log, with no regard to an anemometer. Blocks and thrust stay in memory."""
    maker, spells = BlockMaker(vessel, timed=True), []
    for stretch in (*filter(None, map(maker.add, samples)), maker.stretch):
        for part in np.array_split(stretch.rows(), math.ceil(len(stretch) / _MOST) or 1):
            if len(spell := windows(part)) >= FEWEST:
                spells.append(stretch.with_orders(replace(spell, air=np.zeros_like(spell.air))))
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
    share = first[:, 2] / total
    at_first, at_second = (np.array(products(*h.T[:3])[3:]) for h in (rising, next_falling))
    return Spell(
        run=first[:, 0].copy(),
        times=np.column_stack((first[:, 1], second[:, 1], second[:, 1] + second[:, 2])),
        dt=total / 2,
        velocities=np.stack(
            ((rising + falling) / 2, rising, next_falling, (next_rising + next_falling) / 2), axis=1
        )[..., :3],
        heading=mean[:, 3],
        tau=mean[:, 4:7],
        air=mean[:, 7:_READ],
        excess=mean[:, _READ:] - (share * at_first + (1 - share) * at_second).T,
    )
