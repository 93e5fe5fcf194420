"""One trip as each kind of navigation system records it."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import common, peers
from benchmarks.common import DATA, FERRY, table
from dob_framework.simulation.scoring import SETTLING

# The most error, in times that on `clean` (None: the hindsight observer's), and the least valid.
FAULTS = {
    **dict.fromkeys(("held", "rounded", "sawtooth", "smoothed", "late", "bursts"), (None, 0.9)),
    **dict.fromkeys(("mast", "no_yaw_rate"), (1.5, 0.9)),
    **dict.fromkeys(("frozen", "zeroed"), (2.0, 0.65)),
}


def measure(path: Path, name: str) -> dict[str, float]:
    """Errors are those of the valid estimates. The peers get the log as it is."""
    log = common.read_log(path)
    result = {"zero": common.error(log, 0 * log.truth), "ESO": peers.hindsight_observer(log)}
    for estimator in ("cascade", "adaptive"):
        steps = common.replay(path, estimator, sensor_z=3.0 * (name == "mast"))
        scored = [step for step in steps if step.estimate.t >= SETTLING]
        valid = [step for step in scored if step.estimate.valid]
        miss = np.array([np.subtract(step.estimate.force, step.truth) for step in valid])
        result[estimator] = float(np.sqrt(np.mean(np.sum((miss / (1, 1, FERRY.arm)) ** 2, 1))))
    return result | {"valid": len(valid) / len(scored), "inside": common.coverage(valid)}


@cache
def reference(name: str) -> dict[str, float]:
    return measure(DATA / "sensors" / f"{name}.csv", name)


def misses(name: str, result: dict[str, float], clean: dict[str, float]) -> list[str]:
    times_clean, least_valid = FAULTS[name]
    most = times_clean * clean["adaptive"] if times_clean else result["ESO"]
    met = {
        "adaptive": result["adaptive"] <= most,
        "valid": result["valid"] >= least_valid,
        "inside": result["inside"] >= 0.88,
    }
    return [f"{target}: {result[target]:.3g}" for target, ok in met.items() if not ok]


def main(_: Sequence[int]) -> None:
    if not DATA.is_dir():
        print("\nThe reference logs are not in ../shared/data, so the sensors are left out.")
        return
    rows = [[name, *(f"{x:.3g}" for x in reference(name).values())] for name in ("clean", *FAULTS)]
    table("Navigation systems: error in N", ("log", *reference("clean")), rows)
