"""The thrust in force over each step, from commands that arrive on their own schedule."""

import math
from bisect import insort
from collections.abc import Sequence

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.timing import NEXT, StampGuard
from dob_framework.errors import InputError
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec, add, scaled
from dob_framework.vessel.actuators import Actuator, Calibrated, ThrusterSet, WrenchActuator
from dob_framework.vessel.vessel import Vessel

Slots = tuple[int, ...]  # which entries of the command a message sets

_MOST_PENDING = 20_000
_HOLE, _JITTER = 3.5, 0.05  # usual intervals, and s
_LOOK_AHEAD = 8
_OTHER_CLOCK = 600.0  # s
_LONGEST_DELAY = 2.0  # s, of a network
_MARGIN = 1.1  # over a limit, before it is worth a warning
_WRONG_UNIT = 2.0  # a thruster command this far over its limit is not mere saturation


class ThrustHistory:
    """A command holds from its stamp until the next."""

    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self.patience = settings.time("thrust_timeout", vessel.time_scale)
        self._health = health
        self._actuator: Actuator
        if settings.reads_thrusters:
            if not vessel.thrusters:
                raise InputError(f"thruster commands need `thrusters` in the file of {vessel.name}")
            self._actuator = ThrusterSet(vessel.thrusters, settings.thrust_feedback)
            limits = [max(-t.min, t.max) for t in vessel.thrusters]
            # An azimuth beyond two turns is most likely in degrees.
            limits += [math.tau] * (self._actuator.size - len(limits))
            self._names, mirrored = vessel.command_names, len(vessel.thrusters)
            self._tolerance = _WRONG_UNIT
        else:
            self._actuator = WrenchActuator(settings.thrust_lag)
            # An axis with no thruster may still carry a modelled force, such as a rudder's.
            pairs = zip(vessel.capacity, vessel.weight, strict=True)
            limits = [min(most, weight) or weight for most, weight in pairs]
            self._names, mirrored = ["X", "Y", "N"], 1
            self._tolerance = _MARGIN
        gain = vessel.calibration.gain
        lag = 0.0 if settings.thrust_feedback else vessel.calibration.lag
        if lag or gain != (1.0, 1.0, 1.0):
            self._actuator = Calibrated(self._actuator, gain, lag)
        self._limits = limits
        self.slots: Slots = tuple(range(len(limits)))
        marine = settings.thrust_axes == "marine"
        self._signs = [-1.0 if marine and i >= mirrored else 1.0 for i in self.slots]
        self.clear()

    def clear(self) -> None:
        self._guards: dict[Slots, StampGuard] = {}
        self._pending: list[tuple[float, Slots, Sequence[float]]] = []
        self._command = [0.0] * len(self.slots)
        self._stamps = [-math.inf] * len(self.slots)
        self._excess = [False] * len(self.slots)
        self._oldest = self._now = -math.inf
        self._arrived_at = -math.inf  # the velocity's time when the last command arrived
        self._interval = 0.0  # s between commands
        self._usual, self._newest = 0.0, -math.inf
        self._wary_until = -math.inf
        self._offset = 0.0  # that command's stamp, less that time

    def add(self, t: float, values: Sequence[float], slots: Slots) -> None:
        guard = self._guards.get(slots) or self._guards.setdefault(slots, StampGuard())
        verdict = guard.judge(t, math.inf)
        if verdict is not NEXT:
            if verdict.dropped:
                self._health.dropped[f"thrust: {verdict.value}"] += 1
                return
            self._pending = [item for item in self._pending if item[0] < t or item[1] != slots]
        self._interval, step = guard.longest, t - self._newest
        if 0.0 < step < math.inf:  # a running median
            self._usual = self._usual * (1.1 if step > self._usual else 1 / 1.1) or step
        self._newest = t
        self._arrived_at, self._offset = self._now, t - self._now
        insort(self._pending, (t, slots, tuple(values)))
        if len(self._pending) > _MOST_PENDING:  # no velocity is coming
            self.skip_to(self._pending[_MOST_PENDING // 2][0])

    def push(self) -> Vec:
        """The wrench that the newest command asks for."""
        command = self._command.copy()
        for _, slots, values in self._pending[:_LOOK_AHEAD]:
            for slot, value in zip(slots, values, strict=True):
                command[slot] = self._signs[slot] * value
        return self._actuator.steady(command)

    @property
    def now(self) -> float:
        return self._now

    def beware(self, seconds: float) -> None:
        """Commands from the next so many seconds may be lost, so a hole is no steady thrust."""
        self._wary_until = self._now + seconds

    def age(self, t: float) -> float:
        """Of the oldest part of the command in force."""
        return t - self._oldest

    def skip_to(self, t: float) -> None:
        """Take up the commands until t, with no interest in what they did."""
        while self._pending and self._pending[0][0] <= t:
            self._apply(*self._pending.pop(0))
        self._actuator.settle(self._command)
        self._now = t

    def advance(self, t: float) -> tuple[Vec, str]:
        """Return the mean wrench since the last call, and the cause if it cannot be trusted."""
        start = now = self._now
        pending, actuator = self._pending, self._actuator
        timeout = max(self.patience.at(self._interval) or math.inf, 1.05 * (t - start))
        impulse = self._catch_up(timeout) if pending and pending[0][0] <= start else ZERO
        known, excess = self._oldest > -math.inf, True in self._excess
        hole = 0.0  # the longest that a command stood
        while pending and pending[0][0] <= t:
            stamp, slots, values = pending.pop(0)
            if stamp > now:
                impulse = add(impulse, actuator.advance(self._command, stamp - now), stamp - now)
                now = stamp
            if stamp - self._oldest > hole:
                hole = stamp - self._oldest
            self._apply(stamp, slots, values)
            excess = excess or (stamp < t and True in self._excess)
        if t > now:
            impulse = add(impulse, actuator.advance(self._command, t - now), t - now)
        self._now = t
        if not known:
            actuator.settle(self._command)
        if not known or t - self._oldest > timeout:
            return ZERO, self._explain_absence(t)
        if (
            start < self._wary_until
            and self.patience.most
            and max(hole, t - self._oldest) > max(_HOLE * self._usual, _JITTER)
        ):
            return ZERO, causes.LOST_THRUST
        return scaled(impulse, 1 / (t - start)), causes.EXCESS_THRUST if excess else ""

    def _catch_up(self, timeout: float) -> Vec:
        """Take up commands whose time has been stepped over, and return the impulse they missed."""
        impulse, steady = ZERO, self._actuator.steady
        while self._pending and self._pending[0][0] <= self._now:
            stamp, slots, values = self._pending.pop(0)
            delay, known = self._now - stamp, self._oldest > -math.inf
            before = steady(self._command) if 0.0 < delay < min(timeout, _LONGEST_DELAY) else None
            self._apply(stamp, slots, values)
            if not known:
                self._actuator.settle(self._command)
            elif before:
                impulse = add(impulse, add(steady(self._command), before, -1.0), delay)
        return impulse

    def _apply(self, stamp: float, slots: Slots, values: Sequence[float]) -> None:
        for k, slot in enumerate(slots):
            value, limit = values[k], self._limits[slot]
            self._command[slot], self._stamps[slot] = self._signs[slot] * value, stamp
            self._excess[slot] = not -limit <= value <= limit and self._too_much(slot, value)
        self._oldest = stamp if slots is self.slots else min(self._stamps)

    def _too_much(self, slot: int, value: float) -> bool:
        limit = self._limits[slot]
        excess = abs(value) > self._tolerance * limit
        if abs(value) > _MARGIN * limit and (excess or limit != math.tau):
            self._health.warn(
                causes.EXCESS_THRUST,
                f"{causes.EXCESS_THRUST}: {self._names[slot]} is {value:.4g} and its limit"
                f" {limit:.4g}; check the unit (rpm for newtons? degrees for radians?)",
            )
        return excess

    def _explain_absence(self, t: float) -> str:
        if self._arrived_at > t - _OTHER_CLOCK and abs(self._offset) > _OTHER_CLOCK:
            self._health.warn(
                causes.CLOCKS_DIFFER,
                f"{causes.CLOCKS_DIFFER} by {self._offset:.4g} s: stamp both from one clock",
            )
            return causes.CLOCKS_DIFFER
        timeout = self.patience.at(self._interval)
        stale = timeout and -math.inf < self._oldest < t - timeout
        return causes.STALE_THRUST if stale else causes.NO_THRUST
