"""Scores once there has been time to learn, and scenarios to learn from."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dob_framework import Vessel
from dob_framework.conditioning.conditioner import Conditioner, Sample
from dob_framework.conditioning.health import Health
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.learning.environment import Environment
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Record, Simulator
from yardsticks import hindsight
from yardsticks.common import DATA, FERRY, as_log

TRIPS = DATA / "trips"
LEARNT = 300.0  # s from which errors count
SQUALL_AT = 18.0  # s, just after the harbour's second turn has begun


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


def voyage(
    simulator: Simulator, vessel: Vessel | None = None, **parameters: Any
) -> tuple[Settings, list[Record], list[Sample]]:
    """The rest of a scenario, conditioned once, so that several learners can be tried on it."""
    records = list(simulator.run())
    settings, samples = conditioned(records, vessel or simulator.vessel, **parameters)
    return settings, records, samples


def conditioned(
    records: Sequence[Record], vessel: Vessel, **parameters: Any
) -> tuple[Settings, list[Sample]]:
    samples = []
    if records[0].commands:
        parameters["thrust_type"] = "Float64MultiArray"
    settings = Settings(estimator="adaptive", learn=True, **parameters)
    conditioner = Conditioner(vessel, settings, Health())
    for r in records:
        conditioner.intake.add_thrust(r.t, r.commands.values if r.commands else r.tau)
        conditioner.intake.add_pose(r.t, r.eta[2])
        if r.air:
            conditioner.intake.add_wind(r.t, r.air)
        samples.append(conditioner.add_velocity(r.t, r.measured))
    return settings, samples


def taught(vessel: Vessel, settings: Settings, samples: Sequence[Sample]) -> Environment:
    """What `learn` knows after these samples. No estimator runs, so this is quick."""
    environment = Environment(vessel, settings, Health())
    for sample in samples:
        environment.add(sample)
    environment.close()
    return environment


def misses(vessel: Vessel, settings: Settings, samples: Sequence[Sample], records: Any) -> Any:
    """The size of (X, Y, N / half the length) by which each estimate is off."""
    pipeline = Pipeline(vessel, settings)
    forces = [pipeline.estimate(sample).force for sample in samples]
    pipeline.close()
    off = np.subtract(forces, [record.truth for record in records[: len(forces)]])
    return np.linalg.norm(off / (1, 1, vessel.arm), axis=1)


def squall(gain: float, rise: float) -> list[Record]:
    """Harbour work on the hull of seed 7, until nine seconds into a squall of `gain` m/s."""
    wind = scenario("harbour")["wind"] | {
        "squalls": [{"start": SQUALL_AT, "rise": rise, "speed": gain}]
    }
    changes = {"duration": SQUALL_AT + 9, "wind": wind, "current": None}
    return list(Simulator(scenario("harbour", **changes), seed=7).run())


def squall_error(records: Sequence[Record], reading: Callable[[Record], Any], memory: str) -> float:
    """Of the valid estimates from the squall's start on, or NaN unless four in five are valid.

    `reading` gives the anemometer's for each record.
    """
    settings, samples = conditioned(
        [r._replace(air=reading(r)) for r in records], FERRY, memory=memory
    )
    pipeline = Pipeline(FERRY, settings)
    pairs = [(pipeline.estimate(s), r.truth) for s, r in zip(samples, records, strict=True)]
    late = [(estimate, truth) for estimate, truth in pairs if estimate.t >= SQUALL_AT]
    off = [np.subtract(e.force, truth) / (1, 1, FERRY.arm) for e, truth in late if e.valid]
    return float(np.linalg.norm(off) / len(off) ** 0.5) if len(off) > 0.8 * len(late) else math.nan


def scenario(name: str, **changes: Any) -> dict[str, Any]:
    """None leaves a key out."""
    return {
        k: v for k, v in (load_yaml(locate("scenario", name)) | changes).items() if v is not None
    }
