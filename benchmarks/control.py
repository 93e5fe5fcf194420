"""Station keeping with the estimate fed forward, against the same PID without it."""

from collections.abc import Sequence

import numpy as np

from benchmarks.tables import table
from yardsticks.control import hold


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
