"""The plain filter that the estimators must beat at sea: a low-pass of the force balance.

Its cut-off is the best of 40 for each log, chosen knowing the truth.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.signal import butter, sosfilt

from dob_framework import Vessel
from yardsticks.common import Log


def force_balance(log: Log, vessel: Vessel) -> Any:
    """The force that explains each step, noise and all."""
    hull, dt = vessel.hull, np.diff(log.t)[:, None]
    inertia = np.transpose(hull.times_mass((np.diff(log.nu, axis=0) / dt).T))
    resistance = np.transpose(hull.resistance(*((log.nu[1:] + log.nu[:-1]) / 2).T))
    return np.vstack([np.zeros(3), inertia + resistance - log.tau[1:]])


def low_passed(balance: Any, order: int = 2) -> Iterator[Any]:
    """Through a Butterworth filter at each cut-off."""
    for cut in np.geomspace(5e-4, 0.9, 40):
        yield sosfilt(butter(order, cut, output="sos"), balance, axis=0)


def scored(values: Any) -> Any:
    """All but the first ninth, in which the sea builds up."""
    return np.asarray(values)[len(values) // 9 :]


def error(force: Any, truth: Any, vessel: Vessel) -> float:
    """The RMS of (X, Y, N / half the length)."""
    miss = scored(np.subtract(force, truth)) / (1.0, 1.0, vessel.arm)
    return float(np.sqrt(np.mean(np.sum(miss**2, axis=1))))


def best_errors(log: Log, vessel: Vessel) -> tuple[float, float]:
    """Of the whole force, with a second-order Butterworth, and of the slow part, with a third."""
    balance = force_balance(log, vessel)

    def best(order: int, truth: Any) -> float:
        return min(error(force, truth, vessel) for force in low_passed(balance, order))

    return best(2, log.truth), best(3, log.slow)
