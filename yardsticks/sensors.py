"""The ways in which a navigation system goes wrong, and the scores of a trip recorded by one."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from dob_framework.simulation.scoring import SETTLING
from yardsticks import common, peers
from yardsticks.common import DATA, FERRY

# The sensor section of a scenario, for each way in which a navigation system goes wrong.
WHITE = {"noise": [0.01, 0.01, 0.003]}
SYSTEMS = {
    "clean": WHITE,
    "held": WHITE | {"renewal_rate": 2},
    "rounded": {"noise": [0.002, 0.002, 0.0005], "resolution": [0.0514, 0.0514, 0.0087]},
    "sawtooth": {"noise": [0.001, 0.001, 0.003], "drift": [0.025, 0.025, 0]},
    "smoothed": {"noise": [0.02, 0.02, 0.005], "smoothing": 0.5},
    "late": WHITE | {"delay": 0.4},
    "bursts": WHITE | {"burst": 4},
    "mast": WHITE | {"height": 3, "roll_deg": 3},
    "no_yaw_rate": WHITE | {"yaw_rate": False},
    "frozen": WHITE | {"outages": [{"start": 100, "duration": 40}]},
    "zeroed": WHITE | {"outages": [{"start": 100, "duration": 30, "kind": "zeroed"}]},
}


def measure(path: Path, name: str, beside: Sequence[str] = ()) -> dict[str, float]:
    """Errors are those of the valid estimates. The peers get the log as it is."""
    log = common.read_log(path)
    result = {"zero": common.error(log, 0 * log.truth), "ESO": peers.hindsight_observer(log)}
    for estimator in (*beside, "adaptive"):
        steps = common.replay(path, estimator, sensor_z=3.0 * (name == "mast"))
        scored = [step for step in steps if step.estimate.t >= SETTLING]
        valid = [step for step in scored if step.estimate.valid]
        miss = np.array([np.subtract(step.estimate.force, step.truth) for step in valid])
        result[estimator] = float(np.sqrt(np.mean(np.sum((miss / (1, 1, FERRY.arm)) ** 2, 1))))
    return result | {"valid": len(valid) / len(scored), "inside": common.coverage(valid)}


@cache
def reference(name: str, *beside: str) -> dict[str, float]:
    return measure(DATA / "sensors" / f"{name}.csv", name, beside)
