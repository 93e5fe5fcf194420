"""`dob identify` on simulated trials: python -m benchmarks.identification [SEEDS [CASE...]]."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from dob_framework import DisturbanceObserver
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.learning.fitting.prior import rough_hull
from dob_framework.learning.fitting.windows import read_spells
from dob_framework.learning.identification.identify import identify
from dob_framework.replay.replay import open_replay
from dob_framework.settings.observer import Settings
from dob_framework.simulation.scoring import Score
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log

SIZES = {"milliampere": (1800.0, 5.0, 2.8), "otter": (80.0, 2.0, 1.08)}  # kg, m, m
ESTIMATORS = ("cascade", "adaptive")

NOISY = {"rate": 10, "sensor": {"noise": [0.02, 0.02, 0.005]}}
PLAIN = {"wind": None, "forces": [{"force": [-26, 30.4, 0], "frame": "world"}]}
PAPER = {
    "wind": None,
    "paper_forces": [
        {"source": "wind", "force": 30, "direction_deg": 135},
        {"source": "waves", "force": 10, "direction_deg": 155},
    ],
}
SINES = {
    "thrust": {
        "unit": "capacity",
        "sines": [
            {"amplitude": [0.35, 0, 0], "period": 97},
            {"amplitude": [0.15, 0, 0], "period": 23},
            {"amplitude": [0, 0.25, 0], "period": 61},
            {"amplitude": [0, 0, 0.08], "period": 43},
            {"amplitude": [0, 0, 0.04], "period": 17},
        ],
    }
}


def random_steps(seed):
    shares = np.random.default_rng(seed).uniform(-1, 1, (30, 3)) * (0.5, 0.3, 0.12)
    steps = [[20 * i, *row] for i, row in enumerate(shares.tolist())]
    return {"thrust": {"unit": "capacity", "steps": steps}}


def cases(seed):
    """Each case's changes to `sea_trial`, and whether it starts from mass, length and beam."""
    steps, otter = random_steps(seed) | NOISY, {"vessel": "otter"}
    return {
        "sea_trial": ({}, False),
        "sea_trial, from size": ({}, True),
        "sea_trial, current": ({"current": {"speed": 0.3, "direction_deg": 40}}, False),
        "steps, wind": (steps, False),
        "steps, plain force": (steps | PLAIN, False),
        "steps, paper's forces": (steps | PAPER, False),
        "steps, plain force, from size": (steps | PLAIN, True),
        "sines, wind": (SINES | NOISY, False),
        "sines, plain force": (SINES | NOISY | PLAIN, False),
        "sines, paper's forces": (SINES | NOISY | PAPER, False),
        "otter": (otter, False),
        "otter, from size": (otter, True),
        "otter, steps, plain force": (otter | steps | PLAIN, False),
    }


def simulator(name, changes, seed):
    scenario = load_yaml(locate("scenario", name)) | changes
    return Simulator({k: v for k, v in scenario.items() if v is not None}, seed=seed)


def spells_of(log, vessel, settings):
    with open_replay(log, vessel, settings) as replay:
        return read_spells((step.sample for step in replay.steps()), vessel)


def observer_errors(vessel, records):
    errors = []
    for estimator in ESTIMATORS:
        observer, score = DisturbanceObserver(vessel, estimator), Score(vessel.arm)
        for record in records:
            estimate = observer.update(record.t, record.measured, record.tau)
            if estimate:
                score.add(record.t, estimate.force, record.truth)
        errors.append(score.error)
    return np.array(errors)


def simulated(folder, seeds, names):
    print("Error on `crossing` over that with the true hull: median (worst) of", seeds, "seeds")
    print("| Trial | Start, cascade | Fit, cascade | Fit, adaptive | Within 2σ |")
    print("|---|---|---|---|---|")
    trips, starts = {}, {}
    for name in names:
        before, after, covered = [], [], []
        for seed in range(seeds):
            changes, rough = cases(seed)[name]
            trial = simulator("sea_trial", changes, seed)
            start = trial.vessel
            if (start.name, seed) not in trips:
                trip = simulator("crossing", {"vessel": start.name, "model_error": 0.3}, seed)
                records = list(trip.run())
                best = observer_errors(replace(start, hull=trip.hull), records)
                trips[start.name, seed] = records, best
            records, best = trips[start.name, seed]
            if rough:
                start = replace(start, hull=rough_hull(*SIZES[start.name]))
            if (start, seed) not in starts:
                starts[start, seed] = observer_errors(start, records) / best
            write_log(folder / "trial.csv", trial.run())
            spells = spells_of(folder / "trial.csv", start, Settings())
            result = identify(spells, start, rough)
            fit = result.fit
            before.append(starts[start, seed][0])
            after.append(observer_errors(result.vessel, records) / best)
            covered.append(abs(np.subtract(fit.hull.values, trial.hull.values)) < 2 * fit.std)
        cells = [f"{np.median(x):.2f} ({max(x):.2f})" for x in (before, *np.transpose(after))]
        print(f"| {name} | {' | '.join(cells)} | {100 * np.mean(covered):.0f} % |", flush=True)


def main():
    seeds = int(sys.argv[1]) if sys.argv[1:] else 5
    with tempfile.TemporaryDirectory() as folder:
        simulated(Path(folder), seeds, sys.argv[2:] or list(cases(0)))


if __name__ == "__main__":
    main()
