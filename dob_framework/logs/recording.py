"""What every log of topics offers, whichever files it is kept in."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from dob_framework.errors import unknown
from dob_framework.vessel.vessel import Vessel

_Self = TypeVar("_Self", bound="Recording")


class Topic(NamedTuple):
    name: str
    type: str  # "pkg/msg/Name"
    count: int  # type: ignore[assignment]


class Recording(ABC):
    """A decoded message has the fields of the ROS type that its topic names."""

    path: Path
    kind: str  # such as "a bag"
    topics: dict[str, Topic]
    notes: list[str]  # about the file; complete once `messages` has ended
    # The observer's parameters that the format settles. The user's own override them.
    parameters: Mapping[str, object] = MappingProxyType({})
    cdr = False  # payloads are bytes in ROS 2's wire format
    # Why it has nothing for a parameter such as thrust_topic, unless the user names a topic.
    lacks: Mapping[str, str] = MappingProxyType({})
    # Topic and time of each velocity that does not follow on from the last, as after a reset.
    jumps: Collection[tuple[str, int]] = ()
    _span: tuple[int, int] | None = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:  # noqa: B027
        """Release whatever stays open between passes."""

    def suit(self, vessel: Vessel) -> None:  # noqa: B027
        """Settle whatever depends on the vessel, before `parameters` and `lacks` are read."""

    def span(self) -> tuple[int, int] | None:
        """The times of the first and the last message, if there are any."""
        if self._span is None:
            for _, time, _ in self.messages():
                first, last = self._span or (time, time)
                self._span = (min(first, time), max(last, time))
        return self._span

    def other_clocks(self, near: int) -> Sequence[tuple[int, str]]:
        """What `shift` may add to bring it to another log's clock, and what that clock then is.

        `near` is a time on that clock.
        """
        return ()

    def shift(self, by: int) -> None:
        """Add one of `other_clocks` to every time and stamp."""
        raise NotImplementedError

    @abstractmethod
    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        """Yield topic, time of arrival in ns and payload, in order. Each call is a new pass."""

    def decoder(self, topic: str) -> Callable[[Any], Any]:
        """Return the function that turns this topic's payloads into messages."""
        return lambda payload: payload

    def _topic(self, name: str) -> Topic:
        if name not in self.topics:
            raise unknown("topic", name, self.topics)
        return self.topics[name]

    def _names(self, topics: Collection[str] | None) -> list[str]:
        """The topics that `messages` was asked for, each of which must be there."""
        return [self._topic(name).name for name in (self.topics if topics is None else topics)]
