"""The propeller and rudder against a real model ship: python -m benchmarks.rudder ESSO_CLONE.

The clone is of github.com/NAOE-5thLab/FRT-DS-ESSO. The particulars are those in
github.com/NAOE-5thLab/mmg-1p1r-simulator. The measured change of momentum is fitted by our force
times a factor, beside free terms for hull and wind. A right model has a factor of 1.
"""

import math
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.tables import table
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.vessel import Vessel, read_vessel

_DIAMETER, _AREA, _ASPECT, _MOST_RPS = 0.084, 0.01063, 1.539, 20.0
_AT_REST = 998 * _DIAMETER**4 * (1 - 0.22) * 0.3278  # ρ D⁴ (1 - t_P) K_T(0)
# K_T's chord from J = 0 to 0.2, where these runs lie, meets zero at J = 0.9. w_P is 0.614.
_NO_THRUST = 0.9 * _MOST_RPS * _DIAMETER / (1 - 0.614)
_OWN = {"wake": 1 - 1.42 * (1 - 0.614), "race": 0.288}  # 1 - ε (1 - w_P), and ε κ
_WINDOW, _STEP = 20, 0.1  # samples, and s


def esso_osaka(**flow: float) -> Vessel:
    blade = {"area": _AREA, "height": math.sqrt(_AREA * _ASPECT), "propeller_diameter": _DIAMETER}
    main = {
        "name": "main",
        "x": -1.5,
        "curve": {"ahead": [0, 0, _AT_REST]},
        "max": _MOST_RPS,
        "zero_thrust_speed": _NO_THRUST,
        "rudder": blade | flow,
    }
    mass = {"m11": 286.79, "m22": 477.57, "m23": 22.89, "m32": 22.89, "m33": 234.66}
    return read_vessel({"length": 3.0, "mass": mass, "thrusters": [main]}, "esso")


def balances(path: Path, vessel: Vessel) -> list[NDArray[np.float64]]:
    """For surge and yaw, rows of means over a window: inertia, our force, then the free terms."""
    rows = np.genfromtxt(path, delimiter=",", skip_header=1)
    rows = rows[np.isfinite(rows).all(axis=1)]
    u, v, r, (rps, helm, speed, bearing) = rows[:, 2], -rows[:, 4], -rows[:, 6], rows[:, 7:11].T
    thrusters, ours = ThrusterSet(vessel.thrusters), []
    for *nu, n, angle in zip(u, v, r, rps, helm, strict=True):
        thrusters.nu = (nu[0], nu[1], nu[2])
        ours.append(thrusters.steady([n, angle]))
    momentum = np.array([vessel.hull.times_mass(nu) for nu in zip(u, v, r, strict=True)])
    inertia, force = np.gradient(momentum, _STEP, axis=0), np.array(ours)
    air = [speed**2 * wave(k * bearing) for wave in (np.cos, np.sin) for k in (1, 2, 3)]
    surge = [inertia[:, 0], force[:, 0], u * abs(u), v * r, v * v, r * r, *air[:3]]
    hull = [u * v, u * r, v * abs(v), r * abs(r), v * abs(r), r * abs(v)]
    yaw = [inertia[:, 2], force[:, 2], *hull, *air[3:]]
    count = len(rows) // _WINDOW
    return [
        np.transpose(terms)[: count * _WINDOW].reshape(count, _WINDOW, -1).mean(axis=1)
        for terms in (surge, yaw)
    ]


def factor(rows: NDArray[np.float64]) -> list[str]:
    """With the share of the inertia's variance that is explained, with our force and without."""
    fits = [np.linalg.lstsq(rows[:, first:], rows[:, 0], rcond=None) for first in (1, 2)]
    shares = (1 - fit[1][0] / np.sum(rows[:, 0] ** 2) for fit in fits)
    return [f"{fits[0][0][0]:.2f}", "{:.0%} ({:.0%})".format(*shares)]


def main(clone: Path) -> None:
    results = []
    for name, vessel in (("defaults", esso_osaka()), ("the authors'", esso_osaka(**_OWN))):
        for kind in ("zigzag", "turning", "random"):
            paths = sorted((clone / "data" / kind).glob("*.csv"))
            runs = [balances(path, vessel) for path in paths if "_cut_" not in path.name]
            surge, yaw = (np.vstack(axis) for axis in zip(*runs, strict=True))
            results.append([name, f"{len(runs)} {kind}", *factor(surge), *factor(yaw)])
    header = ("wake and race", "runs", "surge", "explained (without)", "yaw", "explained (without)")
    table("The measured force over the model's", header, results)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
