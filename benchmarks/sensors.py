"""One trip as each kind of navigation system records it."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import common, peers
from benchmarks.common import DATA, FERRY, table
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.scoring import SETTLING
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log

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
# The most error, in times that on `clean` (None: the hindsight observer's), and the least valid.
FAULTS = {
    **dict.fromkeys(("held", "rounded", "sawtooth", "smoothed", "late", "bursts"), (None, 0.9)),
    **dict.fromkeys(("mast", "no_yaw_rate"), (1.5, 0.9)),
    **dict.fromkeys(("frozen", "zeroed"), (2.0, 0.65)),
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


def misses(name: str, result: dict[str, float], clean: dict[str, float]) -> list[str]:
    times_clean, least_valid = FAULTS[name]
    most = times_clean * clean["adaptive"] if times_clean else result["ESO"]
    met = {
        "adaptive": result["adaptive"] <= most,
        "valid": result["valid"] >= least_valid,
        "inside": result["inside"] >= 0.88,
    }
    return [f"{target}: {result[target]:.3g}" for target, ok in met.items() if not ok]


def fresh(name: str, seed: int, folder: Path) -> dict[str, float]:
    """On our `crossing` scenario."""
    scenario = load_yaml(locate("scenario", "crossing")) | {"sensor": SYSTEMS[name]}
    write_log(path := folder / f"{name}_{seed}.csv", Simulator(scenario, seed=seed).run())
    return measure(path, name)


def main(seeds: Sequence[int]) -> None:
    if DATA.is_dir():
        results = {name: reference(name, "cascade") for name in SYSTEMS}
        rows = [[name, *(f"{x:.3g}" for x in result.values())] for name, result in results.items()]
        table("Navigation systems, the reference logs: error in N", ("", *results["clean"]), rows)
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        jobs = {n: [pool.submit(fresh, n, seed, Path(folder)) for seed in seeds] for n in SYSTEMS}
        runs = {name: [job.result() for job in group] for name, group in jobs.items()}
    rows = []
    for name in FAULTS:
        pairs = list(zip(runs[name], runs["clean"], strict=True))
        most = [max(r["adaptive"] / r["ESO"] for r, _ in pairs)]
        most += [max(r["adaptive"] / clean["adaptive"] for r, clean in pairs)]
        least = [min(r[key] for r, _ in pairs) for key in ("valid", "inside")]
        missed = "; ".join(miss for pair in pairs for miss in misses(name, *pair))
        rows.append([name, *(f"{x:.2f}" for x in most + least), missed])
    header = ("", "adaptive / ESO", "adaptive / on clean", "valid", "inside", "targets missed")
    table(f"Navigation systems, the worst of {len(seeds)} fresh trips", header, rows)
