"""One trip as each kind of navigation system records it."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.tables import table
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from yardsticks.common import DATA
from yardsticks.sensors import SYSTEMS, measure, reference

# The most error, in times that on `clean` (None: the hindsight observer's), and the least valid.
FAULTS = {
    **dict.fromkeys(("held", "rounded", "sawtooth", "smoothed", "late", "bursts"), (None, 0.9)),
    **dict.fromkeys(("mast", "no_yaw_rate"), (1.5, 0.9)),
    **dict.fromkeys(("frozen", "zeroed"), (2.0, 0.65)),
}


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
