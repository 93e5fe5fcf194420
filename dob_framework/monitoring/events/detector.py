"""All the events of one vessel: which are in force, and what the estimate must allow for."""

from collections import deque
from collections.abc import Callable
from math import atan2, expm1, hypot
from statistics import median

import numpy as np

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.sample import Sample
from dob_framework.errors import printable
from dob_framework.estimation.filter.blows import Blow
from dob_framework.estimation.twin import Twin
from dob_framework.monitoring.events.balance import Balance
from dob_framework.monitoring.events.event import HELD, IMPACT, THRUSTER, Event
from dob_framework.monitoring.events.hold import Hold
from dob_framework.monitoring.events.thrusters import Thrusters
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, scaled
from dob_framework.vessel.vessel import Vessel

MOST_KEPT = 10_000  # events

_SHARES = 120  # ticks, whose median is the size of a thruster's event when it ends
_ECHO = 2.0  # s on a vessel of 5 m: an impact lasts until no further blow has come for so long
_YIELDS = 0.2  # s, likewise, in which a fender takes up new thrust


class Detector:
    """`events` are the latest ones, in the order in which they were raised. One that ends is
    replaced. Each of the `listeners` hears of an event when it is raised, and when it ends.
    """

    def __init__(self, vessel: Vessel, paced: bool, false_alarms: float) -> None:
        """Samples are `paced` by an accelerometer, and then carry those of the velocity."""
        self._paced = paced
        self._vessel, self._twin, self._false_alarms = vessel, Twin(vessel), false_alarms
        self.events: list[Event] = []
        self.listeners: list[Callable[[Event], object]] = []
        self.shares = [1.0] * len(vessel.thrusters)  # of its force, that each thruster has left
        self._in_force: dict[tuple[str, int], Event] = {}
        self._time = 0.0
        self.reset()

    def reset(self) -> None:
        """End every event, and look afresh."""
        twin, rate = self._twin, self._false_alarms
        for key in list(self._in_force):
            self._end(key)
        self._balance, self._hold = (
            Balance(twin),
            Hold(twin.vessel.hull, rate),
        )
        self._thrusters = Thrusters(twin.vessel.hull, self._vessel.thrusters, twin.size, rate)
        self.shares[:] = [1.0] * len(self.shares)
        self._shares_so_far = [deque[float](maxlen=_SHARES) for _ in self.shares]
        self._struck_at, self._hardest = 0.0, 0.0
        self.reaction = ZERO  # of a hold, as far as the thrust foretells it

    @property
    def in_force(self) -> list[Event]:
        return list(self._in_force.values())

    @property
    def touching(self) -> bool:
        """Whether something other than weather may be pushing the hull."""
        return self._hold.weather is not None or (IMPACT, 0) in self._in_force

    @property
    def busy(self) -> bool:
        """Whether an event is in force or suspected, so that nothing may be learnt."""
        return bool(self._in_force) or self.touching or self._thrusters.suspect is not None

    @property
    def weather(self) -> Vec | None:
        """While the vessel is held: the slow force as last known, in the present body axes."""
        weather = self._hold.weather
        return weather and rotate(weather, -self._balance.heading)

    @property
    def doubt(self) -> str:
        """What cannot be told apart just now."""
        if (k := self._thrusters.suspect) is None:
            return ""
        name = printable(self._vessel.thrusters[k].name)
        return (
            f"a thruster or the weather has changed the force: vary the command of {name} to tell"
        )

    @property
    def warning(self) -> str:
        """What an operator should know now."""
        texts = [*(each.text for each in self._in_force.values()), self.doubt]
        return "; ".join(filter(None, texts))

    def allowing(self, sample: Sample) -> Sample:
        """With the thrust that the failed thrusters really give."""
        if not (self._thrusters.faults and sample.tau and sample.parts):
            return sample
        tau, parts = sample.tau, list(sample.parts)
        for k, fault in self._thrusters.faults.items():
            parts[k] = fault.acted(parts[k], sample.pushes[k])
            tau = add(tau, add(parts[k], sample.parts[k], -1.0))
        plain = tuple(map(self.allowing, sample.velocities))
        return sample._replace(tau=tau, parts=tuple(parts), velocities=plain)

    def foretell(self, sample: Sample) -> Vec:
        """Renew the `reaction` for the next step, whose thrust is `allowing` for any fault."""
        if self._hold.held and sample.tau:
            steady = self._hold.reaction(sample.tau, self._balance.heading)
            share = -expm1(-max(sample.dt, 0.0) / (_YIELDS * self._twin.time))
            self.reaction = blend(self.reaction, steady, share)
        return self.reaction

    def add(self, sample: Sample, slow: Vec | None, blow: Blow | None) -> Vec:
        """Take a sample as it came, with its slow force unless that is not to be trusted.

        Return by how much a new finding has just changed the known force: that is the thrust
        that is `allowing` for, and the `reaction`.
        """
        self._time, shift = sample.t, ZERO
        if blow and slow:
            self._strike(blow)
        elif (IMPACT, 0) in self._in_force and sample.t > self._struck_at + _ECHO * self._twin.time:
            self._end((IMPACT, 0))
        for plain in sample.velocities if self._paced else (sample,):
            if plain.cause == causes.DOUBTFUL_STAMP or not (tick := self._balance.add(plain)):
                continue
            before, held = add(self.allowing(plain).tau or ZERO, self.reaction), self._hold.held
            with np.errstate(all="ignore"):
                self._hold.add(self._thrusters.allowing(tick), slow)
                # The checks may blame an input when a thruster that is allowed for recovers.
                trusted = slow is not None or bool(self._thrusters.faults)
                self._thrusters.add(tick, trusted and not self.touching)
            tau = self.allowing(plain).tau or ZERO
            if held != self._hold.held:
                self.reaction = self._hold.reaction(tau, self._balance.heading)
            shift = add(shift, add(add(tau, self.reaction), before, -1.0))
            self._report()
        return shift

    def _strike(self, blow: Blow) -> None:
        """Blows in quick succession are one impact, whose size is that of the hardest."""
        x, y, _ = scaled(self._twin.vessel.hull.times_mass(blow.change), self._twin.time)
        size, self._struck_at = hypot(x, y), self._time
        if (IMPACT, 0) not in self._in_force:
            self._hardest = 0.0
        if size > self._hardest:
            self._set((IMPACT, 0), size, atan2(y, x))
            self._hardest = size * blow.over

    def _report(self) -> None:
        hold, left = self._hold, self._thrusters.left
        if not hold.held:
            self._end((HELD, 0))
        elif (HELD, 0) not in self._in_force:
            self._set((HELD, 0), None, hold.bearing)
        for k in range(len(self.shares)):
            self.shares[k] = left.get(k, 1.0)
            if k in left:
                self._set((THRUSTER, k), left[k], None)
                self._shares_so_far[k].append(left[k])
            elif so_far := self._shares_so_far[k]:  # the last few show it recovering
                self._set((THRUSTER, k), median(so_far), None)
                so_far.clear()
                self._end((THRUSTER, k))

    def _set(self, key: tuple[str, int], size: float | None, bearing: float | None) -> None:
        if before := self._in_force.get(key):
            self._in_force[key] = self._revise(before, before._replace(size=size, bearing=bearing))
            return
        name = self._vessel.thrusters[key[1]].name if key[0] == THRUSTER else ""
        event = self._in_force[key] = Event(self._time, None, key[0], name, size, bearing)
        self.events.append(event)
        if len(self.events) > MOST_KEPT:
            self.events.remove(next(each for each in self.events if each.end is not None))
        self._tell(event)

    def _end(self, key: tuple[str, int]) -> None:
        if event := self._in_force.pop(key, None):
            self._tell(self._revise(event, event._replace(end=self._time)))

    def _revise(self, before: Event, event: Event) -> Event:
        place = next(k for k in reversed(range(len(self.events))) if self.events[k] is before)
        self.events[place] = event
        return event

    def _tell(self, event: Event) -> None:
        for listener in self.listeners:
            listener(event)
