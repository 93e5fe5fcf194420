"""Error on a force that was really measured, and with an accelerometer."""

from collections.abc import Sequence

from benchmarks.tables import table
from yardsticks import measured
from yardsticks.common import DATA

_FLUME = (
    ("velocity", "cascade"),
    ("velocity", "adaptive"),
    ("velocity", "smoother"),
    ("inertial", "adaptive"),
    ("inertial", "smoother"),
    ("camera", "adaptive"),
    ("camera", "smoother"),
)


def _cell(result: dict[str, float]) -> str:
    inside = f" ({result['inside']:.0%})" if "inside" in result else ""
    return f"{result['error']:.3g}{inside}"


def main(_: Sequence[int]) -> None:
    if not DATA.is_dir():
        return
    rows = [("velocity, low-pass", *(f"{measured.flume_filter(w):.3g}" for w in measured.WAVES))]
    rows += [
        (", ".join(case), *(_cell(measured.flume(wave, *case)) for wave in measured.WAVES))
        for case in _FLUME
    ]
    table("The flume, as a share of always zero (and inside 95 %)", ("", *measured.WAVES), rows)
    rows = []
    for name, prototype in measured.PROTOTYPE.items():
        cases = ((False, "adaptive"), (True, "adaptive"), (True, "smoother"))
        results = [measured.inertial(name, *case) for case in cases]
        rows.append((name, f"{results[0]['zero']:.3g}", f"{prototype:.3g}", *map(_cell, results)))
    header = ("", "zero", "prototype", "adaptive", "with the accelerometer", "smoothed")
    table("The logs with an IMU, in N (and inside 95 %)", header, rows)
