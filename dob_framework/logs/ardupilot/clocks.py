"""The autopilot's time since boot, made to count on through wraps and reboots. All in ns."""

from collections.abc import Iterable, Iterator
from itertools import chain

from dob_framework.logs.timeline import LATEST, Reading

_MILLIS_WRAP = 2**32 * 10**6  # 49.7 days
_MICROS_WRAP = 2**32 * 10**3  # 71.6 minutes
_LONGEST_PAUSE = 86_400 * 10**9  # a longer one is more likely a ground station that set its clock
_LONGEST_UPTIME = 10**18  # 31 years
_DISORDER = 10**8  # between records that the autopilot's threads write


class LinkClock:
    """For a telemetry log, where packets may be late. Their arrival tells that from a reboot."""

    def __init__(self) -> None:
        self.reboots = 0
        self._newest: int | None = None  # since the last boot
        self._heard = 0  # when that arrived
        self._booted = 0

    @property
    def now(self) -> int | None:
        return None if self._newest is None else self._booted + self._newest

    def from_millis(self, millis: int, arrival: int) -> int:
        time = millis * 10**6
        if self._newest is not None:
            unwrapped = self._near(time, _MILLIS_WRAP)
            time = time if unwrapped is None else unwrapped
            back, silence = self._newest - time, min(abs(arrival - self._heard), _LONGEST_PAUSE)
            booted_meanwhile = time < silence + LATEST < back + 2 * silence
            if back > 0 and (booted_meanwhile or min(back, silence) > LATEST):
                self._booted += self._newest + max(silence - time, 0)
                self.reboots += 1
            elif back >= 0:
                return self._booted + time
        self._newest, self._heard = time, arrival
        return self._booted + time

    def from_micros(self, micros: int) -> int | None:
        """None unless a recent stamp in ms tells how often this one has wrapped."""
        time = self._near(micros * 10**3, _MICROS_WRAP)
        return None if time is None else self._booted + time

    def _near(self, time: int, wrap: int) -> int | None:
        if self._newest is None:
            return None
        ahead = (time - self._newest + wrap // 2) % wrap - wrap // 2
        return self._newest + ahead if abs(ahead) <= LATEST else None


class FileClock:
    """For a DataFlash log, whose stamps are in order unless damaged, or from logs joined up."""

    def __init__(self) -> None:
        self.reboots = self.strays = 0

    def follow(self, readings: Iterable[Reading]) -> Iterator[Reading]:
        booted = newest = 0
        for reading in self._between_neighbours(readings):
            if reading.time < newest - LATEST:
                booted += newest
                self.reboots += 1
            newest = reading.time
            yield reading._replace(time=booted + newest) if booted else reading

    def _between_neighbours(self, readings: Iterable[Reading]) -> Iterator[Reading]:
        before: int | None = None
        held: Reading | None = None
        for following in chain(readings, [None]):
            if held:
                time = held.time
                after = following.time if following else (before or time) + LATEST
                middle = sorted((after - LATEST if before is None else before, time, after))[1]
                if abs(time - middle) <= _DISORDER and 0 <= time < _LONGEST_UPTIME:
                    yield held
                else:
                    self.strays += 1
                before = time
            held = following
