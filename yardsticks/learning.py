"""Scores once there has been time to learn, and scenarios to learn from."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dob_framework import Vessel
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.replay.replay import Step
from yardsticks import hindsight
from yardsticks.common import DATA, FERRY, as_log

TRIPS = DATA / "trips"
LEARNT = 300.0  # s from which errors count


def rms(steps: Sequence[Step], values: Any, truth: Any, arm: float = FERRY.arm) -> float:
    """Over the late samples that have a value. NaN unless nine in ten of them do."""
    late = [k for k, step in enumerate(steps) if step.estimate.t >= LEARNT]
    misses = [np.subtract(values[k], truth[k]) for k in late if values[k]]
    if len(misses) < 0.9 * len(late):
        return math.nan
    return float(
        np.sqrt(np.mean(np.sum((misses / np.array([1, 1, arm][: len(misses[0])])) ** 2, 1)))
    )


def error(steps: Sequence[Step], arm: float = FERRY.arm) -> float:
    return rms(steps, [s.estimate.force for s in steps], [s.truth for s in steps], arm)


def hindsight_error(steps: Sequence[Step], vessel: Vessel) -> float:
    """Of the hindsight filter on the same samples, with the hull of `vessel`."""
    log = as_log(steps)
    forces = hindsight.low_passed(hindsight.force_balance(log, vessel))
    return min(rms(steps, force.tolist(), log.truth, vessel.arm) for force in forces)


def scenario(name: str, **changes: Any) -> dict[str, Any]:
    """None leaves a key out."""
    return {
        k: v for k, v in (load_yaml(locate("scenario", name)) | changes).items() if v is not None
    }
