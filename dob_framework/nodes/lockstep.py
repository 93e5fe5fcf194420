"""Whom the simulator waits for in lockstep. Stamps are in ns, and `now` is wall time in s."""

import math
from collections.abc import Callable

_REPEAT = 0.5  # s: well within the time after which a controller takes odometry for stale
_SILENCE = 0.01  # s without an estimate, before the observer is asked whether one is coming
_PATIENCE = 10.0  # s
_ROUNDING = 1000  # ns, for a stamp that has been through a float


class ControllerTurn:
    """Thrust is an answer by its stamp alone, so that no delay can change which step it acts on."""

    def __init__(self, period: float, warn: Callable[[str], object]) -> None:
        self._period, self._warn = round(period * 1e9), warn
        self._stamp = self._answered = -math.inf
        self._ignored: int | None = None
        self._repeat_at = self._warn_at = math.inf

    @property
    def waiting(self) -> bool:
        if self._stamp == -math.inf:
            return False
        return self._stamp - self._answered > max(self._period - _ROUNDING, _ROUNDING)

    def begin(self, stamp: int, now: float) -> None:
        """Odometry with this stamp has gone out."""
        self._stamp, self._ignored = stamp, None
        self._repeat_at, self._warn_at = now + _REPEAT, now + _PATIENCE

    def accepts(self, stamp: int) -> bool:
        earliest = self._answered if self._period else self._stamp
        if not earliest - _ROUNDING <= stamp <= self._stamp + _ROUNDING:
            self._ignored = stamp
            return False
        self._answered = stamp
        return True

    def wants_repeat(self, now: float) -> bool:
        """Tell whether to send the odometry again, since it or its answer may be lost."""
        if not self.waiting or now < self._repeat_at:
            return False
        self._repeat_at = now + _REPEAT
        if now >= self._warn_at:
            self._warn_at = math.inf
            text = f"time stands still until thrust comes with the stamp {self._stamp / 1e9:.3f}"
            if self._ignored is not None:
                text += f", not {self._ignored / 1e9:.3f}: copy the odometry's stamp"
            self._warn(f"{text}; for a controller slower than the odometry, set control_period")
        return True


class ObserverTurn:
    """The observer gives no estimate for a velocity that it drops, so silence says nothing.

    It has finished with a velocity once it replies to a request that was sent afterwards. The reply
    also shows that the estimate has gone to every subscriber. A closed loop must be `sure` of that.
    """

    def __init__(
        self, sure: bool, ask: Callable[[], object], warn: Callable[[str], object]
    ) -> None:
        self._sure, self._ask, self._warn = sure, ask, warn
        self.waiting = self._gone = False
        self._stamp = 0
        self._ask_at = self._give_up_at = math.inf

    def begin(self, stamp: int, now: float) -> None:
        self._stamp, self.waiting = stamp, not self._gone
        self._ask_at, self._give_up_at = now + _SILENCE, now + _PATIENCE

    def on_estimate(self, stamp: int, now: float) -> None:
        self._gone = False
        if self.waiting and stamp == self._stamp:
            if self._sure:
                self._ask_at = now
                self.poll(now)
            else:
                self.waiting = False

    def on_reply(self) -> None:
        self.waiting = False

    def on_absence(self) -> None:
        """No node publishes estimates."""
        self.waiting, self._gone = False, True

    def on_arrival(self) -> None:
        self._gone = False

    def poll(self, now: float) -> None:
        if self.waiting and now >= self._give_up_at:
            self._warn(f"the observer has been silent for {_PATIENCE:g} s; going on without it")
            self.on_absence()
        elif self.waiting and now >= self._ask_at:
            self._ask_at = now + _REPEAT
            self._ask()
