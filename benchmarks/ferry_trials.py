"""The real milliAmpere's trials, from a clone of github.com/Andeshog/milliampere_data.

That repository has no licence, so its files are read where they lie.
"""

from pathlib import Path
from typing import Any

import numpy as np


def _topic(run: Path, name: str, columns: list[int]) -> tuple[Any, Any]:
    rows = np.genfromtxt(run / f"{name}.csv", delimiter=",", skip_header=1)
    t = rows[:, 1] + 1e-9 * rows[:, 2]
    rising = np.append(True, t[1:] > np.maximum.accumulate(t)[:-1])
    return t[rising], rows[rising][:, columns]


def merged(run: Path, output: Path) -> Path:
    """One run as a CSV log in ROS axes, with the mean thrust from each velocity to the next."""
    t, nu = _topic(run, "navigation/twist_body", [4, 5, 9])
    ordered, tau = _topic(run, "tau_actual", [4, 5, 9])
    posed, turn = _topic(run, "navigation/pose", [7, 8, 9, 10])
    within = (t > ordered[0]) & (t < ordered[-1])
    t, nu, (x, y, z, w) = t[within], nu[within], turn.T
    heading = np.unwrap(np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z))
    impulse = np.vstack(([0, 0, 0], np.cumsum(tau[:-1] * np.diff(ordered)[:, None], axis=0)))
    means = np.diff([np.interp(t, ordered, each) for each in impulse.T]) / np.diff(t)
    psi, mirror = np.pi / 2 - np.interp(t, posed, heading), (1, -1, -1)
    table = np.column_stack((t[:-1] - t[0], nu[:-1] * mirror, means.T * mirror, psi[:-1]))
    np.savetxt(output, table, "%.9g", ",", header="t,u,v,r,tau_x,tau_y,tau_n,psi", comments="")
    return output


def start(run: Path) -> float:
    """The stamp that is t = 0 in the merged log."""
    t, ordered = (_topic(run, name, [])[0] for name in ("navigation/twist_body", "tau_actual"))
    return float(t[t > ordered[0]][0])


def logs(clone: Path, folder: Path) -> list[Path]:
    runs = sorted(path.parent.parent for path in clone.rglob("navigation/twist_body.csv"))
    names = ["_".join(run.relative_to(clone).parts[:-1]) for run in runs]
    return [merged(run, folder / f"{name}.csv") for run, name in zip(runs, names, strict=True)]
