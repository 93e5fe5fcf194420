"""What the two formats share: when a velocity can be believed, and the log as topics."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.logs.ardupilot import shapes
from dob_framework.logs.ardupilot.timeline import Reading, Timeline
from dob_framework.logs.recording import Recording, Topic
from dob_framework.vectors import Vec

Item = tuple[str, int, tuple[Any, ...]]  # topic, time, and the arguments of the message's shape

# Bits of XKF4.SS and of EKF_STATUS_REPORT.flags alike. An EKF without aiding tells itself that it
# stands still, and then calls its velocity good.
_ATTITUDE, _HORIZONTAL_VELOCITY, _CONSTANT_POSITION = 1, 2, 128
_STATUS_LIFE = 2 * 10**9  # ns: the slowest stream is 1 Hz, and one report may be lost

_SHAPES: dict[str, Callable[..., Any]] = {
    shapes.ODOMETRY: shapes.odometry,
    shapes.IMU: shapes.imu,
    shapes.PULSES: shapes.pulses,
    shapes.WIND: shapes.wind,
}
_NO_SOLUTION = "the EKF reported no velocity solution"
_NO_POSITION = "the EKF had no position"
_NO_STATUS = "the EKF's status was not recorded at the time"
_NO_ATTITUDE = "no heading and yaw rate were recorded at the time"


class Pass:
    """One reading of the file, and what it had to leave out."""

    def __init__(self) -> None:
        self.timeline = Timeline()
        self.notes: list[str] = []
        self.withheld: Counter[tuple[str, str]] = Counter()  # by topic and cause

    def odometry(
        self, fix: Reading, angles: Vec, rates: Vec, status: Sequence[Reading] | None
    ) -> Item:
        """`fix` begins with place and velocity. `status` is None for a log that never has one."""
        north, east, down, *velocity = fix.values[:6]
        cause = _doubt(fix, status) or ("" if math.isfinite(sum(angles + rates)) else _NO_ATTITUDE)
        if cause:
            self.withheld[fix.name, cause] += 1
            return fix.name, fix.time, (fix.time, *[shapes.UNKNOWN] * 4)
        (roll, pitch, _), (p, q, r) = angles, rates
        turning = (q * math.sin(roll) + r * math.cos(roll)) / math.cos(pitch)
        return (
            fix.name,
            fix.time,
            (fix.time, (north, east, down), velocity, angles, (p, q, turning)),
        )


def _doubt(fix: Reading, status: Sequence[Reading] | None) -> str:
    if status is None:
        return "" if math.hypot(*fix.values[:2]) > 0 else _NO_POSITION
    good = _ATTITUDE | _HORIZONTAL_VELOCITY
    if any(int(report.values[0]) & (good | _CONSTANT_POSITION) != good for report in status):
        return _NO_SOLUTION
    return "" if any(abs(s.time - fix.time) <= _STATUS_LIFE for s in status) else _NO_STATUS


class ArduPilotLog(Recording):
    """Opening reads the file twice: to see what it holds, and then to count and check it."""

    types: Mapping[str, str]  # of the topics that it may hold. The better velocity comes first.

    def __init__(self, path: Path) -> None:
        self.path, self.notes = path, []
        try:
            self._size = path.stat().st_size
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from None
        self._survey()
        run = Pass()
        counts = Counter(topic for topic, _, _ in self._items(run))
        self.topics = {n: Topic(n, self.types[n], counts[n]) for n in sorted(counts)}
        self.notes += run.notes
        if run.timeline.late:
            self.notes.append(f"messages left out for coming too late: {run.timeline.late}")

        usable = {name: counts[name] for name in self._of_type(shapes.ODOMETRY)}
        self._useless: dict[str, str] = {}  # the commonest cause, by topic
        for (name, _), count in run.withheld.items():
            usable[name] -= count
        for (name, cause), _ in run.withheld.most_common():
            if not usable[name]:
                self._useless.setdefault(name, cause)
        # The better velocity gives way only to one with twice its samples.
        velocity = next((n for n in usable if 2 * usable[n] >= max(usable.values())), "")
        self.notes += [
            f"{count} of {counts[name]} velocities in {name} are left out: {cause}"
            for (name, cause), count in run.withheld.items()
            if name == velocity
        ]

        chosen = {"velocity_topic": velocity}
        for parameter, kind in (("thrust_topic", shapes.PULSES), ("wind_topic", shapes.WIND)):
            chosen[parameter] = next(iter(self._of_type(kind)), "")
        self.parameters = {
            "velocity_axes": "marine",
            "twist_frame": "world",
            "output_axes": "marine",
            "thrust_type": shapes.PULSES,
            "imu_topic": "",  # the odometry carries its rates, from the right gyro and less bias
            **{parameter: topic for parameter, topic in chosen.items() if topic},
        }

    @abstractmethod
    def _survey(self) -> None:
        """Learn what `_items` must know from the start."""

    @abstractmethod
    def _items(self, run: Pass) -> Iterator[Item]:
        """Read the file through."""

    def messages(self, topics: Collection[str] | None = None) -> Iterator[Item]:
        """The time is that of the stamp: the autopilot's clock is the only steady one."""
        names = set(self._names(topics))
        return (item for item in self._items(Pass()) if item[0] in names)

    def decoder(self, topic: str) -> Callable[[Any], Any]:
        if topic in self._useless:
            raise InputError(f"{topic} holds no usable velocity: {self._useless[topic]}")
        shape = _SHAPES[self._topic(topic).type]
        return lambda arguments: shape(*arguments)

    def _of_type(self, kind: str) -> list[str]:
        return [name for name in self.types if name in self.topics and self.types[name] == kind]
