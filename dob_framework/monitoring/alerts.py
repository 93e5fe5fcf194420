"""Signs that are cheap to watch for, and that come before a check has had time to decide."""

from math import hypot, inf

from dob_framework.conditioning.steps import FAINT, SharpSteps, per_newton
from dob_framework.vectors import ZERO, Vec, blend
from dob_framework.vessel.vessel import Vessel

_BEYOND = 0.7  # of the force's recent range
_NARROWING = 0.002  # of that range, at each call

_FOLLOWS = 0.4  # of the step
_ANSWER = 4.0  # s on a vessel of 5 m

_AHEAD = 1.0  # s: more than a network holds one topic behind another, on any vessel


class Surprise:
    """A mistake that does harm moves the force, so one that leaves its range calls for a look."""

    def __init__(self, vessel: Vessel) -> None:
        self._faint = [FAINT / each for each in per_newton(vessel)]
        self._low, self._high = [inf] * 3, [-inf] * 3

    def add(self, force: Vec) -> bool:
        low, high, surprising = self._low, self._high, False
        for axis, value in enumerate(force):
            margin = max(_BEYOND * (high[axis] - low[axis]), self._faint[axis])
            if low[axis] - margin < value < high[axis] + margin:
                low[axis] += _NARROWING * (value - low[axis])
                high[axis] += _NARROWING * (value - high[axis])
            else:
                low[axis], high[axis] = min(low[axis], value), max(high[axis], value)
                surprising = True
        return surprising


class FirstStep:
    """The first sharp step of the thrust on an axis is its trial. Weather does not step with it."""

    def __init__(self, vessel: Vessel) -> None:
        self._steps, self._answer = SharpSteps(vessel), _ANSWER * vessel.time_scale
        self.untried = {0, 1, 2}
        self._thrust: Vec | None = None
        self._start, self._force = ZERO, ZERO  # the thrust and the force before a trial
        self._until, self._size, self._failed = -inf, 0.0, False

    def is_over(self, t: float) -> bool:
        return not self.untried and t >= self._until

    def add(self, t: float, thrust: Vec | None, force: Vec | None) -> bool:
        """Whether a trial is under way, and the force has stepped too."""
        before, self._thrust, steps = self._thrust, thrust, self._steps
        if self._until - self._answer <= t < self._until:
            if thrust:  # the step may have been the start of a ramp
                self._size = max(self._size, hypot(*steps.between(self._start, thrust)))
            moved = hypot(*steps.between(self._force, force)) if force else 0.0
            self._failed = self._failed or moved > _FOLLOWS * self._size
            return self._failed
        sizes = steps.add(before, thrust)
        size = hypot(*sizes) if sizes else 0.0
        tried = sizes and size > 3 * FAINT and {k for k in self.untried if sizes[k] > size / 2}
        if tried and before:
            self.untried -= tried
            self._until, self._start = t + self._answer, before
            self._size, self._failed = size, False
            return False
        self._force = blend(self._force, force, 0.3) if force else self._force
        return False


class Lead:
    """Thrust that keeps arriving from the future is on another clock than the velocity."""

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None
        self.seconds = 0.0  # by which it is ahead, if it is
        self.since = -inf  # the last stamp at which it was not

    def add(self, t: float, newest: float) -> None:
        """Take the latest stamps of velocity and thrust. A backlog is no lead, as it shrinks."""
        before, earlier = self._last = self._last or (t, newest)
        if newest - t <= _AHEAD or t < before:
            self._last, self.seconds, self.since = None, 0.0, t
        elif t - before > _AHEAD / 2:
            self._last = (t, newest)
            if newest - earlier > (t - before) / 2:
                self.seconds = newest - t
