"""The last few minutes of every input, each on its own stamps.

All is in ROS axes, and in the units of the vessel's 5 m twin, so that the checks hold at any size.
"""

from array import array
from itertools import pairwise
from math import inf, isfinite, radians, sin
from statistics import median_high

import numpy as np

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.sample import Sample
from dob_framework.estimation.aiding.measurement import INERTIAL, Measurement
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.twin import Twin
from dob_framework.vectors import GRAVITY, ZERO, wrap

VELOCITY, RATE, HEADING, POSITION = "velocity", "yaw rate", "heading", "position"
THRUST, ACCELEROMETER = "thrust", "accelerometer"

TICK = 0.19  # s between rows, at least. No common period divides it.
_ROWS = 4096
_LONGEST_STEP = 2.6  # s, and no less on a small vessel, whose sensors are no quicker
_JUMP, _MEMORY = 36.0, 20  # squared standard deviations of a step, and the rows that give them
_LEVELLING = 20.0  # s in which a tilt that is summed from rates is forgotten
_NO_VELOCITY = (causes.FROZEN, causes.ZEROED, causes.VELOCITY_JUMP, causes.GAP, causes.NO_ATTITUDE)


class Stream:
    """Running totals, so that the mean over any span is a difference of two."""

    def __init__(self, width: int) -> None:
        self._width, self._rows, self._breaks = width + 2, array("d"), 0.0
        self._table: Array | None = None
        self.time = -inf

    def add(self, t: float, totals: tuple[float, ...], joined: bool) -> None:
        """Unless it is `joined`, nothing is known of the span since the last row."""
        if t > self.time:
            self.time, self._breaks, self._table = t, self._breaks + (not joined), None
            self._rows.extend((t, self._breaks, *totals))
            if len(self._rows) > 1.25 * _ROWS * self._width:
                del self._rows[: -_ROWS * self._width]

    def disown(self, since: float) -> None:
        """Nothing is known of the spans that ended after that time."""
        later = int((self.table[0] > since).sum())
        for row in range(-later, 0):
            self._breaks += 1
            self._rows[row * self._width + 1] = self._breaks
        self._table = None

    @property
    def table(self) -> Array:
        if self._table is None:
            self._table = np.frombuffer(self._rows).reshape(-1, self._width).T.copy()
        return self._table

    @property
    def interval(self) -> float:
        """The usual time between its latest rows."""
        times = self._rows[-9 * self._width :: self._width]
        return median_high([b - a for a, b in pairwise(times)] or [0.0])

    def at(self, times: Array) -> tuple[list[Array], Array]:
        """Each total, and for each step between `times` 0 if it is known, or else NaN."""
        known, breaks, *totals = self.table if self._rows else np.full((self._width, 1), -1.0)
        broken = np.interp(times, known, breaks, np.nan, np.nan)
        missing = np.where(broken[..., 1:] == broken[..., :-1], 0.0, np.nan)
        return [np.interp(times, known, total) for total in totals], missing


class _Jumps:
    """A fix that jumps, as when RTK locks, says nothing of the motion."""

    def __init__(self) -> None:
        self._rate, self._usual, self._count = 0j, 0.0, 0

    def add(self, dt: float, step: complex) -> bool:
        square = abs(step - self._rate * dt) ** 2
        limit = _JUMP * self._usual + (0.1 * GRAVITY * dt * dt) ** 2
        jumped = square > limit and self._count > 2
        self._count = min(self._count + 1, _MEMORY)
        self._usual += ((limit if jumped else square) - self._usual) / self._count
        self._rate = self._rate if jumped or dt <= 0.0 else step / dt
        return jumped


class Record:
    def __init__(self, intake: Intake, twin: Twin) -> None:
        self._intake, self.time_scale, self._size = intake, twin.time, twin.size
        self._posed, self._inertial = intake.settings.from_position, intake.settings.accelerometer
        self._longest = _LONGEST_STEP * max(twin.time, 1.0)
        widths = {VELOCITY: 2, RATE: 1, THRUST: 3, HEADING: 2, POSITION: 2, ACCELEROMETER: 4}
        self.streams = {name: Stream(width) for name, width in widths.items()}
        self.time, self._due = -inf, -inf  # the twin's time of the last row; the vessel's next
        self.rate_by_heading = False  # the velocity has no yaw rate of its own, and no gyro helps
        self._start: float | None = None
        self._totals, self._nu = (0.0,) * 6, (0.0, 0.0, 0.0)
        self._broken = {VELOCITY, RATE, THRUST, ACCELEROMETER}
        self._heading = self._logged = self._turned = self._in_degrees = 0.0
        self._headed_at = self._written_at = -inf
        self._place, self._placed_at, self._jumps = (0.0, 0.0), -inf, _Jumps()
        self._pushed, self._leaked, self._swing, self._tilt = 0j, 0j, 0j, 0j

    def stamp(self, time: float) -> float:
        """The vessel's, at one of the twin's times."""
        return (self._start or 0.0) + time * self.time_scale

    def add(self, sample: Sample) -> bool:
        """Return whether it has made a row."""
        if not self._inertial:
            return self._add(sample)
        last = sample.measurements[-1] if sample.measurements else None
        if last and last.kind == INERTIAL and not last.fresh:
            self._add_inertial(sample.dt, last)
        else:
            self._broken.add(ACCELEROMETER)
        if not sum(map(self._add, sample.velocities)):
            return False
        pushed, leaked = (
            self._pushed / self.time_scale,
            (self._leaked + self._swing) / self.time_scale,
        )
        self._write(ACCELEROMETER, sample.t, (pushed.real, pushed.imag, leaked.real, leaked.imag))
        return True

    def _add(self, sample: Sample) -> bool:
        t, nu, tau, _, dt, cause, _, age, *_ = sample
        if cause == causes.DOUBTFUL_STAMP:
            return False
        if self._posed:
            gyro = self._intake.tilt.yaw_rate(t - age, self._intake.frames.every)
            if gyro is None:
                self._broken.add(RATE)
            nu = (0.0, 0.0, gyro or 0.0)
        if tau is None:  # a mistake may be the very reason, so as much as possible is kept
            tau = self._intake.acted or ZERO
            self._broken.update([THRUST] * (self._intake.acted is None))
            self._broken.update([VELOCITY, RATE] * (cause in _NO_VELOCITY))
        (u, v, r, x, y, n), (a, b, c), self._nu, half = self._totals, self._nu, nu, dt / 2
        u, v, r = u + half * (a + nu[0]), v + half * (b + nu[1]), r + half * (c + nu[2])
        x, y, n = x + dt * tau[0], y + dt * tau[1], n + dt * tau[2]
        self._totals = (u, v, r, x, y, n)
        frames = self._intake.frames
        if frames.logged_heading != self._logged and frames.logged_heading == frames.logged_heading:
            self._logged, self._headed_at = frames.logged_heading, frames.pose_time
        if t < self._due:
            return False
        size, scale = self._size, self.time_scale
        self._start = t if self._start is None else self._start
        self._due, self.time = t + TICK * scale, (t - self._start) / scale
        if not self._posed:
            self._write(VELOCITY, t - age, (u / size, v / size))
        self._write(RATE, t - age, (r,))
        self._write(THRUST, t - age, (x / scale, y / scale, n / scale / size))
        self._add_pose(sample)
        return True

    def _add_pose(self, sample: Sample) -> None:
        """A value is placed where it last changed. A pose that was never filled in makes no row."""
        frames, measured = self._intake.frames, sample.t - sample.age
        heading = sample.heading if self._posed else frames.heading(frames.pose_time, 0.0)
        if heading is None or sample.heading is None:
            return
        t = measured if self._posed else self._headed_at
        if not self._posed and frames.pose_time - self._headed_at > self._longest / 2:
            t = frames.pose_time if self._logged else -inf
        if t > self._written_at:
            joined, step = t - self._written_at < self._longest, heading - self._heading
            self._turned += wrap(step)
            self._in_degrees += wrap(radians(frames.logged_heading) - self._in_degrees)
            self._heading, self._written_at = heading, t
            self._write(HEADING, t, (self._turned, self._in_degrees), joined)
        place, t = frames.position(), measured if self._posed else frames.pose_time
        if place and (place != self._place or self._posed):
            joined = t - self._placed_at < self._longest and sample.cause not in _NO_VELOCITY
            way = complex(place[0] - self._place[0], place[1] - self._place[1]) / self._size
            joined = joined and not self._jumps.add((t - self._placed_at) / self.time_scale, way)
            self._place, self._placed_at = place, t
            self._write(POSITION, t, (place[0] / self._size, place[1] / self._size), joined)

    def _add_inertial(self, dt: float, measurement: Measurement) -> None:
        """Beside the force, keep what it holds that is not the origin's: gravity and the swing."""
        fx, fy, _, *angular = measurement.value
        p, q, r, roll, pitch = (each if isfinite(each) else 0.0 for each in angular)
        summed = self._tilt = self._tilt * (1 - dt / _LEVELLING / self.time_scale) + dt * complex(
            q, p
        )
        tilt = complex(-sin(pitch or summed.real), sin(roll or summed.imag))
        x, y, z = measurement.lever
        self._swing = complex(q * z - r * y, r * x - p * z)
        self._pushed += dt * complex(fx, fy)
        self._leaked += dt * (GRAVITY * tilt + 1j * r * self._swing)

    def _write(self, name: str, t: float, totals: tuple[float, ...], joined: bool = True) -> None:
        joined = joined and name not in self._broken
        self._broken.discard(name)
        self.streams[name].add((t - (self._start or 0.0)) / self.time_scale, totals, joined)
