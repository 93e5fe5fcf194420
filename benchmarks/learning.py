"""`learn`: a wrong hull, a right one, and wind and current apart, a memory and a squall."""

import math
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.tables import table
from dob_framework import Vessel
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from yardsticks import common
from yardsticks.common import FERRY
from yardsticks.learning import (
    TRIPS,
    error,
    misses,
    rms,
    scenario,
    squall,
    squall_error,
    taught,
    voyage,
)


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


def next_trip(seed: int, memory: Path) -> dict[str, float]:
    """After `harbour`, the same hull sails two minutes in another wind and current."""
    first = Simulator(scenario("harbour"), seed=seed)
    settings, _, samples = voyage(first, memory=str(memory))
    taught(FERRY, settings, samples)
    weather = {
        "wind": scenario("harbour")["wind"] | {"direction_deg": 40},
        "current": {"speed": 0.2},
    }
    second = Simulator(scenario("harbour", duration=120, **weather), seed=seed + 100)
    second.hull = first.hull
    second.loads = Simulator(scenario("harbour", **weather), seed=seed).loads
    fresh, records, samples = voyage(second)
    return {
        name: float(np.sqrt(np.mean(misses(FERRY, each, samples, records)[200:] ** 2)))
        for name, each in (("no memory", fresh), ("memory", settings))
    }


def squalls(memory: Path) -> dict[str, dict[str, float]]:
    settings, _, samples = voyage(Simulator(scenario("harbour"), seed=7), memory=str(memory))
    taught(FERRY, settings, samples)
    readings = {"no anemometer": lambda r: None, "anemometer": lambda r: r.air}
    return {
        f"rising in {rise:g} s": {
            name: squall_error(squall(8, rise), reading, str(memory))
            for name, reading in readings.items()
        }
        for rise in (2, 5)
    }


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
        jobs = {f"seed {s}": pool.submit(next_trip, s, folder / f"{s}.json") for s in seeds}
        _report("The next trip, 20 to 120 s: error in N", {n: j.result() for n, j in jobs.items()})
        _report("A squall of 8 m/s in a turn: error in N", squalls(folder / "squall.json"))
