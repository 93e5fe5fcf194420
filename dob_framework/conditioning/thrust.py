"""The thrust in force over each step, from commands that arrive on their own schedule."""

import math
from bisect import insort
from collections.abc import Sequence
from functools import partial
from itertools import islice

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.angles import MeasuredAngles
from dob_framework.conditioning.command_limits import NOT_A_PULSE, CommandLimits
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.timing import NEXT, StampGuard
from dob_framework.errors import InputError
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, Vec, add, blend, scaled
from dob_framework.vessel.actuators import Actuator, Calibrated, ThrusterSet, WrenchActuator
from dob_framework.vessel.vessel import Vessel

Slots = tuple[int, ...]  # which entries of the command a message sets

SILENT = "part of the thrust is silent"

_MOST_PENDING = 20_000
_HOLE, _JITTER = 3.5, 0.05  # usual intervals, and s
_LOOK_AHEAD = 8
_OTHER_CLOCK = 600.0  # s
_LONGEST_DELAY = 2.0  # s, of a network


class ThrustHistory:
    """A command holds from its stamp until the next.

    `sources` is what a warning calls each entry of the command, such as its topic. `nu` is the
    velocity at the time to which the history is next advanced. `parts` is each thruster's part of
    the last step's mean wrench, where the commands are the thrusters' own.
    """

    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self.patience = settings.time("thrust_timeout", vessel.time_scale)
        self._health = health
        self._actuator: Actuator
        self._in_flow: ThrusterSet | None = None  # if its wrench depends on the velocity
        self.nu = self._last_nu = ZERO
        if settings.reads_thrusters:
            if not vessel.thrusters:
                raise InputError(f"thruster commands need `thrusters` in the file of {vessel.name}")
            self._actuator = thrusters = ThrusterSet(vessel.thrusters, settings.thrust_feedback)
            self._in_flow = thrusters if vessel.feels_flow else None
            # The vessel file alone gives the sense of a pulse width and of a rudder's angle.
            mirrored = [False] * len(vessel.thrusters)
            mirrored += [
                not (t.steering.channel or t.rudder) for t in vessel.thrusters if t.azimuth
            ]
        else:
            self._actuator = WrenchActuator(settings.thrust_lag)
            mirrored = [False, True, True]
        # A wrench is scaled as it comes, so that its limits are those of the mended numbers.
        (x, y, n), (a, b, c) = vessel.calibration.gain, settings.thrust_scale
        gain = (a * x, b * y, c * n) if settings.reads_thrusters else (x, y, n)
        unscaled = settings.reads_thrusters or (a, b, c) == (1.0, 1.0, 1.0)
        self._scale = None if unscaled else (a, b, c)
        lag = 0.0 if settings.thrust_feedback else vessel.calibration.lag
        if lag or gain != (1.0, 1.0, 1.0):
            self._actuator = Calibrated(self._actuator, gain, lag)
        self._limits = CommandLimits(vessel, settings.reads_thrusters, health)
        self._ranges = self._limits.ranges
        self.sources = list(self._limits.names)
        self.slots: Slots = tuple(range(len(mirrored)))
        marine = settings.thrust_axes == "marine"
        self._signs = [-1.0 if marine and flips else 1.0 for flips in mirrored]
        self._assumed: dict[int, float] = {}
        turning = vessel.thrusters if settings.reads_thrusters else ()
        self._no_angles = partial(MeasuredAngles, turning, marine, settings.velocity_delay)
        self.parts: tuple[Vec, ...] = ()
        self._idle = (ZERO,) * len(self._actuator.parts)
        self.clear()

    def clear(self) -> None:
        self._guards: dict[Slots, StampGuard] = {}
        self._angles = self._no_angles()
        # The slots of measured angles stand as their complements, which are negative.
        self._pending: list[tuple[float, Slots, Sequence[float]]] = []
        self._command = [0.0] * len(self.slots)
        self._stamps = [-math.inf] * len(self.slots)
        self._faults: dict[int, str] = {}  # by entry
        self._oldest = self._now = -math.inf
        self._first = math.inf  # the stamp of the first command
        self._arrived_at = -math.inf  # the velocity's time when the last command arrived
        self._interval = 0.0  # s between commands
        self._usual, self._newest = 0.0, -math.inf
        self._wary_until = -math.inf
        self._offset = 0.0  # that command's stamp, less that time
        for slot, value in self._assumed.items():
            self.assume(slot, value)

    def assume(self, slot: int, value: float) -> None:
        """Take an entry as `value` until a message sets it. Such an entry never goes stale."""
        self._assumed[slot] = value
        self._command[slot], self._stamps[slot] = self._signs[slot] * value, math.inf
        self._oldest = min(self._stamps)

    def add(self, t: float, values: Sequence[float], slots: Slots) -> None:
        guard = self._guards.get(slots)
        if guard is None:
            guard = self._guards[slots] = StampGuard()
            self._first = min(self._first, t)
        verdict = guard.judge(t, math.inf)
        if verdict is not NEXT:
            if verdict.dropped:
                self._health.dropped[f"thrust: {verdict.value}"] += 1
                return
            self._pending = [item for item in self._pending if item[0] < t or item[1] != slots]
        # An assumed entry may be sent once an hour, which says nothing of the others' pace.
        if not (self._assumed and all(slot in self._assumed for slot in slots)):
            self._interval, step = guard.longest, t - self._newest
            if 0.0 < step < math.inf:  # a running median
                self._usual = self._usual * (1.1 if step > self._usual else 1 / 1.1) or step
            self._newest = t
        self._arrived_at, self._offset = self._now, t - self._now
        if self._scale:
            values = [value * self._scale[slot] for value, slot in zip(values, slots, strict=True)]
        insort(self._pending, (t, slots, tuple(values)))
        if len(self._pending) > _MOST_PENDING:  # no velocity is coming
            self.skip_to(self._pending[_MOST_PENDING // 2][0])

    def add_angles(self, t: float, angles: Sequence[float], slots: Slots) -> None:
        """Measured ones, for those entries of the command."""
        if (start := self._angles.start_of(t, slots, self._now)) is not None:
            commands = self._angles.commands(angles, slots)
            insort(self._pending, (start, tuple([~slot for slot in slots]), commands))
        elif self._now > -math.inf:
            self._health.dropped["angles: stamp out of order, or on another clock"] += 1

    def push(self) -> Vec:
        """The wrench that the newest command asks for."""
        command = self._command.copy()
        commands = (each for each in self._pending if each[1][0] >= 0)
        for _, slots, values in islice(commands, _LOOK_AHEAD):
            for slot, value in zip(slots, values, strict=True):
                command[slot] = self._signs[slot] * value
        return self._actuator.steady(command)

    @property
    def pushes(self) -> Sequence[float]:
        return self._actuator.pushes

    @property
    def now(self) -> float:
        return self._now

    @property
    def newest(self) -> float:
        """The stamp of the last command that has come."""
        return self._newest

    @property
    def commanded_angles(self) -> list[float]:
        """Those in force, in rad, with NaN for one that is measured."""
        return self._angles.commanded(self._command)

    def beware(self, seconds: float) -> None:
        """Commands from the next so many seconds may be lost, so a hole is no steady thrust."""
        self._wary_until = max(self._wary_until, self._now + seconds)

    @property
    def interval(self) -> float:
        """The usual seconds between commands, or 0 until that is known."""
        return self._usual

    def age(self, t: float) -> float:
        """Of the oldest part of the command in force."""
        return t - self._oldest if self._oldest < math.inf else 0.0

    def skip_to(self, t: float) -> None:
        """Take up the commands until t, with no interest in what they did."""
        while self._pending and self._pending[0][0] <= t:
            self._apply(*self._pending.pop(0))
        if self._in_flow:
            self._in_flow.nu = self._last_nu = self.nu
        self._actuator.settle(self._command)
        self._now = t

    def advance(self, t: float) -> tuple[Vec, str]:
        """Return the mean wrench since the last call, and the cause if it cannot be trusted."""
        start = now = self._now
        pending, actuator, self.parts = self._pending, self._actuator, self._idle
        if self._in_flow:
            self._in_flow.nu, self._last_nu = blend(self._last_nu, self.nu, 0.5), self.nu
        timeout = max(self.patience.at(self._interval) or math.inf, 1.05 * (t - start))
        impulse = self._catch_up(timeout) if pending and pending[0][0] <= start else ZERO
        if self._angles.overruled:
            for slot, command, stamp in self._angles.lapsed(self._stamps, start):
                self._command[slot], self._stamps[slot] = command, stamp
                self._oldest = min(self._stamps)
        known, faults = self._oldest > -math.inf, self._faults
        fault = max(faults.values()) if faults else ""
        hole = 0.0  # the longest that a command stood
        while pending and pending[0][0] <= t:
            stamp, slots, values = pending.pop(0)
            if stamp > now:
                impulse = add(impulse, self._follow(stamp - now, t - start), stamp - now)
                now = stamp
            if stamp - self._oldest > hole:
                hole = stamp - self._oldest
            self._apply(stamp, slots, values)
            if faults and stamp < t:
                fault = max(faults.values())
        if t > now:
            impulse = add(impulse, self._follow(t - now, t - start), t - now)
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
        return scaled(impulse, 1 / (t - start)), fault

    def _follow(self, span: float, step: float) -> Vec:
        """The mean wrench of the command in force, over `span` seconds of a longer `step`."""
        wrench = self._actuator.advance(self._command, span)
        if self.parts:
            pairs = zip(self.parts, self._actuator.parts, strict=True)
            self.parts = tuple([add(mean, part, span / step) for mean, part in pairs])
        return wrench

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
        overruled = self._angles.overruled
        for k, slot in enumerate(slots):
            if slot < 0:
                overruled.setdefault(~slot, (self._command[~slot], self._stamps[~slot]))
                self._command[~slot], self._stamps[~slot] = values[k], stamp
                self._faults.pop(~slot, None)
                continue
            value, (low, high) = values[k], self._ranges[slot]
            if slot in overruled:
                kept = math.inf if slot in self._assumed else stamp
                overruled[slot] = (self._signs[slot] * value, kept)
                continue
            self._command[slot], self._stamps[slot] = self._signs[slot] * value, stamp
            if not low <= value <= high and (fault := self._limits.fault(slot, value)):
                self._faults[slot] = fault
                if fault == NOT_A_PULSE:  # or else a slow thruster would carry it past the fault
                    self._command[slot] = 0.0
            elif self._faults:
                self._faults.pop(slot, None)
        if self._assumed or overruled:
            for slot in self._assumed.keys() - overruled.keys():
                self._stamps[slot] = math.inf
            self._oldest = min(self._stamps)
        else:
            self._oldest = stamp if slots is self.slots else min(self._stamps)

    def _explain_absence(self, t: float) -> str:
        if self._arrived_at > t - _OTHER_CLOCK and abs(self._offset) > _OTHER_CLOCK:
            self._health.warn(
                causes.CLOCKS_DIFFER,
                f"{causes.CLOCKS_DIFFER} by {self._offset:.4g} s: stamp both from one clock",
            )
            return causes.CLOCKS_DIFFER
        timeout = self.patience.at(self._interval)
        self._name_the_silent(timeout)
        stale = timeout and -math.inf < self._oldest < t - timeout
        return causes.STALE_THRUST if stale else causes.NO_THRUST

    def _name_the_silent(self, timeout: float) -> None:
        """Warn of the entries that the rest of the command has left behind."""
        newest = max((stamp for stamp in self._stamps if stamp < math.inf), default=-math.inf)
        entries = list(zip(self.sources, self._stamps, strict=True))
        never = [source for source, stamp in entries if stamp == -math.inf]
        stopped = [source for source, stamp in entries if -math.inf < stamp < newest - timeout]
        if never and self._now - self._first > max(timeout, _LONGEST_DELAY) and newest > -math.inf:
            kind = f"{SILENT}: nothing has come for {', '.join(never)}"
            remedy = "set angles_start_at_zero, or remove azimuth from the vessel file"
            self._health.warn(
                kind, f"{kind}; publish it, even if it is 0; for a thruster left ahead, {remedy}"
            )
        if stopped and timeout:
            kind = f"{SILENT}: nothing more comes for {', '.join(stopped)}"
            remedy = (
                "publish it steadily, or set thrust_timeout to 0 if it is sent only on a change"
            )
            self._health.warn(kind, f"{kind}; {remedy}")
