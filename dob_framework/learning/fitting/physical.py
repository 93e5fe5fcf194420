"""Keeping a hull physical: νᵀ M ν > 0 and νᵀ D(ν) ν ≥ 0, both linear in the coefficients."""

from functools import lru_cache

import numpy as np
from scipy.optimize import nnls

from dob_framework.learning.fitting.values import AHEAD, ASTERN, HULL, LAG, among, to_values
from dob_framework.learning.fitting.windows import Array
from dob_framework.vessel.hull import COEFFICIENTS, OWN_AXIS_DAMPING
from dob_framework.vessel.vessel import Vessel

_MARGIN = 0.97  # on the diagonal terms; covers the directions between those that are tested
_LEAST_MASS = 0.02  # of the start's
_LEAST_GAIN, _LEAST_TRIM = 0.2, 0.02  # of the start's. One thruster may well be dead
_LONGEST = (4.0, 1.5)  # s of lag and of delay beyond the start's, on vessels up to 5 m
_DIAGONAL = [COEFFICIENTS.index(name) for name in (*OWN_AXIS_DAMPING, "Yrv", "Nvr")]


class Limits:
    """The inequalities `rows @ coefficients >= least`."""

    def __init__(self, start: Vessel) -> None:
        ratios = np.geomspace(1e-4, 1e4, 81) / start.arm
        r = np.concatenate((ratios, -ratios))  # at v = 1; negating both changes nothing
        own, size = _MARGIN, abs(r)
        # Each order of damping dissipates by itself, so that their sum does at any speed.
        forms: list[dict[str, Array | float]] = [
            {"m22": 0.9, "m23": r, "m32": r, "m33": 0.9 * r * r},
            {"Yv": -own, "Yr": -r, "Nv": -r, "Nr": -own * r * r},
            {
                "Yvv": -own, "Yrv": -own * size, "Yvr": -r, "Yrr": -r * size,
                "Nvv": -r, "Nrv": -r * size, "Nvr": -own * r * r, "Nrr": -own * size**3,
            },
        ]  # fmt: skip
        rows = [np.column_stack([f.get(name, 0.0) + 0 * r for name in COEFFICIENTS]) for f in forms]
        centre = to_values(start)
        count, each = len(centre), np.eye(len(centre))
        # Masses and gains stay positive, and the times within bounds.
        low, high = np.full(count, -np.inf), np.full(count, np.inf)
        low[:3], high[_DIAGONAL] = _LEAST_MASS * centre[:3], 0.0
        low[HULL : HULL + 3] = _LEAST_GAIN * centre[HULL : HULL + 3]
        gains, times = among(count, AHEAD, ASTERN), among(count, slice(HULL + 3, HULL + 5), LAG)
        low[gains], low[times] = _LEAST_TRIM * centre[gains], 0.0
        longest = [*_LONGEST, *_LONGEST[:1] * len(start.thrusters)]
        high[times] = centre[times] + np.multiply(longest, max(start.time_scale, 1.0))
        self._rows = np.vstack((each, -each, np.vstack(rows) @ each[:HULL]))
        self._least = np.concatenate((low, -high, np.zeros(len(rows) * len(r))))
        bound = np.isfinite(self._least)
        self._rows, self._least = self._rows[bound], self._least[bound]

    def nearest(self, values: Array, root: Array) -> Array:
        """The likeliest physical coefficients under a Gaussian of covariance `root @ root.T`.

        This is least-distance programming, which reduces to non-negative least squares.
        """
        lack = self._least - self._rows @ values
        if lack.max() <= 0:
            return values
        rows = self._rows @ root
        norms = np.linalg.norm(rows, axis=1)
        worst = max((lack / norms).max(), 1.0)
        system = np.vstack((rows.T, lack / worst)) / norms
        target = np.eye(len(system))[-1]
        miss = system @ nnls(system, target, maxiter=100 * len(norms))[0] - target
        values = np.asarray(values - worst * root @ miss[:-1] / miss[-1])
        # What lies on a limit comes out a rounding error to either side of it.
        values[abs(values) < 1e-7 * np.linalg.norm(root, axis=1)] = 0.0
        values[_DIAGONAL] = np.minimum(values[_DIAGONAL], 0.0)
        return values


limits_of = lru_cache(maxsize=4)(Limits)
