"""Loads on a simulated vessel. A direction is where the load points, in the pose's own angles."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from dob_framework.files.section import Section
from dob_framework.simulation.spectra import Array, amplitudes, bands, jonswap
from dob_framework.vectors import GRAVITY, ZERO, Vec, add, rotate
from dob_framework.vessel.vessel import Vessel

KEYS = ("wind", "waves", "current", "forces", "paper_forces")

_AIR = 1.225  # kg/m³


class Load(Protocol):
    def force(self, t: float, heading: float, nu: Vec) -> Vec: ...


class RandomSignal:
    """A sum of sinusoids with random phases, so it can be read at any time, in any order."""

    def __init__(self, omega: Array, amplitude: Array, rng: np.random.Generator) -> None:
        self._omega, self._amplitude = omega, amplitude
        self._phase = rng.uniform(0, math.tau, len(omega))
        self._last = (math.nan, 0.0)  # RK4 asks for each time twice

    def __call__(self, t: float) -> float:
        if t != self._last[0]:
            self._last = (t, float(self._amplitude @ np.cos(self._omega * t + self._phase)))
        return self._last[1]


@dataclass(frozen=True)
class Squall:
    start: float  # s
    rise: float  # s
    duration: float  # s
    speed: float  # m/s, added to the wind

    def extra(self, t: float) -> float:
        share = min(t - self.start, self.start + self.duration - t) / self.rise
        return self.speed * min(max(share, 0.0), 1.0)


class Wind:
    """Drag from the wind relative to the moving vessel, with von Kármán gusts."""

    KEYS = ("speed", "direction_deg", "gustiness", "front_area", "side_area", "squalls", "turns")

    def __init__(self, section: Section, vessel: Vessel, rng: np.random.Generator) -> None:
        self._speed = section.number("speed", None, 0, 100)
        self._direction = section.angle("direction_deg", 0.0)
        self._turns = section.rows("turns", 2)
        self._length = vessel.length
        self._front = section.number("front_area", 0.10 * vessel.length**2, 0)
        self._side = section.number("side_area", 0.13 * vessel.length**2, 0)
        self._squalls = [
            Squall(
                item.number("start"),
                item.number("rise", 1.0, 1e-3),
                item.number("duration", math.inf, 0),
                item.number("speed", None, -100, 100),
            )
            for item in section.sections("squalls", ("start", "rise", "duration", "speed"))
        ]
        omega, width = bands(0.01, 2.0, rng)
        power = width / (1 + (omega / 0.08) ** 2) ** (5 / 6)
        deviation = self._speed * section.number("gustiness", 0.0, 0, 1)
        self._gust = RandomSignal(omega, amplitudes(power, deviation), rng)

    def velocity(self, t: float, heading: float) -> Vec:
        """Over ground, in body axes."""
        speed = self._speed + self._gust(t) + sum(squall.extra(t) for squall in self._squalls)
        return rotate((speed, 0.0, 0.0), self._direction + self._turned(t) - heading)

    def _turned(self, t: float) -> float:
        if not self._turns:
            return 0.0
        times, degrees = zip(*self._turns, strict=True)
        return math.radians(np.interp(t, times, degrees))

    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        u, v, _ = add(self.velocity(t, heading), nu, -1.0)
        drag = 0.5 * _AIR * math.hypot(u, v)
        moment = -0.5 * _AIR * self._side * 0.15 * self._length * u * v
        return (drag * self._front * u, drag * self._side * v, moment)


class Waves:
    """Long-crested JONSWAP waves: the Froude-Krylov force, which fades for short waves."""

    KEYS = ("height", "period", "direction_deg", "peakedness")

    def __init__(self, section: Section, vessel: Vessel, rng: np.random.Generator) -> None:
        omega, elevation = jonswap(section, 0.6, 2.5, rng)
        fading = np.exp(-(omega**2) / GRAVITY * vessel.length)
        self._signal = RandomSignal(omega, vessel.hull.m11 * omega**2 * fading * elevation, rng)
        self._direction = section.angle("direction_deg", 0.0)
        self._arm = 0.04 * vessel.length

    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        size, a = self._signal(t), self._direction - heading
        return (size * math.cos(a), size * math.sin(a), size * self._arm * math.sin(2 * a))


class Current:
    """Moving water: the hull's own model, applied to the velocity through the water."""

    KEYS = ("speed", "direction_deg")

    def __init__(self, section: Section, vessel: Vessel) -> None:
        self._speed = section.number("speed", None, 0, 10)
        self._direction = section.angle("direction_deg", 0.0)
        self._hull = vessel.hull

    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        hull = self._hull
        water = rotate((self._speed, 0.0, 0.0), self._direction - heading)
        drag = add(hull.resistance(*nu), hull.resistance(*add(nu, water, -1.0)), -1.0)
        return add(drag, hull.times_mass((nu[2] * water[1], -nu[2] * water[0], 0.0)))


class SteadyForce:
    """A plain force that acts for a given time, fixed to the body or to the world."""

    KEYS = ("force", "frame", "start", "duration")

    def __init__(self, section: Section) -> None:
        self._force, self._start = section.vector("force"), section.number("start", 0.0)
        self._end = self._start + section.number("duration", math.inf, 0)
        self._world = section.choice("frame", ("body", "world")) == "world"

    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        if not self._start <= t < self._end:
            return ZERO
        return rotate(self._force, -heading) if self._world else self._force


class PaperForce:
    """One of the paper's three loads. Its -sin a in sway is no rotation, and is kept as printed."""

    KEYS = ("source", "force", "direction_deg")

    def __init__(self, section: Section, vessel: Vessel) -> None:
        self._source = section.choice("source", ("wind", "waves", "current"))
        self._size, self._direction = section.number("force"), section.angle("direction_deg")
        self._arm = vessel.length / 4 if self._source == "wind" else 0.0

    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        shape = -math.expm1(-t / 15) if self._source == "current" else 1 + math.sin(t)
        size, a = self._size * shape, self._direction - heading
        return (size * math.cos(a), -size * math.sin(a), size * self._arm * math.sin(2 * a))


def read_weather(file: Section, vessel: Vessel, rng: np.random.Generator) -> list[Load]:
    loads: list[Load] = [SteadyForce(item) for item in file.sections("forces", SteadyForce.KEYS)]
    loads += [PaperForce(item, vessel) for item in file.sections("paper_forces", PaperForce.KEYS)]
    if "wind" in file:
        loads.append(Wind(file.section("wind", Wind.KEYS), vessel, rng))
    if "waves" in file:
        loads.append(Waves(file.section("waves", Waves.KEYS), vessel, rng))
    if "current" in file:
        loads.append(Current(file.section("current", Current.KEYS), vessel))
    return loads
