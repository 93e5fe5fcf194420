"""Noticing that a quay, a line or the ground holds the vessel.

A vessel that is held and one that keeps station both lie still, under a force that equals their
thrust. They differ in how that came about. Weather moves a vessel first, and the thrust follows.
A hold is a sudden force that is just what it takes to stop the vessel, or to keep it still against
new thrust. Vectors are complex, in a frame that does not turn, and forces are over the mass.
"""

from cmath import phase, rect
from collections import deque
from dataclasses import dataclass, field
from math import inf
from statistics import median
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.significance import threshold
from dob_framework.monitoring.events.balance import TICK, Tick
from dob_framework.vectors import ZERO, Vec, rotate
from dob_framework.vessel.hull import Hull

# Counts are in ticks, and all else is for a vessel of 5 m.
_WIDTHS = (3, 4, 6, 9, 13)  # in which the force may have set in
_BEFORE = 6  # that give the motion and the thrust before it
_STEADY = 13  # whose median slow force is the weather, since a blow may have upset a few
_FEWEST, _MEMORY, _WILD = 8, 120, 3.0  # of the usual impulses, and the most that one counts for
_LATELY = 8  # before a width, that show how rough it has just been
_BY_CHANCE = 0.01  # how often a gust that rare also leaves the vessel at rest
_SWINGS = 2.3  # times the usual impulse, by which the force must then ease
_LEAST = 0.05  # m/s, of the impulse and of the speed that it stops
_STILL = 0.02  # m/s, which a sensor's bias may hide
_BOUNCE = 0.2  # of the speed that it stopped, with which a vessel at rest may still rock
_ROCKS = 0.018  # m/s of rocking, from which on there is a sea
_CALMED = 0.5  # of that rocking, which a vessel that is held may keep
_HALF_WAVE = 3
_WAIT, _PATIENCE = 12, 40  # at rest until it is held; after which a contact has come to nothing
_RECENT = 8  # that give the reaction
_PRESSED, _SLACK = 0.008, 0.003  # m/s² of reaction, at which a hold begins and ends
_DOUBT = 0.05  # of the firmest reaction, within which a later one may be none
_SWINGING = 0.02  # of the angle to the reaction, by which a vessel on a line follows it in a tick
_SHOVE = 0.05  # m/s² of new thrust, at least
_STIFFEST = 0.15  # s: the least speed, over the force, by which any controller gives way
_PLAY = 0.2  # m that a fender gives, beside a second of the speed that it stopped
_FRICTION = 0.4  # tilts the reaction from the quay's normal by so much at most
_SLIDING = 0.6  # m/s along a quay, at most


class _Row(NamedTuple):
    velocity: complex
    momentum: complex
    force: complex
    thrust: complex
    way: complex  # made good since the record began
    impulse: complex  # of the force, likewise
    time: float
    slow: Vec  # the estimate, in newtons


@dataclass
class _Contact:
    normal: complex  # the direction of the reaction
    speed: float  # that it stopped
    weather: complex
    slow: Vec
    place: complex
    rocking: float  # along the normal, while the vessel was free
    rows: deque[_Row] = field(default_factory=lambda: deque(maxlen=_WAIT + 1))
    age: int = 0
    calm: int = 0  # ticks for which it has not rocked as a free vessel would
    firmest: float = 0.0  # the greatest reaction while it was held
    slack: int = 0  # how many more ticks have lately been without a reaction than with one


class Hold:
    """`held` says that it is sure. `weather` is known sooner, since a controller does not wait."""

    def __init__(self, hull: Hull, false_alarms: float) -> None:
        self._hull, self._mass = hull, (hull.m11 + hull.m22) / 2
        self._limit = threshold(false_alarms / _BY_CHANCE, TICK, 1)
        self._rows: deque[_Row] = deque(maxlen=_WIDTHS[-1] + _BEFORE)
        self._usual, self._counts = [0.0] * len(_WIDTHS), [0] * len(_WIDTHS)
        self._squares = [deque([0.0] * (_LATELY + w), maxlen=_LATELY + w) for w in _WIDTHS]
        self._velocities: deque[complex] = deque(maxlen=_MEMORY)
        self._slows: deque[Vec] = deque(maxlen=_STEADY)
        self._way, self._impulse, self._time = 0j, 0j, 0.0
        self._contact: _Contact | None = None
        self.held, self.bearing = False, 0.0
        self.weather: Vec | None = None  # the slow force before the contact, in the fixed frame

    def add(self, tick: Tick, slow: Vec | None) -> None:
        """`slow` is None while there is no estimate to trust, and no contact begins then."""
        turn, (u, v, _), hull = rect(1.0, tick.heading), tick.nu, self._hull
        velocity, push = turn * complex(u, v), turn / self._mass
        force, thrust = push * complex(*tick.force[:2]), push * complex(*tick.thrust[:2])
        self._way += velocity * tick.span
        self._impulse += force * tick.span
        self._time += tick.span
        momentum = push * complex(hull.m11 * u, hull.m22 * v)
        if slow:
            self._slows.append(rotate(slow, tick.heading))
        x, y, n = map(median, zip(*self._slows or [ZERO], strict=True))
        row = _Row(
            velocity, momentum, force, thrust, self._way, self._impulse, self._time, (x, y, n)
        )
        if slow is None or not tick.joined:
            self._rows.clear()
        self._rows.append(row)
        self._velocities.append(velocity)
        if contact := self._contact or self._search():
            self._contact = contact if self._follow(contact, row) else None
            self.bearing = phase(contact.normal / turn)
        if not self._contact:
            self.held, self.weather = False, None

    def reaction(self, tau: Vec, heading: float) -> Vec:
        """What keeps a vessel that is held from going further under `tau`, in body axes."""
        if not (self.held and self._contact):
            return ZERO
        turn = rect(1.0, -heading)
        normal, weather = self._contact.normal * turn, self._contact.weather * self._mass * turn
        force = normal * max(-((complex(tau[0], tau[1]) + weather) / normal).real, 0.0)
        return (force.real, force.imag, 0.0)

    def _search(self) -> _Contact | None:
        """Test each width for an impulse that the weather before it does not account for."""
        rows, found, best = list(self._rows), None, self._limit
        for k, width in enumerate(_WIDTHS):
            if len(rows) < width + _BEFORE:
                break
            count = self._counts[k] = self._counts[k] + 1
            slow, start, last = rows[-width - 1].slow, rows[-width - 1], rows[-1]
            weather = complex(slow[0], slow[1]) / self._mass
            impulse = last.impulse - start.impulse - weather * (last.time - start.time)
            square, usual = abs(impulse) ** 2, self._usual[k] + (_LEAST / 10) ** 2
            typical = min(square, _WILD * usual) if count > _FEWEST else square
            self._usual[k] += (typical - self._usual[k]) / min(count, _MEMORY)
            # A sea that sets in outgrows that mean, but not the impulses just before this one.
            self._squares[k].append(square)
            usual = max(usual, median(list(self._squares[k])[:_LATELY]))
            score = square / usual / (1 + _FEWEST / count)
            if score > best and count > _FEWEST and abs(impulse) > _LEAST:
                swing = max(_SWINGS * (self._usual[0] * usual) ** 0.25, _LEAST)
                speed = _stopped(rows[-width - _BEFORE : -width], rows[-width:], impulse, swing)
                if speed is not None:
                    best, normal = score, impulse / abs(impulse)
                    rocking = _rocking(list(self._velocities)[:-width], normal)
                    found = _Contact(normal, speed, weather, slow, last.way, rocking)
        return found

    def _follow(self, contact: _Contact, row: _Row) -> bool:
        """Return whether the contact lasts."""
        rows, normal, speed = contact.rows, contact.normal, contact.speed
        rows.append(row)
        contact.age += 1
        moved, span = (row.way - rows[0].way) / normal, row.time - rows[0].time
        whole = moved if self.held else (row.way - contact.place) / normal
        play = _PLAY + min(speed, 2 * _PLAY)
        if max(_off(moved), _off(whole)) > play or abs(moved) > _PLAY + _SLIDING * span:
            return False
        recent = list(rows)[-_RECENT:]
        reaction = sum(each.force for each in recent) / len(recent) - contact.weather
        pressure = (reaction / normal).real
        contact.firmest = max(contact.firmest, pressure * self.held)
        doubt = _DOUBT * contact.firmest
        calmed = _CALMED * contact.rocking if contact.rocking > _ROCKS else inf
        free = _rocking([each.velocity for each in rows], normal) > calmed
        contact.calm = 0 if free else contact.calm + (len(rows) > _WAIT or calmed == inf)
        slack = -2 * _PRESSED - doubt < pressure < _SLACK + doubt or (free and self.held)
        contact.slack = contact.slack + 1 if slack else max(contact.slack - 1, 0)
        if abs(pressure) > 2 * _PRESSED + doubt and contact.age > _RECENT:
            contact.normal *= rect(1.0, _SWINGING * phase(reaction / normal * pressure))
        slow = abs(moved) < min(2 * _LEAST + speed / 2, _SLIDING / 2) * span
        at_rest = contact.age > _WAIT and slow and _off(moved) < (_STILL + speed / 20) * span
        if not self.held:
            # A fender gives back less than it took, while waves go on rocking a free vessel.
            swings = [abs((each.velocity / normal).real) for each in recent]
            if contact.age >= _PATIENCE or swings[-1] > speed + _LEAST:
                return False
            pressing = sum(each.thrust for each in recent) / len(recent) + contact.weather
            at_rest = at_rest and contact.calm > _WAIT and median(swings) < _STILL + _BOUNCE * speed
            least = max(_PRESSED, self._usual[-1] ** 0.5 / span) if at_rest else inf  # of weather
            self.held = min(pressure, -(pressing / normal).real) > least
        # In a sea, a high wave stops a vessel as often as a quay does.
        self.weather = contact.slow if self.held or calmed == inf else None
        return contact.slack < 2 * _RECENT


def _off(moved: complex) -> float:
    """The part of a move that is no slide along the quay. Its real part is along the reaction."""
    return abs(moved.real) - _FRICTION * abs(moved.imag)


def _rocking(velocities: list[complex], normal: complex) -> float:
    """The median size of what swings at the pace of waves. Steady thrust adds nothing to it."""
    v, k = (np.array(velocities) / normal).real, _HALF_WAVE
    swings = (2 * v[k:-k] - v[: -2 * k] - v[2 * k :]) / 4 if len(v) > 2 * k else np.zeros(1)
    return float(np.median(abs(swings)))


def _stopped(before: list[_Row], since: list[_Row], impulse: complex, swing: float) -> float | None:
    """The speed that the `impulse` stopped, or 0 if it met new thrust. None if it did neither.

    `swing` is the impulse by which waves and gusts may ease.
    """
    normal, size, span = impulse / abs(impulse), abs(impulse), since[-1].time - before[-1].time
    velocity, momentum, force, thrust = (
        np.array([row[:4] for row in before + since]) / normal
    ).real.T
    split = len(before)
    # The median passes over a jump of the fix.
    speed, now = -float(np.median(velocity[split - 3 : split])), velocity[-2:].mean()
    if speed > _LEAST:
        # A squall goes on as hard as it began, but a fender eases once it has stopped the vessel.
        eased = np.cumsum(force[: split - 1 : -1] - force[-1]).max() * span / len(since)
        sudden = (force[split:].mean() - np.median(force[:split])) * span
        # A lull, or a wrong drag, leaves most of the stopping to the thrust.
        given, braked = np.maximum((force[split:], thrust[split:]), 0.0).mean(1) * span
        came = -np.median(momentum[split - 3 : split])
        stopped = -0.3 * speed < now < speed and abs(since[-1].velocity) < speed + _SLIDING / 2
        enough = min(1.5 * eased, sudden, size, 1.5 * given) > 0.7 * came and given > braked
        return speed if stopped and eased > swing and enough else None
    # A controller that answers weather must first let the vessel give way.
    step = thrust[:split].mean() - thrust[-2:].mean()
    pushed = (thrust[:split].mean() - thrust[split:].mean()) * span
    fastest = abs(np.convolve(velocity, np.ones(3) / 3, "valid")).max()
    still = fastest < min(_STIFFEST * step, 1.5 * _STILL)
    return 0.0 if still and step > _SHOVE and pushed > 0.8 * size else None
