"""Which clock to believe: the stamps, or else the times of arrival."""

from collections import Counter
from collections.abc import Callable, Hashable

from dob_framework.inputs.sink import Sink

_SAME_CLOCK = 10**9  # ns: a stamp this close to its arrival is merely delayed
_NUDGE = 50_000  # ns


class Clock:
    """Stamps are in ns, and times in s. `arrival` is the node's clock, or the bag's, in ns."""

    def __init__(self, sink: Sink, arrival: Callable[[], int]) -> None:
        self._sink, self._arrival = sink, arrival
        self._offset: int | None = None  # the velocity's clock less the arrival clock, if needed
        self._latest: dict[Hashable, int] = {}
        self.zero_stamps: Counter[str] = Counter()  # in a row, by input
        self.stamp = 0  # of the last velocity, or of the last IMU reading that gave a sample

    def tick(self, stamp: int | None) -> float:
        """The time of a velocity or a position, whose clock every other input follows."""
        if stamp is None or self._unusable("velocity", stamp):
            if self.zero_stamps["velocity"] == 2:
                self._sink.restart_clock()
            stamp = self._arrival()
        if self._offset is not None:
            self._follow_velocity_clock(stamp)
        self.stamp = stamp
        return stamp / 10**9

    def time(self, name: str, stamp: int | None, source: Hashable = None) -> float:
        """Of any other input. `source` tells apart the topics of one that has several."""
        if stamp is not None and not self._unusable(name, stamp):
            return stamp / 10**9
        if self._offset is None:
            self._offset = 0
            if self._sink.sample:
                self._follow_velocity_clock(self.stamp)
        if self._offset:
            text = f"{name} has no stamps, and the velocity's clock differs from that of arrival"
            self._sink.intake.health.warn("offset", f"{text}; arrival times are shifted to match")
        stamp = self._arrival() + self._offset
        # Unstamped messages that come together keep their order.
        source = (name, source)
        earliest = self._latest.get(source, stamp - _NUDGE) + _NUDGE
        stamp = self._latest[source] = earliest if 0 < earliest - stamp < _SAME_CLOCK else stamp
        return stamp / 10**9

    def _unusable(self, name: str, stamp: int) -> bool:
        """One zero may be the start of a simulation. Two running mean that nobody sets stamps."""
        zeros = self.zero_stamps[name] = 0 if stamp else self.zero_stamps[name] + 1
        unusable = zeros >= 2 or (zeros == 1 and self.zero_stamps["velocity"] >= 2)
        if unusable:
            text = f"{name} stamps are zero, so the time of arrival is used"
            self._sink.intake.health.warn(f"{name} stamps", text)
        return unusable

    def _follow_velocity_clock(self, stamp: int) -> None:
        offset = stamp - self._arrival()
        self._offset = offset if abs(offset) > _SAME_CLOCK else 0
