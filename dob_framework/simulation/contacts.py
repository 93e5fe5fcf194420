"""What holds a simulated vessel other than its thrusters: a quay, and mooring lines."""

import math
from abc import ABC, abstractmethod

from dob_framework.errors import InputError
from dob_framework.files.section import Section
from dob_framework.vectors import ZERO, Vec, add, rotate
from dob_framework.vessel.vessel import Vessel

KEYS = ("quay", "moorings")

_SHARED = ("start", "duration", "stiffness", "damping")
_BEAM = 0.4  # of the length
_GRIP = 4.0  # how much harder a fender damps sliding than pressing, until it slips


class Contact(ABC):
    """Springs with dampers, each at a point of the hull. `rate` is their fastest, in 1/s."""

    def __init__(self, section: Section, vessel: Vessel, frequency: float) -> None:
        """By default, a 5 m vessel bounces on one spring at `frequency`, in rad/s."""
        hull = vessel.hull
        self._start = section.number("start", -math.inf)
        self._end = max(self._start, 0.0) + section.number("duration", math.inf, 0)
        usual = hull.m22 * (frequency / vessel.time_scale) ** 2
        self._stiffness = section.number("stiffness", usual, 1e-6)
        critical = 2 * math.sqrt(self._stiffness * hull.m22)
        self._damping = section.number("damping", 0.3, 0, 10) * critical
        self._hull = hull
        self.rate = 0.0

    def _allow_for(self, x: float, y: float, grip: float = 1.0) -> None:
        hull = self._hull
        yielding = 1 / min(hull.m11, hull.m22) + (x * x + y * y) / hull.m33  # 1/kg
        self.rate += math.sqrt(self._stiffness * yielding) + grip * self._damping * yielding / 2

    def force(self, t: float, eta: Vec, nu: Vec) -> Vec:
        return self._force(eta, nu) if self._start <= t < self._end else ZERO

    @abstractmethod
    def _force(self, eta: Vec, nu: Vec) -> Vec: ...

    def _spring(self, strain: float, rate: float) -> float:
        """A fender cannot pull, and a line cannot push."""
        return max(self._stiffness * strain + self._damping * rate, 0.0) if strain > 0 else 0.0


class Quay(Contact):
    """A straight, fendered wall, which meets the corners of a box of the hull's size."""

    KEYS = ("gap", "direction_deg", "beam", "friction", *_SHARED)

    def __init__(self, section: Section, vessel: Vessel, start: Vec) -> None:
        super().__init__(section, vessel, 3.0)
        self._direction = section.angle("direction_deg", 90.0)
        self._friction = section.number("friction", 0.3, 0, 2)
        x, y = vessel.arm, section.number("beam", _BEAM * vessel.length, 0) / 2
        self._corners = [(x, y), (x, -y), (-x, y), (-x, -y)]
        c, s, _ = rotate((1.0, 0.0, 0.0), self._direction - start[2])
        self._distance = section.number("gap", None, 0) + abs(c * x) + abs(s * y)
        for _ in range(2):  # corners that touch at once
            self._allow_for(x, y, _GRIP)

    def _force(self, eta: Vec, nu: Vec) -> Vec:
        clear = self._distance - rotate(eta, -self._direction)[0]
        c, s, _ = rotate((1.0, 0.0, 0.0), self._direction - eta[2])  # towards the quay
        total = ZERO
        for x, y in self._corners:
            u, v = nu[0] - nu[2] * y, nu[1] + nu[2] * x
            if pressure := self._spring(c * x + s * y - clear, c * u + s * v):
                most = self._friction * pressure
                drag = min(max(_GRIP * self._damping * (c * v - s * u), -most), most)
                total = add(total, _at(x, y, s * drag - c * pressure, -c * drag - s * pressure))
        return total


class Mooring(Contact):
    """An elastic line from a cleat on the hull to a bollard or an anchor."""

    KEYS = ("cleat", "anchor", "length", *_SHARED)

    def __init__(self, section: Section, vessel: Vessel, start: Vec) -> None:
        super().__init__(section, vessel, 1.0)
        self._cleat = _point(section, "cleat") if "cleat" in section else (vessel.arm, 0.0, 0.0)
        self._anchor = _point(section, "anchor")
        self._length = section.number("length", math.hypot(*self._span(start)), 0)
        self._allow_for(*self._cleat[:2])

    def _span(self, eta: Vec) -> tuple[float, float]:
        """From the cleat to the anchor, in body axes."""
        return add(rotate(add(self._anchor, eta, -1.0), -eta[2]), self._cleat, -1.0)[:2]

    def _force(self, eta: Vec, nu: Vec) -> Vec:
        (x, y, _), (a, b) = self._cleat, self._span(eta)
        span = math.hypot(a, b)
        if span <= self._length:
            return ZERO
        nearing = (a * (nu[0] - nu[2] * y) + b * (nu[1] + nu[2] * x)) / span
        pull = self._spring(span - self._length, -nearing) / span
        return _at(x, y, pull * a, pull * b)


def _at(x: float, y: float, ahead: float, to_port: float) -> Vec:
    return (ahead, to_port, x * to_port - y * ahead)


def _point(section: Section, key: str) -> Vec:
    values = section.numbers(key)
    if len(values) != 2:
        raise InputError(f"{section.name(key)} must be a list of 2 numbers, x and y")
    return (values[0], values[1], 0.0)


def read_contacts(file: Section, vessel: Vessel, start: Vec) -> list[Contact]:
    lines = file.sections("moorings", Mooring.KEYS)
    contacts: list[Contact] = [Mooring(item, vessel, start) for item in lines]
    if "quay" in file:
        contacts.append(Quay(file.section("quay", Quay.KEYS), vessel, start))
    return contacts
