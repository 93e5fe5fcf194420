"""What makes thrust and motion differ in a turn, though both are read right.

A steady wind and current swing round the hull, and the masses' coupling is seldom known well.
"""

from collections.abc import Iterator
from math import hypot

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring import checks
from dob_framework.monitoring.checks import change, in_accelerations, mean, spread
from dob_framework.monitoring.record import HEADING
from dob_framework.monitoring.view import View
from dob_framework.monitoring.weighing import Reading
from dob_framework.vessel.hull import Hull

# Usual sizes, for a vessel of 5 m.
_WIND = 0.05  # m/s²
_APPARENT = 0.02  # m/s² for each m/s of the vessel's own speed
_CURRENT = 0.3  # m/s
_MASS = 0.3  # of each
_MOST = 2.0  # times those
_ALIKE = 4.0  # windows whose misses count as one


def weather(view: View, hull: Hull) -> Iterator[Array]:
    """The misses that each part of a usual weather would leave, as (axes, windows).

    Without a heading, the summed yaw rate serves: the weather's direction is free anyway.
    """
    (nu, r, *_), heading = checks.motion(view), view.read(HEADING)["heading"]
    if not np.isfinite(heading).mean() > 0.9:
        heading = np.cumsum(np.nan_to_num(view.yaw_rate)) * view.step
    to_body, zero = np.exp(-1j * mean(heading)), np.zeros_like(r)
    for wind in (to_body, to_body**2 / 2):
        for part in (wind.real, wind.imag):
            yield np.tile(_WIND * change(spread(part)), (3, 1))
    # The wind's moment turns on the apparent wind, and so on the vessel's own speed.
    for part in (nu.imag, (nu * to_body).real, (nu * to_body).imag):
        yield _APPARENT * change(spread(np.array([zero, zero, part])))
    for water in (_CURRENT * to_body, 1j * _CURRENT * to_body):
        force = hull.current_force((nu.real, nu.imag, r), (water.real, water.imag, zero))
        yield in_accelerations(hull, *map(spread, force))


def _coupling(view: View, hull: Hull) -> Array:
    """The misses from a usual error in the difference between m11 and m22."""
    (nu, r, *_), mass = checks.motion(view), _MASS * hypot(hull.m11, hull.m22)
    u, v = nu.real, nu.imag
    return in_accelerations(hull, *(spread(mass * each) for each in (v * r, u * r, u * v)))


class Nuisances:
    """Takes out of a reading what those of a usual size explain, by ridge regression.

    The larger the `plain` misses are, the less of them it can pass off so.
    """

    def __init__(self, view: View, hull: Hull, plain: Reading, least: float) -> None:
        basis = np.stack([*weather(view, hull), _coupling(view, hull)], axis=1)
        self._basis = basis = np.where(np.isfinite(basis) & plain.known[:, None], basis, 0.0)
        scatter = (plain.miss**2).sum(1) / np.maximum(plain.known.sum(1), 1) + least**2
        normal = basis @ basis.transpose(0, 2, 1)
        ridge = _ALIKE * scatter + 1e-9 * normal.max((1, 2))
        normal += ridge[:, None, None] * np.eye(basis.shape[1])
        self._fit = np.linalg.solve(normal, basis).transpose(0, 2, 1)

    def without(self, read: Reading) -> Reading:
        sizes = (read.miss[..., None, :] @ self._fit).clip(-_MOST, _MOST)
        explained = (sizes @ self._basis)[..., 0, :]
        return read._replace(miss=read.miss - explained * read.known)
