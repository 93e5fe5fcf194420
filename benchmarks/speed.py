"""The CPU time of a replayed sample, file work included, against filterpy."""

import io
import tempfile
import time
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter

from benchmarks.tables import table
from dob_framework.cli.main import main as dob
from yardsticks.common import FERRY, simulate

_ROUNDS = 5
_PEER_SAMPLES = 2000


def filterpy_pair() -> int:
    """Two predict-and-update steps a sample, as the cascade's two units would take."""

    def advance(nu: np.ndarray, dt: float) -> np.ndarray:
        return nu + dt * np.array(FERRY.hull.acceleration(*nu.tolist(), (100.0, 20.0, 5.0)))

    points = MerweScaledSigmaPoints(3, alpha=1e-3, beta=2.0, kappa=0.0)
    ukf = UnscentedKalmanFilter(3, 3, 0.01, hx=lambda nu: nu, fx=advance, points=points)
    ukf.Q, ukf.R = 1e-6 * np.eye(3), 1e-4 * np.eye(3)
    for nu in np.random.default_rng(0).normal(0.5, 0.01, (2 * _PEER_SAMPLES, 3)):
        ukf.predict()
        ukf.update(nu)
    return _PEER_SAMPLES


def replay_arguments(log: Path, estimator: str) -> list[str]:
    how = ["--smooth"] if estimator == "smoother" else ["--estimator", estimator]
    how = ["--estimator", "adaptive", "--set", "learn=true"] if estimator == "learn" else how
    return [
        "replay",
        str(log),
        "--vessel",
        "milliampere",
        "-o",
        str(log.with_name("out.csv")),
        *how,
    ]


def replayed(log: Path, estimator: str) -> int:
    with redirect_stdout(io.StringIO()) as said:
        dob(replay_arguments(log, estimator))
    return int(said.getvalue().split()[0])


def time_per_sample(folder: Path) -> None:
    logs = {"100 Hz": simulate("paper", 1, folder), "20 Hz": simulate("crossing", 1, folder)}
    logs |= {"20 Hz in swell": simulate("swell", 1, folder)}
    cases = {"filterpy, two UKFs": filterpy_pair}
    for estimator in ("cascade", "adaptive"):
        cases |= {
            f"{estimator}, {rate}": partial(replayed, log, estimator) for rate, log in logs.items()
        }
    cases["learn, 10 Hz in harbour work"] = partial(
        replayed, simulate("harbour", 1, folder), "learn"
    )
    best = dict.fromkeys(cases, np.inf)
    for _ in range(_ROUNDS):  # interleaved, so that all meet the same machine
        for name, case in cases.items():
            start = time.process_time()
            count = case()
            best[name] = min(best[name], (time.process_time() - start) / count)
    peer = best["filterpy, two UKFs"]
    rows = [(name, f"{1e6 * spent:.0f}", f"{peer / spent:.1f}") for name, spent in best.items()]
    table("Time for one sample", ("", "µs", "times faster than filterpy"), rows)


def main(_: Sequence[int]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        time_per_sample(Path(folder))
