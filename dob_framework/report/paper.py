"""The experiments of Menges and Rasheed, run with this package's code, and their five figures."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from dob_framework.estimation.cascade.estimator import Cascade
from dob_framework.estimation.cascade.observer import Observer
from dob_framework.estimation.cascade.tuning import AT_SEA, PRINTED, Tuning
from dob_framework.estimation.models.block import Array
from dob_framework.report.figures import draw, force_figure, panels
from dob_framework.simulation.simulator import Record, Simulator
from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.vessel import Vessel

GAINS = (0.01, 0.1, 1.0, 10.0, 18.0)
MODEL_ERRORS = (0.01, 0.05, 0.1, 0.3)


class _CurrentOnEveryAxis:
    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        size = -100.0 * math.expm1(-t / 15)
        return (size, size, size)


def gain_run(model_error: float = 0.0, seed: int = 0) -> list[Record]:
    """The noise-free 10 Hz run of the gain and model experiments."""
    scenario = {"duration": 100, "rate": 10, "heading_deg": 30, "model_error": model_error}
    simulator = Simulator(scenario, seed=seed)
    simulator.loads.append(_CurrentOnEveryAxis())
    return list(simulator.run())


def observe(records: list[Record], gain: float) -> Array:
    """One observer with the book model."""
    observer = Observer(Vessel.load("milliampere").hull, (gain, gain, gain), records[0].nu)
    return np.array([ZERO] + [observer.step(b.t - a.t, b.nu, a.tau) for a, b in pairwise(records)])


def _trace(records: list[Record], tuning: Tuning) -> dict[str, Array]:
    cascade = Cascade(Vessel.load("milliampere"), tuning, records[0].nu)
    rows = []
    for before, now in pairwise(records):
        output = cascade.step(now.t - before.t, now.measured or now.nu, before.tau)
        a, b = (ukf.mean for ukf in cascade.filters)
        noise = (cascade.ratio.raw, cascade.noise_level, output.stage)
        rows.append((output.force, cascade.averaged, a, b, noise))
    columns = np.array(rows, dtype=float).swapaxes(0, 1)
    return dict(zip(("force", "WMA", "UKF a", "UKF b", "noise"), columns, strict=True))


def _noise_figure(t: list[float], printed: Array, at_sea: Array) -> Figure:
    labels = ("paper: n̂", "cascade: n̂ [m/s/√Hz]", "stage")
    figure, (ratio, density, stage) = panels("Noise measure and switching", labels)
    ratio.semilogy(t, printed[:, 0], color="0.75", linewidth=0.8, label="before averaging")
    ratio.semilogy(t, printed[:, 1], label="after averaging")
    ratio.set_ylim(3e-4, 3)
    density.semilogy(t, at_sea[:, 1], color="C1")
    for panel, tuning in ((ratio, PRINTED), (density, AT_SEA)):
        style = {"colors": "black", "linestyles": "dotted", "linewidth": 0.8}
        panel.hlines(tuning.thresholds, 0, t[-1], label="thresholds", **style)
    stage.step(t, printed[:, 2], label="paper", linewidth=3, alpha=0.6)
    stage.step(t, at_sea[:, 2], label="cascade")
    stage.set_yticks(range(4))
    stage.legend(loc="lower right")
    return figure


def figures() -> Iterator[tuple[str, Figure]]:
    records = list(Simulator.load("paper").run())
    printed, at_sea = _trace(records, PRINTED), _trace(records, AT_SEA)
    t, nu, truth = map(list, zip(*((r.t, r.nu, r.truth) for r in records[1:]), strict=True))

    figure, axes = panels("Velocities in rising noise", ("u [m/s]", "v [m/s]", "r [rad/s]"))
    draw(axes, t, "measured", [r.measured or r.nu for r in records[1:]], color="0.82")
    for name in ("WMA", "UKF a", "UKF b"):
        draw(axes, t, name, printed[name])
    draw(axes, t, "truth", nu, color="black", linestyle="--")
    yield "velocities", figure
    estimates = {"paper": printed["force"], "cascade": at_sea["force"]}
    yield "disturbance", force_figure("Estimates in rising noise", t, truth, estimates)
    yield "noise", _noise_figure(t, printed["noise"], at_sea["noise"])

    records = gain_run()
    t, truth = [r.t for r in records], [r.truth for r in records]
    by_gain = {f"Γ = {gain:g}": observe(records, gain) for gain in GAINS}
    yield "gains", force_figure("Gains at 10 Hz", t, truth, by_gain)
    by_error = {f"ρ = {rho:g}": observe(gain_run(rho), 10.0) for rho in MODEL_ERRORS}
    yield "model_error", force_figure("A wrong model, Γ = 10", t, truth, by_error)
