"""Error on fresh seeds and on the reference logs, beside the peers."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.tables import table
from yardsticks import common, peers
from yardsticks.common import DATA, SCENARIOS

OURS = ("paper", "cascade", "adaptive", "smoother")
PEERS = ("hindsight ESO", "hindsight UKF")


def measure(path: Path) -> dict[str, float]:
    runs = {name: common.replay(path, name) for name in OURS}
    log = common.as_log(runs["cascade"])
    result = {name: common.error_of(steps) for name, steps in runs.items()}
    result |= zip(PEERS, (peers.hindsight_observer(log), peers.hindsight_ukf(log)), strict=True)
    return result | {"inside": common.coverage(runs["adaptive"])}


def report(title: str, results: dict[str, list[dict[str, float]]]) -> None:
    rows, losses = [], []
    for scenario, runs in results.items():
        mean = {name: np.mean([run[name] for run in runs]) for name in runs[0]}
        worst = [max(run[name] / run[PEERS[0]] for run in runs) for name in OURS[2:]]
        rows.append(
            [scenario, *(f"{mean[name]:.1f}" for name in OURS + PEERS)]
            + [*(f"{ratio:.2f}" for ratio in worst), f"{min(run['inside'] for run in runs):.1%}"]
        )
        for name in OURS[1:]:
            if lost := sum(run[name] > min(run[peer] for peer in PEERS) for run in runs):
                losses.append(f"{name} on {scenario} ({lost} of {len(runs)})")
    worst_columns = ("adaptive / ESO, worst", "smoother / ESO, worst", "inside 95 %, least")
    table(title, ("log", *OURS, *PEERS, *worst_columns), rows)
    inside = np.mean([run["inside"] for runs in results.values() for run in runs])
    print(f"\nInside the 95 % intervals over all: {inside:.1%}")
    print(f"Lost to the better peer: {', '.join(losses) or 'nothing'}")


def main(seeds: Sequence[int]) -> None:
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        jobs = {
            name: [pool.submit(measure, common.simulate(name, s, Path(folder))) for s in seeds]
            for name in (*SCENARIOS, "rough")
        }
        results = {name: [job.result() for job in group] for name, group in jobs.items()}
        report(f"Mean error in N over {len(seeds)} seeds", results)
        if not DATA.is_dir():
            print("\nThe reference logs are not in ../shared/data, so they are left out.")
            return
        shared = pool.map(measure, [DATA / "simulated" / f"{name}.csv" for name in SCENARIOS])
        report(
            "Error in N on the reference logs",
            {n: [r] for n, r in zip(SCENARIOS, shared, strict=True)},
        )
        row = [f"{value:.3f}" for value in pool.map(common.wind_correlation, OURS)]
        table("Correlation with the measured wind on Esso Osaka", OURS, [row])
