"""Scores at sea, as shares of the hindsight filter's error."""

from pathlib import Path

import numpy as np

from dob_framework import Vessel
from yardsticks import common, hindsight
from yardsticks.common import Log

# The most that each share of the hindsight filter's error may be.
TARGETS = {"cascade": 1.4, "adaptive": 0.75, "adaptive, slow": 1.3}
LEAST_INSIDE = 0.88
MOST_ACTIVITY = 1.2


def misses(result: dict[str, float]) -> list[str]:
    limits = TARGETS | {"smoother": result["adaptive"], "smoother, slow": result["adaptive, slow"]}
    missed = [name for name, most in limits.items() if result[name] > most]
    return missed + [n for n, share in result.items() if "inside" in n and share < LEAST_INSIDE]


def measure(log: Log, vessel: Vessel) -> dict[str, float]:
    """Errors as shares of the hindsight filter's, and the share of the truth in the intervals."""
    whole, slow = hindsight.best_errors(log, vessel)
    result = {"zero": hindsight.error(0 * log.truth, log.truth, vessel) / whole}
    for name in ("cascade", "adaptive", "smoother"):
        estimates = common.estimates(log, name, vessel)
        force = np.array([e.force for e in estimates])
        result[name] = hindsight.error(force, log.truth, vessel) / whole
        if name != "cascade":
            slow_part = [e.slow for e in estimates]
            result[f"{name}, slow"] = hindsight.error(slow_part, log.slow, vessel) / slow
            inside = abs(force - log.truth) <= 1.96 * np.array([e.std for e in estimates])
            result[f"{name}, inside"] = float(hindsight.scored(inside).mean())
    return result


def reference(path: Path) -> dict[str, float]:
    vessel = Vessel.load(path.with_name(path.stem.split("_")[0] + ".yaml"))
    return measure(common.read_log(path), vessel)
