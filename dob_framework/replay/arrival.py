"""When each message of a recording arrived, by the clock that a node would have had."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from dob_framework.inputs.messages import nanoseconds
from dob_framework.inputs.topics import Topics
from dob_framework.logs.recording import Recording

_SAME_CLOCK = 10**9  # ns


class Arrival:
    """A simulation is often recorded in real time, while its stamps follow its own /clock."""

    def __init__(self, recording: Recording, stamps: Sequence[int | None]) -> None:
        """`stamps` are those of the first velocities."""
        stamp = stamps[-1] if stamps else None
        self.now = 0  # ns
        self._recording = recording
        self.topic = Topics(recording.topics).only("clock", "Clock") if stamp else None
        if self.topic and stamp:
            self._decode = recording.decoder(self.topic)
            _, recorded, payload = next(recording.messages([self.topic]))
            first = nanoseconds(self._decode(payload).clock)
            if abs(first - recorded) > _SAME_CLOCK and abs(first - stamp) < abs(recorded - stamp):
                self.now = first
            else:
                self.topic = None

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """The recording's own, with `now` kept up to date."""
        if not self.topic:
            for message in self._recording.messages(topics):
                self.now = message[1]
                yield message
            return
        for message in self._recording.messages(list(dict.fromkeys([self.topic, *topics]))):
            if message[0] == self.topic:
                self.now = nanoseconds(self._decode(message[2]).clock)
            if message[0] in topics:
                yield message
