"""Running an estimator on a twin of the vessel that is 5 m long.

By Froude's law, a vessel λ times as long moves in the same way, with its times and speeds √λ times
as large. So `cascade` and `adaptive` see every vessel scaled to one length, and their constants in
seconds and metres, which are those of the twin, hold for a basin model and for a tanker alike.
The twin keeps the vessel's mass, so a force is the same number for both.
"""

from collections.abc import Sequence
from math import prod
from operator import mul

from dob_framework.estimation.aiding.measurement import Innovation, Measurement
from dob_framework.estimation.aiding.sensors import SENSORS
from dob_framework.estimation.base import Estimator, Output, Sea
from dob_framework.vectors import Vec, made
from dob_framework.vessel.hull import DAMPING, MASS, Hull
from dob_framework.vessel.vessel import REFERENCE_LENGTH, Vessel


class Twin:
    def __init__(self, vessel: Vessel) -> None:
        self.time = vessel.time_scale  # the vessel's seconds in one of the twin's
        self.size = self.time**2  # λ
        hull, speeds = vessel.hull, {"u": self.time, "v": self.time, "r": 1 / self.time}
        values = {name: getattr(hull, name) / self.size ** name.count("3") for name in MASS}
        for name in DAMPING:
            lever = self.size if name[0] == "N" else 1.0
            values[name] = getattr(hull, name) * prod(speeds[s] for s in name[1:]) / lever
        self._factors = {k: [self.time**-n for n in s.powers] for k, s in SENSORS.items()}
        self.vessel = Vessel(vessel.name, REFERENCE_LENGTH, Hull(**values))

    def velocity(self, nu: Vec) -> Vec:
        """The twin's velocity, from the vessel's."""
        return (nu[0] / self.time, nu[1] / self.time, nu[2] * self.time)

    def measurement(self, measurement: Measurement) -> Measurement:
        """The twin's, from the vessel's."""
        kind, value, age, fresh, (x, y, z) = measurement
        size, value = self.size, tuple(map(mul, value, self._factors[kind]))
        return made(
            Measurement, (kind, value, age / self.time, fresh, (x / size, y / size, z / size))
        )

    def innovation(self, kind: str, innovation: Innovation) -> Innovation:
        """The vessel's, from the twin's."""
        (u, v, r), (a, b, c), ratio = innovation
        s = self.size if SENSORS[kind].of_distance else self.time
        n = s / self.size
        return Innovation((u * s, v * s, r * n), (a * s * s, b * s * s, c * n * n), ratio)

    def load(self, force: Vec) -> Vec:
        """The vessel's force and moment, from the twin's."""
        return (force[0], force[1], force[2] * self.size)

    def covariance(self, c: tuple[float, ...]) -> tuple[float, ...]:
        """That of the vessel's load, from the twin's."""
        s = self.size
        return (c[0], c[1], c[2] * s, c[3], c[4], c[5] * s, c[6] * s, c[7] * s, c[8] * s * s)


class Scaled:
    """An estimator that was built for the twin, seen in the vessel's own units."""

    def __init__(self, twin: Twin, inner: Estimator) -> None:
        self.twin, self.inner = twin, inner

    @property
    def sea(self) -> Sea | None:
        sea = self.inner.sea
        return sea and Sea(sea.period * self.twin.time, self.twin.load(sea.force))

    def skip(self, dt: float, nu: Vec) -> None:
        self.inner.skip(dt / self.twin.time, self.twin.velocity(nu))

    def step(self, dt: float, nu: Vec, tau: Vec, measurements: Sequence[Measurement]) -> Output:
        twin = self.twin
        measurements = measurements and [twin.measurement(each) for each in measurements]
        time, size = twin.time, twin.size
        force, slow, settled, (u, v, r), stage, covariance = self.inner.step(
            dt / time, twin.velocity(nu), (tau[0], tau[1], tau[2] / size), measurements
        )
        noise, covariance = (
            (u * time, v * time, r / time),
            covariance and twin.covariance(covariance),
        )
        return made(Output, (twin.load(force), twin.load(slow), settled, noise, stage, covariance))
