"""The recordings of other software: how well each is read, and what a long one costs."""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.soak import cost
from benchmarks.tables import table
from dob_framework import Vessel
from yardsticks import recordings as rec
from yardsticks.ardupilot_logs import Bin, State, Tlog
from yardsticks.common import DATA, read_log, replay
from yardsticks.recordings import TWIN, Moment, misses, rms_error

_ESTIMATORS = ("cascade", "adaptive", "smoother")
# Each reference log, with its vessel and the trip's start on its clock.
_REFERENCE = {
    "clean.csv": ("newtons", 0.0),
    "mavros": ("pulses", 1.79e9),
    "plotjuggler.csv": ("newtons", 1.79e9),
    "vrx": ("newtons", 5.0),
    "positions.csv": ("newtons", 0.0),
}


def _states(moments: Iterable[Moment]) -> Iterator[State]:
    for record, newtons, (east, north, psi) in moments:
        (u, v, r), (left, right) = record.measured, rec.pulses(newtons)
        world = complex(u, v) * np.exp(1j * psi)
        motion = (north, east, world.imag, world.real, math.pi / 2 - psi, -r)
        yield State(10 + record.t, *motion, (right, 0, left))


_WRITERS: dict[str, Callable[[Path, Iterable[Moment]], Path]] = {
    **{name: partial(rec.record_as, name) for name in rec.RECORDERS},
    ".bin": lambda folder, moments: Bin().sail(_states(moments)).save(folder),
    ".tlog": lambda folder, moments: Tlog().sail(_states(moments)).save(folder),
}


def reference() -> None:
    folder, rows = DATA / "stacks", []
    clean = read_log(folder / "clean.csv")
    for name, (kind, start) in _REFERENCE.items():
        vessel, rows = Vessel.load(folder / f"twin_{kind}.yaml"), [*rows, [name]]
        for estimator in _ESTIMATORS:
            steps = replay(folder / name, estimator, vessel)
            rows[-1].append(f"{rms_error(rec.against(steps, clean.t, clean.truth, start)):.2f}")
    table("Error in N on the reference recordings", ("log", *_ESTIMATORS), rows)


def fresh(seeds: Sequence[int]) -> None:
    errors: dict[str, list[Any]] = {name: [] for name in _WRITERS}
    for seed in seeds:
        trip = list(rec.trip(100 + seed))
        with tempfile.TemporaryDirectory() as folder:
            for name, write in _WRITERS.items():
                steps = replay(write(Path(folder), trip), "adaptive", TWIN)
                errors[name].append(rms_error(misses(steps, trip)))
    shares = {name: np.divide(each, errors["plain"]) for name, each in errors.items()}
    rows = ([n, f"{np.mean(errors[n]):.2f}", f"{shares[n].max():.2f}"] for n in errors)
    table("adaptive on fresh trips", ("log", "mean error", "worst share of plain's"), rows)


def streaming() -> None:
    rows, long = [], list(rec.trip(1, duration=6000))
    for name in ("plotjuggler", "folder", ".bin", ".tlog"):
        costs = []
        for trip in (long[: len(long) // 10], long):
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                (folder / "boat.yaml").write_text(rec.BOAT)
                options = [f"--vessel={folder}/boat.yaml", f"-o{folder}/out.csv"]
                costs.append(cost(["replay", str(_WRITERS[name](folder, trip)), *options]))
        (small, quick), (large, slow) = costs
        rows.append((name, f"{small:.0f}", f"{large:.0f}", f"{slow / quick:.1f}"))
    table("10 and 100 minutes at 20 Hz", ("log", "MB, short", "MB, long", "time ratio"), rows)


def main(seeds: Sequence[int]) -> None:
    if DATA.is_dir():
        reference()
    fresh(seeds)
    streaming()
