"""The force that motion and thrust leave unexplained, twice a second, with no filter in between.

A hold and a failed thruster both show in how that force answers the thrust. The filter would
smear that answer, and would soon take it for weather. All is in the units of the 5 m twin.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from dob_framework.conditioning.sample import Sample
from dob_framework.estimation.aiding.measurement import POSE
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.twin import Twin
from dob_framework.vectors import Vec, rotate, wrap

TICK = 0.487  # s, at least. No common period divides it.


class Tick(NamedTuple):
    """Forces are means from this tick's start back to the last one's, and on to this one's end,
    under a triangle. That is the weight under which they give the change of the mean velocity.
    """

    span: float
    joined: bool  # it follows on from the last
    heading: float  # rad, from any zero
    nu: Vec  # the mean
    force: Array  # from outside
    thrust: Array
    parts: Array  # (thrusters, 4): each one's part of the thrust, and its force along its shaft


class Balance:
    def __init__(self, twin: Twin) -> None:
        self._twin, self._hull, self._tick = twin, twin.vessel.hull, TICK * twin.time
        self.heading = 0.0  # at the last sample
        self._last: Sample | None = None
        self._pose: tuple[float, ...] | None = None
        self._break()

    def _break(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self._span, self._joined = 0.0, False
        self._before: tuple[float, Vec, Array] | None = None

    def add(self, sample: Sample) -> Tick | None:
        """Take the sample of a velocity or a pose, with the thrust of sound thrusters."""
        last, self._last, dt = self._last or sample, sample, sample.dt
        (a, b, c), (u, v, r) = last.nu, sample.nu
        nu: Vec | None = ((a + u) / 2, (b + v) / 2, (c + r) / 2)
        # A pose that is not filled in reads as exactly zero.
        if last.heading and sample.heading:
            self.heading += wrap(sample.heading - last.heading)
        else:
            self.heading += max(dt, 0.0) * (c + r) / 2
        if sample.measurements and sample.measurements[0].kind == POSE:
            nu = self._from_pose(sample)
        if nu is None or sample.tau is None or dt <= 0.0:
            self._break()
            return None
        parts = ((*part, push) for part, push in zip(sample.parts, sample.pushes, strict=True))
        self._rows.append((dt, self._span + dt / 2, *nu, *sample.tau, *chain(*parts)))
        self._span += dt
        return self._close() if self._span >= self._tick else None

    def _from_pose(self, sample: Sample) -> Vec | None:
        """The sample's own velocity leans on the thrust, and so would hide a hold."""
        pose, dt = sample.measurements[0], sample.dt
        before, self._pose = self._pose, pose.value
        if before is None or pose.fresh or dt <= 0.0:
            return None
        (x, y, psi), (east, north, heading) = before, pose.value
        turn = wrap(heading - psi)
        return rotate(((east - x) / dt, (north - y) / dt, turn / dt), -psi - turn / 2)

    def _close(self) -> Tick | None:
        rows, span, twin = np.array(self._rows), self._span, self._twin
        self._rows, self._span = [], 0.0
        rising = rows[:, 0] * rows[:, 1] / span
        whole, late = np.array([rows[:, 0], rising]) @ rows[:, 2:]
        u, v, r = (whole[:3] / span).tolist()
        nu = twin.velocity((u, v, r))
        before, self._before = self._before, (span, nu, late)
        if before is None:
            return None
        last_span, last_nu, earlier = before
        apart = (span + last_span) / 2
        means = (earlier + whole - late)[3:] / apart
        thrust, parts = means[:3], means[3:].reshape(-1, 4)
        thrust[2] /= twin.size
        parts[:, 2] /= twin.size
        x, y, n = ((b - a) * twin.time / apart for a, b in zip(last_nu, nu, strict=True))
        drag = np.add(self._hull.resistance(*nu), self._hull.resistance(*last_nu)) / 2
        force = drag + self._hull.times_mass((x, y, n)) - thrust
        joined, self._joined = self._joined, True
        heading = self.heading - r * span / 2
        return Tick(span / twin.time, joined, heading, nu, force, thrust, parts)
