"""Catching up in the right order after the node has been held up.

The executor serves its subscriptions in turn, one message each. After a stall, the velocities would
so overtake a thrust that comes more often, and be paired with commands from long before.
"""

from collections.abc import Callable
from typing import Any

_STALL = 0.1  # s more than the usual wait for a velocity
_MARGIN = 0.5  # s


class Backlog:
    def __init__(self) -> None:
        self._inputs: list[tuple[Any, Callable[[bytes], object]]] = []
        self._last: float | None = None
        self._usual = self._until = 0.0

    def watch(self, subscription: Any, handler: Callable[[bytes], object]) -> None:
        self._inputs.append((subscription, handler))

    @property
    def watched(self) -> int:
        return len(self._inputs)

    def clear(self, now: float, count: int | None = None) -> float:
        """Call before each step. Returns the seconds that a stall may have cost, or 0.

        Only the first `count` inputs are caught up with, so that one of them can be a step too.
        """
        wait, self._last = now - (self._last or now), now
        stalled = wait > self._usual + _STALL
        self._usual += 0.1 * (min(wait, 2 * self._usual + _STALL) - self._usual)
        if stalled:
            self._until = now + _MARGIN
        if now < self._until:
            for subscription, handler in self._inputs[:count]:
                with subscription.handle:  # as rclpy's own wait_for_message takes one
                    while taken := subscription.handle.take_message(subscription.msg_type, True):
                        handler(taken[0])
        return wait + _MARGIN if stalled else 0.0
