"""`learn`: a wrong hull, a right one, and wind and current apart."""

import math
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import common
from benchmarks.common import DATA, FERRY, table
from dob_framework import Vessel
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.replay.replay import Step
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log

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


def hulls(path: Path, book: Vessel, true: Vessel) -> dict[str, float]:
    learnt = common.replay(path, "adaptive", book, learn=True)
    return {
        "zero": rms(learnt, [(0, 0, 0)] * len(learnt), [s.truth for s in learnt], book.arm),
        "wrong file": error(common.replay(path, "adaptive", book), book.arm),
        "learning": error(learnt, book.arm),
        "inside": common.coverage(learnt),
        "true file": error(common.replay(path, "adaptive", true), book.arm),
        "true, learning": error(common.replay(path, "adaptive", true, learn=True), book.arm),
    }


def parts(path: Path, vessel: Vessel, wind: Any, current: Any, folder: Path) -> dict[str, float]:
    deaf = folder / f"deaf_{path.name}"
    deaf.write_text(path.read_text().replace("wind_speed,wind_angle", "a,b", 1))
    plain = common.replay(path, "adaptive", vessel)
    without, heard = (common.replay(log, "adaptive", vessel, learn=True) for log in (deaf, path))
    result = {"plain": error(plain, vessel.arm), "plain, inside": common.coverage(plain)}
    for name, steps in (("no anemometer", without), ("anemometer", heard)):
        result[name] = error(steps, vessel.arm)
        result[f"{name}, inside"] = common.coverage(steps)
        currents = [step.estimate.current for step in steps]
        result[f"{name}, current"] = rms(steps, currents, [current] * len(steps))
    return result | {"wind": rms(heard, [s.estimate.wind for s in heard], wind, vessel.arm)}


def scenario(name: str, **changes: Any) -> dict[str, Any]:
    """None leaves a key out."""
    return {
        k: v for k, v in (load_yaml(locate("scenario", name)) | changes).items() if v is not None
    }


HULL_CASES = {
    "harbour": scenario("harbour", anemometer=None, current=None),
    "harbour, otter": scenario("harbour", anemometer=None, vessel="otter"),
    "crossing": scenario("crossing", model_error=0.3, duration=900, rate=10),
    "station": scenario("station", model_error=0.3, duration=900),
    "swell": scenario("swell", model_error=0.3, duration=900, rate=10),
}
PART_CASES = {
    "harbour": scenario("harbour", model_error=0),
    "harbour, wrong hull": scenario("harbour"),
    "otter": scenario("harbour", model_error=0, vessel="otter", current={"speed": 0.4}),
}


def _fresh_hulls(name: str, seed: int, folder: Path) -> dict[str, float]:
    simulator = Simulator(HULL_CASES[name], seed=seed)
    write_log(path := folder / f"hulls_{name}_{seed}.csv", simulator.run())
    return hulls(path, simulator.vessel, replace(simulator.vessel, hull=simulator.hull))


def _fresh_parts(name: str, seed: int, folder: Path) -> dict[str, float]:
    simulator, water = Simulator(PART_CASES[name], seed=seed), PART_CASES[name]["current"]
    records, angle = list(simulator.run()), math.radians(water.get("direction_deg", 0))
    write_log(path := folder / f"parts_{name}_{seed}.csv", records)
    wind = [simulator.wind.force(r.t, r.eta[2], r.nu) for r in records]
    current = (water["speed"] * math.cos(angle), water["speed"] * math.sin(angle))
    return parts(path, simulator.vessel, wind, current, folder)


def reference_parts(folder: Path) -> dict[str, float]:
    rows = np.genfromtxt(path := TRIPS / "wind_and_current.csv", delimiter=",", names=True)
    wind = np.column_stack([rows[f"true_wind_{axis}"] for axis in "xyn"])
    return parts(path, FERRY, wind, (rows["true_current_x"][0], rows["true_current_y"][0]), folder)


def _report(title: str, results: dict[str, dict[str, float]]) -> None:
    rows = [[name, *(f"{x:.3g}" for x in result.values())] for name, result in results.items()]
    table(title, ("", *next(iter(results.values()))), rows)


def main(seeds: Sequence[int]) -> None:
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor() as pool:
        folder, shared = Path(name), TRIPS.is_dir()
        jobs = {
            f"{n} {s}": pool.submit(_fresh_hulls, n, s, folder) for n in HULL_CASES for s in seeds
        }
        if shared:
            true = Vessel.load(TRIPS / "true_hull.yaml")
            jobs["wrong_hull"] = pool.submit(hulls, TRIPS / "wrong_hull.csv", FERRY, true)
        _report("A hull 30 % off: error in N", {n: job.result() for n, job in jobs.items()})
        jobs = {
            f"{n} {s}": pool.submit(_fresh_parts, n, s, folder) for n in PART_CASES for s in seeds
        }
        if shared:
            jobs["wind_and_current"] = pool.submit(reference_parts, folder)
        _report(
            "Wind and current: errors in N and m/s", {n: job.result() for n, job in jobs.items()}
        )
