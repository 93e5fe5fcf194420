"""A second, cruder fit, for logs that the first cannot cope with: the one with the least swing.

It takes part of the weather for the hull, and so cannot beat a sound fit. But it has no way to run
off, as a fit of wind, current and timing can on sparse logs of a boat under a controller.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag
from scipy.ndimage import uniform_filter1d

from dob_framework.learning.fitting import balance
from dob_framework.learning.fitting.excitation import steered_terms
from dob_framework.learning.fitting.physical import Limits
from dob_framework.learning.fitting.values import HULL, to_values
from dob_framework.learning.fitting.windows import Array, Spell
from dob_framework.learning.identification.anchor import CREDIBLE
from dob_framework.vessel.vessel import Vessel

_ALIKE = 10.0  # windows that together say no more than one
_SMOOTHING = 5  # windows
_PIN = 1e12


def unsteady(spell: Spell, force: Array, arm: float) -> Array:
    """What is left of (window, axis, ...) without a constant world-frame force and moment."""
    turn = np.exp(1j * spell.heading).reshape(-1, *[1] * (force.ndim - 2))
    planar, moment = (force[:, 0] + 1j * force[:, 1]) * turn, force[:, 2] / arm
    planar, moment = planar - planar.mean(axis=0), moment - moment.mean(axis=0)
    return np.concatenate((planar.real, planar.imag, moment))


def steadiest(spells: Sequence[Spell], start: Vessel, spread: Array) -> Array:
    """The values, with the start's calibration: a weaker thrust would lessen any swing."""
    values, width, equations = to_values(start), spread[:HULL], []
    for spell in (each.of(start) for each in spells):
        slopes = balance.regressors(balance.motion(spell)) * steered_terms(spell, start) * width
        force = balance.needed_force(start.hull, spell) - spell.tau
        # Noise in the acceleration would make a light hull look steadier.
        columns = uniform_filter1d(np.dstack((slopes, force)), _SMOOTHING, axis=0)
        equations.append(unsteady(spell, columns, start.arm))
    step = np.zeros(HULL)
    for _ in range(3):  # each run counts by its own swing
        scaled = [each / (np.std(each @ np.append(step, 1.0)) + 1e-9) for each in equations]
        normal = np.sum([each.T @ each for each in scaled], axis=0) / _ALIKE
        information, pull = normal[:-1, :-1] + np.eye(HULL), -normal[:-1, -1]
        # A lighter hull swings less whether it is right or not, so the mass may only grow.
        for k, least in enumerate((values[0], min(values[:2]), CREDIBLE[0] * values[2])):
            low, high = (np.array([least, CREDIBLE[1] * values[k]]) - values[k]) / width[k]
            pull[k] += _PIN * np.clip(np.linalg.solve(information, pull)[k], low, high)
            information[k, k] += _PIN
        step = np.linalg.solve(information, pull)
    root = width[:, None] * np.linalg.inv(np.linalg.cholesky(information)).T
    root = block_diag(root, 1e-9 * np.eye(len(values) - HULL))
    values[:HULL] = Limits(start).nearest(
        values + np.pad(width * step, (0, len(values) - HULL)), root
    )[:HULL]
    return values
