"""Catching up in the right order after the node has been held up.

The executor serves its subscriptions in turn, one message each. After a stall, the velocities would
so overtake a thrust that comes more often, and be paired with commands from long before.
"""

from collections.abc import Callable
from typing import Any

_STALL = 0.1  # s more than the usual wait for a velocity
_MARGIN = 0.5  # s
_BUFFERED = 100  # messages that a socket holds for a process that is suspended


class Backlog:
    def __init__(self, depth: int) -> None:
        """`depth` is that of each subscription's queue."""
        self._crowd = min(depth, _BUFFERED) / 2  # with fewer waiting, none was pushed out
        self._inputs: list[tuple[Any, Callable[[bytes], object]]] = []
        self._last: float | None = None
        self._usual = self._until = self._stall = 0.0
        self._waited = 0

    def watch(self, subscription: Any, handler: Callable[[bytes], object]) -> None:
        self._inputs.append((subscription, handler))

    @property
    def watched(self) -> int:
        return len(self._inputs)

    def clear(self, now: float, interval: float, count: int | None = None) -> float:
        """Call before each step. Returns the seconds in which a stall may have lost input, or 0.

        `interval` is the thrust's. Just after a stall, not all that waits has reached its queue.
        Only the first `count` inputs are caught up with, so that one of them can be a step too.
        """
        wait, self._last = now - (self._last or now), now
        stalled = wait > self._usual + _STALL
        self._usual += 0.1 * (min(wait, 2 * self._usual + _STALL) - self._usual)
        if now >= self._until:
            self._stall, self._waited = 0.0, 1  # the executor has served one message already
            if not stalled:
                return 0.0
        if stalled:
            self._until, self._stall = now + _MARGIN, max(self._stall, _MARGIN) + wait
        for subscription, handler in self._inputs[:count]:
            with subscription.handle:  # as rclpy's own wait_for_message takes one
                while taken := subscription.handle.take_message(subscription.msg_type, True):
                    handler(taken[0])
                    self._waited += 1
        if self._waited < self._crowd and not 0 < self._crowd * interval < wait:
            return 0.0
        stall, self._stall = self._stall, 0.0
        return stall
