"""Station keeping with the estimate fed forward, beside the same PID without it, and at a quay."""

from collections.abc import Sequence

import numpy as np

from benchmarks.tables import table
from yardsticks.control import hold, press, turn_with_the_wind


def main(seeds: Sequence[int]) -> None:
    rows = []
    for model_error in (0.0, 0.3):
        for name in ("station", "squall", "swell"):
            pid, fed = (
                np.array([hold(name, s, f, model_error) for s in seeds]) for f in (False, True)
            )
            row = [name, f"{model_error:.0%}"]
            for column, digits in ((0, 3), (1, 1)):
                a, b = pid[:, column], fed[:, column]
                row += [f"{a.mean():.{digits}f}", f"{b.mean():.{digits}f}", f"{(b / a).max():.2f}"]
            rows.append(row)
    header = ("scenario", "hull off by", "PID, m", "fed forward, m", "worst ratio")
    header += ("PID activity, N", "fed forward, N", "worst ratio")
    table(f"Station keeping, mean over {len(seeds)} seeds", header, rows)

    rows = [
        [
            name,
            *(f"{max(turn_with_the_wind(name, s, f) for s in seeds):.2f}" for f in (False, True)),
        ]
        for name in ("blueboat", "otter", "wamv")
    ]
    header = ("vessel", "PID", "with the observer")
    table("Furthest from the place in a veering wind, in lengths, worst seed", header, rows)

    rows = []
    for estimator in ("adaptive", "cascade"):
        for beyond in (0.5, 1.5):
            peak, settled, _ = np.max([press(estimator, s, beyond) for s in seeds], axis=0)
            rows.append([estimator, f"{beyond:g}", f"{peak:.2f}", f"{settled:.2f}"])
    header = ("estimator", "aimed past the quay, m", "peak", "most after 10 s")
    table("Thrust against a quay, over the PD part alone, worst seed", header, rows)
