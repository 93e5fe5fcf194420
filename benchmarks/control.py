"""Station keeping with the estimate fed forward, against the same PID without it."""

from collections.abc import Sequence

import numpy as np

from benchmarks.common import table
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator


def hold(
    scenario: str, seed: int, feedforward: bool, model_error: float = 0.0
) -> tuple[float, float]:
    """The RMS position error and the thrust activity."""
    content = load_yaml(locate("scenario", scenario)) | {"model_error": model_error}
    loop = ClosedLoop(Simulator(content, seed=seed), feedforward)
    for _ in loop.run():
        pass
    return loop.position_error, loop.activity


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
