"""Trips in which one input is misread, and how long the estimate is wrong and valid in them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.simulation.simulator import Simulator
from yardsticks.common import DATA

Columns = dict[str, Any]
Fault = Callable[[Columns, float], Columns]  # from a number between -1 and 1


class Trip(NamedTuple):
    vessel: Vessel
    columns: Columns  # as in a CSV log
    moving: float  # s from which it has manoeuvred on every axis that it can

    def without(self, *names: str) -> "Trip":
        return self._replace(columns={k: v for k, v in self.columns.items() if k not in names})

    def misread(self, fault: Fault, number: float) -> "Trip":
        return self._replace(columns=self.columns | fault(self.columns, number))


def _table(name: str) -> Columns:
    table = np.genfromtxt(DATA / name, delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names}


def twin_trip() -> Trip:
    """The 2 m boat of the reference logs, with its velocity and its position."""
    track = _table("stacks/positions.csv")
    columns = _table("stacks/clean.csv") | {"x": track["x"], "y": track["y"]}
    return Trip(Vessel.load(DATA / "stacks/twin_newtons.yaml"), columns, 33.0)


def simulated_trip(simulator: Simulator, moving: float) -> Trip:
    rows = [(r.t, *r.measured, *r.tau, *r.eta, *r.truth) for r in simulator.run() if r.measured]
    names = [
        "t",
        "u",
        "v",
        "r",
        "tau_x",
        "tau_y",
        "tau_n",
        "x",
        "y",
        "psi",
        "true_x",
        "true_y",
        "true_n",
    ]
    return Trip(simulator.vessel, dict(zip(names, np.array(rows).T, strict=True)), moving)


def _scaled(*names: str) -> Fault:
    """By 2 to 60 times, or by as much less."""
    return lambda d, x: {k: d[k] * (2 * 30 ** abs(x)) ** np.copysign(1, x) for k in names}


def _reversed(*names: str) -> Fault:
    return lambda d, _: {name: -d[name] for name in names}


def _swapped(a: str, b: str) -> Fault:
    return lambda d, _: {a: d[b], b: d[a]}


def _angle(x: float) -> float:
    """From 15° to 180°, either way."""
    return float(np.copysign(np.radians(15 + 165 * abs(x)), x))


def _turned(a: str, b: str, angle: Callable[[Columns, float], Any]) -> Fault:
    def fault(d: Columns, x: float) -> Columns:
        turned = (d[a] + 1j * d[b]) * np.exp(1j * angle(d, x))
        return {a: turned.real, b: turned.imag}

    return fault


def _shifted(*names: str) -> Fault:
    """By 1.5 to 10 s, either way."""

    def fault(d: Columns, x: float) -> Columns:
        times = d["t"] - np.copysign(1.5 + 8.5 * abs(x), x)
        rows = np.searchsorted(d["t"], times).clip(0, len(times) - 1)
        return {name: d[name][rows] for name in names}

    return fault


def _rounded(*names: str) -> Fault:
    """To between a fiftieth and a fifth of its spread."""

    def fault(d: Columns, x: float) -> Columns:
        step = 0.063 * 10 ** (x / 2) * max(d[name].std() for name in names)
        return {name: np.round(d[name] / step) * step for name in names}

    return fault


_THRUST = ("tau_x", "tau_y", "tau_n")
FAULTS: dict[str, Fault] = {
    **{f"{name} reversed": _reversed(name) for name in ("u", "v", "r", "psi", "y", *_THRUST)},
    "velocity mirrored": _reversed("v", "r"),
    "thrust mirrored": _reversed("tau_y", "tau_n"),
    "velocity swapped": _swapped("u", "v"),
    "position swapped": _swapped("x", "y"),
    "thrust swapped": _swapped("tau_x", "tau_y"),
    "velocity scaled": _scaled("u", "v"),
    "yaw rate scaled": _scaled("r"),
    "heading scaled": _scaled("psi"),
    "position scaled": _scaled("x", "y"),
    "thrust scaled": _scaled(*_THRUST),
    "heading in degrees": lambda d, _: {"psi": np.degrees(d["psi"]) % 360},
    "compass heading": lambda d, _: {"psi": np.pi / 2 - d["psi"]},
    "heading turned": lambda d, x: {"psi": d["psi"] + _angle(x)},
    "velocity turned": _turned("u", "v", lambda _, x: _angle(x)),
    "position turned": _turned("x", "y", lambda _, x: _angle(x)),
    "thrust turned": _turned("tau_x", "tau_y", lambda _, x: _angle(x)),
    "world twist": _turned("u", "v", lambda d, _: d["psi"]),
    "velocity shifted": _shifted("u", "v", "r"),
    "heading shifted": _shifted("psi"),
    "position shifted": _shifted("x", "y"),
    "thrust shifted": _shifted(*_THRUST),
    "velocity rounded": _rounded("u", "v"),
    "yaw rate rounded": _rounded("r"),
    "heading rounded": _rounded("psi"),
    "thrust rounded": _rounded(*_THRUST),
}


class Outcome(NamedTuple):
    t: Any
    valid: Any
    miss: Any  # the size of each estimate's error
    warnings: dict[str, str]

    def error(self, start: float) -> float:
        """Over the valid estimates, and 0 if there are none."""
        rows = self.valid & (self.t >= start)
        return float(np.sqrt(np.mean(self.miss[rows] ** 2))) if rows.any() else 0.0


def observe(trip: Trip, estimator: str, **parameters: Any) -> Outcome:
    d = trip.columns
    if "u" not in d:
        parameters["velocity_source"] = "position"
    observer = DisturbanceObserver(trip.vessel, estimator, output_axes="ros", **parameters)

    def rows(*names: str) -> list[Any]:
        known = names[0] in d
        return np.column_stack([d[k] for k in names]).tolist() if known else [None] * len(d["t"])

    inputs = (rows("u", "v", "r"), rows(*_THRUST), rows("psi"), rows("x", "y"))
    found, arm = [], np.array([1, 1, trip.vessel.arm])
    for t, truth, nu, tau, psi, place in zip(
        d["t"], rows("true_x", "true_y", "true_n"), *inputs, strict=True
    ):
        if estimate := observer.update(t, nu, tau, psi and psi[0], position=place):
            found.append((t, estimate.valid, *np.subtract(estimate.force, truth) / arm))
    table = np.array(found).reshape(-1, 5)
    warnings = observer._pipeline.health.warnings
    return Outcome(table[:, 0], table[:, 1] > 0, np.linalg.norm(table[:, 2:], axis=1), warnings)
