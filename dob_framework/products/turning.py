"""What the weather's load would be on another heading, and the heading that takes least thrust."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dob_framework.conditioning.sample import Sample
from dob_framework.learning.fitting.air import air_matrix, air_terms
from dob_framework.vectors import ZERO, Vec, add, rotate, wrap
from dob_framework.vessel.capacity import Array, Capacity

if TYPE_CHECKING:
    from dob_framework.learning.environment import Environment

Load = Callable[[float, Vec], Vec]  # in body axes, at a heading and a velocity

_GRID = np.radians(np.arange(-180.0, 180.0, 10.0))
_AROUND = np.linspace(-1.0, 1.0, 9)
_ZOOMS = 3  # each four times as fine as the last
_DIPS = 3  # that are looked into
_UNMET = 10.0  # how much worse a force is that cannot be met, than one that can
# A round reach has no one best heading. Within these shares, the bow goes into the weather, and
# the last answer stands.
_BOW_FIRST, _LOYALTY = 0.01, 0.005
_RIPPLE = 0.002  # of a share, that may come from taking circles for polygons


def learnt_loads(environment: "Environment | None", sample: Sample) -> dict[str, Load]:
    """Those of `wind` and `current` that are known."""
    loads: dict[str, Load] = {}
    if environment is None or sample.heading is None:
        return loads
    if environment.wind and sample.air and environment.model.weather is not None:
        from dob_framework.learning.fitting.weather import AIR  # it loads scipy

        by_air = air_matrix(environment.model.weather[AIR])
        wind = rotate(add((*sample.air, 0.0), sample.nu), sample.heading)

        def of_wind(heading: float, nu: Vec) -> Vec:
            x, y, n = (air_terms(add(rotate(wind, -heading), nu, -1.0)[:2]) @ by_air).tolist()
            return (x, y, n)

        loads["wind"] = of_wind
    if environment.current:
        hull, water = environment.vessel.hull, (*environment.current, 0.0)
        loads["current"] = lambda heading, nu: hull.current_force(nu, rotate(water, -heading))
    return loads


def total(loads: Sequence[Load], heading: float, nu: Vec = ZERO) -> Vec:
    force = ZERO
    for load in loads:
        force = add(force, load(heading, nu))
    return force


def demands(headings: Array, rest: Vec, learnt: Sequence[Load]) -> Array:
    """The thrust that holds on each heading. `rest` keeps its world force and its moment."""
    force = complex(*rest[:2]) * np.exp(-1j * headings)
    loads = np.column_stack((force.real, force.imag, np.full(len(headings), rest[2])))
    if learnt:
        loads += [total(learnt, heading) for heading in headings.tolist()]
    return -loads


def best_heading(capacity: Capacity, rest: Vec, learnt: Sequence[Load], last: float) -> float:
    x, y, _ = add(rest, rotate(total(learnt, last), last))
    bow_on = math.atan2(-y, -x) if x or y else last

    def costs(turns: Array) -> Array:
        headings = bow_on + turns
        shares, drifts = capacity.weigh_all(demands(headings.ravel(), rest, learnt))
        cost = (shares + _UNMET * capacity.drift_size * drifts).reshape(turns.shape)
        far = _BOW_FIRST * (1 - np.cos(turns)) + _LOYALTY * (1 - np.cos(headings - last))
        weighted: Array = cost * (1 + far / 2 + _RIPPLE * (turns != 0)) + 1e-12 * far
        return weighted

    cost = costs(_GRID)
    dips = np.flatnonzero((cost <= np.roll(cost, 1)) & (cost <= np.roll(cost, -1)))
    turns, width = _GRID[dips[cost[dips].argsort()[:_DIPS]]], _GRID[1] - _GRID[0]
    for _ in range(_ZOOMS):
        tried = turns[:, None] + width * _AROUND
        cost, width = costs(tried), width / 4
        turns = tried[np.arange(len(tried)), cost.argmin(axis=1)]
    return wrap(bow_on + float(turns[cost.min(axis=1).argmin()]))
