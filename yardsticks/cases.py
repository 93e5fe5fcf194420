"""A reference log with its vessel and its settings, and the score of an estimator on it."""

from typing import Any, NamedTuple

import numpy as np

from dob_framework import Vessel
from dob_framework.replay.replay import Step
from yardsticks import common
from yardsticks.common import DATA


class Case(NamedTuple):
    log: str
    vessel: Vessel
    start: float = 20.0  # of the scoring: s, or below 1 a share of the log
    settings: dict[str, Any] = {}
    label: str = ""

    @property
    def name(self) -> str:
        return f"{self.log.rpartition('.')[0]} {self.label}".strip()

    def replay(self, estimator: str) -> list[Step]:
        return common.replay(DATA / self.log, estimator, self.vessel, **self.settings)


def score(case: Case, steps: list[Step]) -> dict[str, float]:
    """The error is in newtons, with zero where not valid. On the flume it is a share of zero's."""
    path = DATA / case.log
    path = path.with_name(f"{path.stem}_truth.csv") if path.suffix == ".mcap" else path
    path = path.with_name("clean.csv") if path.name == "positions.csv" else path
    table = np.genfromtxt(path, delimiter=",", names=True)
    t, valid, force, slow, std = (
        np.array([getattr(step.estimate, name) for step in steps])
        for name in ("t", "valid", "force", "slow", "std")
    )

    def known(*names: str) -> Any:
        return np.column_stack([np.interp(t, table["t"], table[name]) for name in names])

    rows, names = (
        t - t[0] >= case.start * (t[-1] - t[0] if case.start < 1 else 1),
        table.dtype.names,
    )
    if "wind_y" in names:
        return {"correlation": np.corrcoef(slow[rows, 1], known("wind_y")[rows, 0])[0, 1]}
    truth, weight = known("true_x", "true_y", "true_n"), np.array([1, 1, 1 / case.vessel.arm])
    if "score" in names:
        rows = known("score")[:, 0] > 0.5
        weight = np.array([0, 1, 0]) / np.sqrt(np.mean(truth[rows, 1] ** 2))

    def error(miss: Any) -> float:
        return float(np.sqrt(np.mean(np.sum((miss[rows] * weight) ** 2, axis=1))))

    scores = {"zero": error(truth), "error": error(force - truth), "valid": valid[rows].mean()}
    if not valid[rows].all() and valid[rows].any():
        scores["error if valid"] = error((force - truth) * valid[:, None]) / scores["valid"] ** 0.5
    if "true_slow_x" in names:
        scores["slow"] = error(slow - known("true_slow_x", "true_slow_y", "true_slow_n"))
    if std[0] is not None and (rows & valid).any():
        scores["inside"] = (abs(force - truth) <= 1.96 * std)[rows & valid][:, weight > 0].mean()
    return scores
