"""How often a misread input leaves a wrong estimate valid."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.tables import table
from dob_framework.simulation.simulator import Simulator
from yardsticks import learning
from yardsticks.common import DATA
from yardsticks.mistakes import FAULTS, Trip, observe, simulated_trip, twin_trip

SENSORS = {
    "velocity and pose": (),
    "velocity and heading": ("x", "y"),
    "pose alone": ("u", "v", "r"),
}


def trips(seed: int) -> Iterator[tuple[str, Trip]]:
    if DATA.is_dir():
        trip = twin_trip()
        yield "2 m boat", trip._replace(columns={k: v[:1500:2] for k, v in trip.columns.items()})
    harbour = learning.scenario("harbour", rate=5, duration=130, model_error=0)
    yield "ferry in harbour", simulated_trip(Simulator(harbour, seed=seed), moving=45.0)


def main(seeds: Sequence[int]) -> None:
    """A case is wrong if its valid estimates miss by over twice as much as the clean trip's."""
    cases: dict[tuple[str, str], list[tuple[str, float]]] = {}
    for seed in seeds:
        numbers = np.random.default_rng(seed)
        for name, trip in trips(seed):
            for sensors, lacking in SENSORS.items():
                clean = observe(trip.without(*lacking), "cascade").error(trip.moving)
                for fault, change in FAULTS.items():
                    misread = trip.misread(change, numbers.uniform(-1, 1)).without(*lacking)
                    if all(np.array_equal(v, trip.columns[k]) for k, v in misread.columns.items()):
                        continue
                    outcome = observe(misread, "cascade")
                    late = outcome.valid & (outcome.t >= trip.moving)
                    seconds = late.sum() * (trip.columns["t"][1] - trip.columns["t"][0])
                    wrong = outcome.error(trip.moving) > 2 * clean
                    cases.setdefault((name, sensors), []).append((fault, seconds * wrong))
    rows = [
        (*key, str(len(found)), ", ".join(f"{f} ({s:.0f} s)" for f, s in found if s) or "none")
        for key, found in cases.items()
    ]
    table("One input misread", ("trip", "sensors", "cases", "wrong and valid"), rows)
