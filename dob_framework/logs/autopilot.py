"""What the logs of all autopilots share: their axes, and motors that stand while disarmed."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.logs import shapes
from dob_framework.logs.translated import Item, Pass, TranslatedLog
from dob_framework.vectors import Vec
from dob_framework.vessel.vessel import Vessel

NO_SOLUTION = "the EKF reported no velocity solution"
_NO_ATTITUDE = "no heading and yaw rate were recorded at the time"

_STEADY = 0.9  # of the time disarmed. An output that the pilot can still move is less steady.
_TRIM = 100.0  # µs to either side of neutral


def odometry(
    run: Pass, topic: str, time: int, motion: Sequence[float], attitude: Sequence[float], doubt: str
) -> Item:
    """From place and velocity in north, east and down, and from the angles and the body's rates."""
    if cause := doubt or ("" if math.isfinite(sum(attitude)) else _NO_ATTITUDE):
        return run.withhold(topic, time, cause)
    roll, pitch, _, p, q, r = attitude
    rates: Vec = (p, q, (q * math.sin(roll) + r * math.cos(roll)) / math.cos(pitch))
    return topic, time, (motion[:3], motion[3:6], attitude[:3], rates)


class AutopilotLog(TranslatedLog):
    """An item of pulses holds the widths, and whether the autopilot was disarmed.

    Its time is the autopilot's own since boot, which is the only steady one.
    """

    _booted: int | None = None  # in Unix time, if the log tells

    def __init__(self, path: Path) -> None:
        try:
            self._size = path.stat().st_size
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from None
        self._disarmed: dict[str, Counter[tuple[int, float]]] = defaultdict(Counter)
        self._resting: dict[str, set[tuple[int, float]]] = {}  # by topic: output and width
        super().__init__(path)

    def _notice(self, item: Item) -> None:
        topic, _, values = item
        if self.types[topic] == shapes.PULSES and values[1]:
            self._disarmed[topic].update(enumerate(values[0], 1))

    def _settle(self, velocity: str) -> None:
        chosen = {"velocity_topic": velocity}
        for parameter, kind in (("thrust_topic", shapes.PULSES), ("wind_topic", shapes.WIND)):
            chosen[parameter] = next(iter(self._of_type(kind)), "")
        self.parameters = {
            **shapes.MARINE,
            "thrust_type": shapes.PULSES,
            **{parameter: topic for parameter, topic in chosen.items() if topic},
        }

    def other_clocks(self, near: int) -> Sequence[tuple[int, str]]:
        return [(self._booted, "Unix time")] if self._booted else []

    def suit(self, vessel: Vessel) -> None:
        """A disarmed motor's output rests at 0, at its trim or at the bottom of its range."""
        for topic, seen in self._disarmed.items():
            total = sum(count for (output, _), count in seen.items() if output == 1)
            self._resting[topic] = {
                (output, width)
                for (output, width), count in seen.items()
                for motor in vessel.thrusters
                if motor.channel == output and count >= _STEADY * total
                if width <= motor.min or abs(width - motor.neutral) <= _TRIM
            }

    def decoder(self, topic: str) -> Callable[[Any], Any]:
        decode = super().decoder(topic)
        if self.types[topic] != shapes.PULSES:
            return decode

        def pulses(arguments: tuple[int, Sequence[float], bool]) -> Any:
            time, widths, disarmed = arguments
            if disarmed and (resting := self._resting.get(topic)):
                widths = [0 if each in resting else each[1] for each in enumerate(widths, 1)]
            return decode((time, widths))

        return pulses
