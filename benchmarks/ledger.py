"""What a change does to each reference log.

    python -m benchmarks.ledger [--record] [PATTERN...]

`ledger.json` holds the scores and a fingerprint of the output, as last recorded.
"""

import argparse
import json
import zlib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from dob_framework import InputError, Vessel
from dob_framework.replay.replay import Step, open_replay
from dob_framework.replay.smoothing import smoothed
from dob_framework.settings.observer import Settings
from yardsticks.common import DATA

LEDGER = Path(__file__).with_suffix(".json")
ESTIMATORS = ("paper", "cascade", "adaptive", "smoother")


class Case(NamedTuple):
    log: str
    vessel: str
    start: float = 20.0  # of the scoring: s, or below 1 a share of the log
    settings: dict[str, Any] = {}
    label: str = ""

    @property
    def name(self) -> str:
        return f"{self.log.rpartition('.')[0]} {self.label}".strip()


def cases() -> Iterator[Case]:
    def logs(pattern: str) -> list[tuple[str, str]]:
        paths = sorted(DATA.glob(pattern))
        return [(str(path.relative_to(DATA)), path.stem.split("_")[0]) for path in paths]

    inertial, learn = {"accelerometer": True}, {"learn": True}
    for log, wave in logs("flume/*.csv"):
        yield Case(log, f"flume/{wave}.yaml", 0.0, inertial if "inertial" in log else {})
    for log, ship in logs("inertial/*.csv"):
        vessel = "milliampere" if ship == "ferry" else f"inertial/{ship}.yaml"
        mounting = yaml.safe_load((DATA / f"inertial/{ship}_mounting.yaml").read_text())
        yield Case(log, vessel, 1 / 5, {k: v for k, v in mounting.items() if "imu" not in k})
        yield Case(log, vessel, 1 / 5, mounting | inertial, "+imu")
    for log, ship in logs("seas/*.csv"):
        yield Case(log, f"seas/{ship}.yaml", 1 / 9)
    for log, system in logs("simulated/*.csv") + logs("sensors/*.csv"):
        yield Case(log, "milliampere", settings={"sensor_z": 3.0} if system == "mast" else {})
    for log, _ in logs("esso-osaka/*.csv"):
        yield Case(log, "esso-osaka/vessel.yaml")
    for log in ("stacks/clean.csv", "stacks/positions.csv", "events/thruster_loss.csv"):
        yield Case(log, "stacks/twin_newtons.yaml")
    for log, _ in logs("trips/w*.csv") + logs("trips/slow_thrusters.csv"):
        yield Case(log, "milliampere", 300.0)
        yield Case(log, "milliampere", 300.0, learn, "+learn")
    for log, _ in logs("vrx/*.mcap"):
        yield Case(log, "wamv")
        yield Case(log, "wamv", 20.0, inertial, "+imu")


def vessel_of(case: Case) -> Vessel:
    return Vessel.load(DATA / case.vessel if "/" in case.vessel else case.vessel)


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
    truth, weight = known("true_x", "true_y", "true_n"), np.array([1, 1, 1 / vessel_of(case).arm])
    if "score" in names:
        rows = known("score")[:, 0] > 0.5
        weight = np.array([0, 1, 0]) / np.sqrt(np.mean(truth[rows, 1] ** 2))

    def error(miss: Any) -> float:
        return float(np.sqrt(np.mean(np.sum((miss[rows] * weight) ** 2, axis=1))))

    scores = {"error": error(force - truth), "valid": valid[rows].mean()}
    if not valid[rows].all() and valid[rows].any():
        scores["error if valid"] = error((force - truth) * valid[:, None]) / scores["valid"] ** 0.5
    if "true_slow_x" in names:
        scores["slow"] = error(slow - known("true_slow_x", "true_slow_y", "true_slow_n"))
    if std[0] is not None and (rows & valid).any():
        scores["inside"] = (abs(force - truth) <= 1.96 * std)[rows & valid][:, weight > 0].mean()
    return scores


def entry(case: Case, estimator: str) -> dict[str, Any]:
    values = case.settings | {"estimator": estimator.replace("smoother", "adaptive")}
    try:
        with open_replay(DATA / case.log, vessel_of(case), Settings().with_values(values)) as log:
            steps = log.steps()
            steps = list(smoothed(steps, log.pipeline) if estimator == "smoother" else steps)
    except InputError as error:
        return {"output": f"refused: {str(error).replace(str(DATA), '')[:60]}"}
    text = " ".join(f"{value:.4g}" for step in steps for value in step.estimate.force)
    scores = {name: float(f"{value:.4g}") for name, value in score(case, steps).items()}
    return scores | {"output": f"{zlib.crc32(text.encode()):08x}"}


def difference(before: dict[str, Any], now: dict[str, Any]) -> str:
    if before == now:
        return "unchanged"
    return ", ".join(
        f"{name} {before.get(name, 'none')} -> {value}"
        + (f" ({value / before[name] - 1:+.0%})" if before.get(name) else "")
        for name, value in now.items()
        if name != "output"
    ) or str(now["output"])


def main() -> None:
    parser = argparse.ArgumentParser(description="Print what a change does to each reference log.")
    parser.add_argument("patterns", nargs="*", help="only rows whose name holds all of these")
    parser.add_argument("--record", action="store_true", help="keep the new figures")
    arguments = parser.parse_args()
    if not DATA.is_dir():
        parser.error("the reference logs are not in ../shared/data")
    ledger = json.loads(LEDGER.read_text()) if LEDGER.exists() else {}
    with ProcessPoolExecutor() as pool:
        jobs = {
            name: pool.submit(entry, case, estimator)
            for case in cases()
            for estimator in ESTIMATORS[
                2 if case.label or case.settings.get("accelerometer") else 0 :
            ]
            for name in [f"{case.name}, {estimator}"]
            if all(pattern in name for pattern in arguments.patterns)
        }
        for name, job in jobs.items():
            print(f"{name}: {difference(ledger.get(name, {}), job.result())}", flush=True)
            ledger[name] = job.result()
    if arguments.record:
        rows = (f"{json.dumps(name)}: {json.dumps(row)}" for name, row in ledger.items())
        LEDGER.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
