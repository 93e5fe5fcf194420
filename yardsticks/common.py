"""Logs as arrays, our estimators run through the replay, and their scores."""

from collections.abc import Iterator, Sequence
from math import nan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dob_framework import Estimate, Vessel
from dob_framework.conditioning.attitude import Attitude
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step, open_replay
from dob_framework.replay.smoothing import smoothed
from dob_framework.settings.observer import Settings
from dob_framework.simulation.scoring import SETTLING, Score
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from dob_framework.vectors import ZERO

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SCENARIOS = ("paper", "station", "crossing", "swell", "squall")
FERRY = Vessel.load("milliampere")


class Log(NamedTuple):
    t: Any
    nu: Any
    tau: Any  # the mean since the row before
    truth: Any
    slow: Any = None  # the truth without its wave-frequency part
    roll_rate: Any = None


def shared_logs(pattern: str, count: int) -> list[Path]:
    """The reference logs that match. A score over fewer than `count` would pass for a whole one."""
    paths = sorted(DATA.glob(pattern))
    if len(paths) < count:
        raise FileNotFoundError(f"{DATA / pattern} matches {len(paths)} logs, and not {count}")
    return paths


def simulate(scenario: str, seed: int, folder: Path) -> Path:
    path = folder / f"{scenario}_{seed}.csv"
    write_log(path, Simulator.load(scenario, seed=seed).run())
    return path


def replay(path: Path, estimator: str, vessel: Vessel = FERRY, **more: Any) -> list[Step]:
    """`estimator` may also be "smoother"."""
    settings = Settings(estimator="adaptive" if estimator == "smoother" else estimator, **more)
    with open_replay(path, vessel, settings) as source:
        steps = source.steps()
        return list(smoothed(steps, source.pipeline) if estimator == "smoother" else steps)


def read_log(path: Path) -> Log:
    """A log in our own columns, with the slow part of the truth if it has one."""
    rows = np.genfromtxt(path, delimiter=",", names=True)
    tau, truth, slow = (
        np.column_stack([rows[f"{name}_{axis}"] for axis in "xyn"])
        if f"{name}_x" in rows.dtype.names
        else None
        for name in ("tau", "true", "true_slow")
    )
    nu = np.column_stack([rows[name] for name in "uvr"])
    return Log(rows["t"], nu, np.roll(tau, 1, axis=0), truth, slow)


def estimates(log: Log, estimator: str, vessel: Vessel) -> list[Estimate]:
    """One for each row, as `replay` would give from a file."""
    settings = Settings(estimator="adaptive" if estimator == "smoother" else estimator)
    pipeline = Pipeline(vessel, settings)

    def steps() -> Iterator[Step]:
        ahead = np.roll(log.tau, -1, axis=0)
        rows = zip(log.t.tolist(), log.nu.tolist(), ahead.tolist(), strict=True)
        for k, (t, nu, tau) in enumerate(rows):
            pipeline.add_thrust(t, tau)
            if log.roll_rate is not None:
                attitude = Attitude(nan, nan, float(log.roll_rate[k]), nan)
                pipeline.conditioner.intake.add_attitude(t, attitude, False)
            estimate = pipeline.add_velocity(t, tuple(nu)) or Estimate(
                t, ZERO, False, covariance=(0.0,) * 9
            )
            yield Step(estimate, pipeline.sample, None, None)

    chosen = smoothed(steps(), pipeline) if estimator == "smoother" else steps()
    return [step.estimate for step in chosen]


def as_log(steps: Sequence[Step]) -> Log:
    """The samples that passed our checks, so that the peers are spared the outliers too."""
    tau = [step.sample.tau or (0.0, 0.0, 0.0) for step in steps]
    columns = zip(*((s.sample.t, s.sample.nu, s.truth) for s in steps), strict=True)
    t, nu, truth = map(np.array, columns)
    return Log(t, nu, np.array(tau), truth)


def error(log: Log, force: Any) -> float:
    score = Score(FERRY.arm)
    for row in zip(log.t.tolist(), np.asarray(force).tolist(), log.truth.tolist(), strict=True):
        score.add(*row)
    return score.error


def error_of(steps: Sequence[Step]) -> float:
    return error(as_log(steps), [step.estimate.force for step in steps])


def coverage(steps: Sequence[Step]) -> float:
    """The share of the truth inside the 95 % intervals."""
    scored = [step for step in steps if step.estimate.t >= SETTLING]
    miss = np.array([np.subtract(step.estimate.force, step.truth) for step in scored])
    return float(np.mean(abs(miss) <= 1.96 * np.array([step.estimate.std for step in scored])))


def wind_correlation(estimator: str) -> float:
    """Of the slow sway force with the measured wind, as a mean over the Esso Osaka runs."""
    folder, correlations = DATA / "esso-osaka", []
    for path in shared_logs("esso-osaka/*.csv", 4):
        table = np.genfromtxt(path, delimiter=",", names=True)
        steps = replay(path, estimator, Vessel.load(folder / "vessel.yaml"))
        t, sway = np.array([(s.estimate.t, s.estimate.slow[1]) for s in steps]).T
        wind = np.interp(t, table["t"], table["wind_y"])
        correlations.append(np.corrcoef(sway[t >= SETTLING], wind[t >= SETTLING])[0, 1])
    return float(np.mean(correlations))
