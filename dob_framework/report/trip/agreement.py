"""How each sensor agreed with the filter that it feeds: its innovations, summed over a trip."""

import math
from collections.abc import Mapping

from dob_framework.estimation.aiding.measurement import INERTIAL, POSE, VELOCITY, Innovation
from dob_framework.report.trip.words import percent, table

KINDS = (VELOCITY, POSE, INERTIAL)

_NAMES = {VELOCITY: "Velocity", POSE: "Pose", INERTIAL: "IMU"}
_AXES = ("surge", "sway", "yaw")


class Agreement:
    def __init__(self) -> None:
        self._last: dict[str, tuple[Innovation, float]] = {}
        self._tallies: dict[str, list[_Tally]] = {}

    def add(self, innovations: Mapping[str, Innovation], settled: bool) -> list[float]:
        """The test ratio of the worst axis for each of KINDS, or NaN."""
        for kind, innovation in innovations.items():
            # An innovation stands until the sensor's next, and counts once.
            if kind not in self._last or _differ(innovation, self._last[kind][0]):
                ratios = (ratio for ratio in innovation.ratio if ratio >= 0)
                self._last[kind] = (innovation, max(ratios, default=math.nan))
                if settled:
                    self._count(kind, innovation)
        return [self._last[kind][1] if kind in innovations else math.nan for kind in KINDS]

    def _count(self, kind: str, innovation: Innovation) -> None:
        tallies = self._tallies.setdefault(kind, [_Tally() for _ in _AXES])
        for tally, *values in zip(tallies, *innovation, strict=True):
            tally.add(*values)

    def section(self) -> str:
        rows = [
            (f"{_NAMES[kind]}, {axis} ({unit}{'/s' * (kind != POSE)})", *tally.cells())
            for kind in KINDS
            if kind in self._tallies
            for axis, unit, tally in zip(_AXES, ("m", "m", "rad"), self._tallies[kind], strict=True)
            if tally.count
        ]
        body = table(("Sensor", "Miss", "Expected", "Over the limit"), rows)
        return body and (
            f'<section id="agreement"><h2>Agreement of the sensors</h2>{body}<p class="hint">'
            "A miss is how far a measurement lay from the filter's prediction, and the filter"
            " expects a certain size of it. The two should be alike. They are RMS values that"
            " leave out the settling time, and any miss over the limit, which is a fault of the"
            " sensor or a sudden force.</p></section>"
        )


def _differ(new: Innovation, old: Innovation) -> bool:
    return any(abs(a - b) > 0 for a, b in zip(new.error, old.error, strict=True))  # NaN does not


class _Tally:
    def __init__(self) -> None:
        self.count = self._over = 0
        self._squares = self._variances = 0.0

    def add(self, error: float, variance: float, ratio: float) -> None:
        if math.isfinite(error + variance + ratio):
            self.count += 1
            if ratio > 1:
                self._over += 1
            else:
                self._squares += error * error
                self._variances += variance

    def cells(self) -> tuple[str, str, str]:
        within = self.count - self._over
        miss, expected = (
            f"{math.sqrt(total / within):.2g}" if within else "-"
            for total in (self._squares, self._variances)
        )
        return miss, expected, percent(self._over / self.count)
