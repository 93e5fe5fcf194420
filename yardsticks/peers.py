"""Two usual alternatives, each tuned for every log by looking at the truth."""

from functools import cache
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from yardsticks.common import FERRY, Log, error

HULL = FERRY.hull
MASS = np.array([HULL.times_mass(axis) for axis in np.eye(3)]).T


def extended_state_observer(log: Log, bandwidths: Any) -> Any:
    """Second order, with damping 0.71 and exact poles. Returns (samples, bandwidths, 3)."""
    inverse, decay = np.linalg.inv(MASS), np.asarray(bandwidths)[:, None] / np.sqrt(2)
    momenta = log.nu @ MASS.T
    momentum = np.tile(momenta[0], (len(decay), 1))
    forces = np.zeros((len(log.t), len(decay), 3))
    for k, dt in enumerate(np.diff(log.t), 1):
        resistance = np.transpose(HULL.resistance(*(inverse @ momentum.T)))
        momentum += dt * (log.tau[k] + forces[k - 1] - resistance)
        miss, radius = momenta[k] - momentum, np.exp(-decay * dt)
        momentum += (1 - radius**2) * miss
        forces[k] = forces[k - 1] + (1 + radius**2 - 2 * radius * np.cos(decay * dt)) / dt * miss
    return forces


def hindsight_observer(log: Log) -> float:
    """The error at the best of 28 bandwidths."""
    forces = extended_state_observer(log, np.geomspace(0.1, 15, 28))
    return min(error(log, force) for force in forces.swapaxes(0, 1))


def augmented_ukf(log: Log, walk: float) -> Any:
    """The force is three more states, walking at `walk` N/√s. R is measured with hindsight."""
    from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter

    def advance(x: Any, dt: float, tau: Any) -> Any:
        rate = HULL.acceleration(*x[:3].tolist(), (tau + x[3:]).tolist())
        return x + dt * np.array((*rate, 0.0, 0.0, 0.0))

    points = MerweScaledSigmaPoints(6, alpha=1.0, beta=2.0, kappa=0.0)
    ukf = UnscentedKalmanFilter(6, 3, 1.0, hx=lambda x: x[:3], fx=advance, points=points)
    ukf.x, ukf.P = np.append(log.nu[0], np.zeros(3)), np.diag([0.1] * 3 + [1e4] * 3)
    bends = np.pad(np.diff(log.nu, 2, axis=0), ((1, 1), (0, 0)), "edge")
    noise = abs(uniform_filter1d(bends**2 / 6, 101, axis=0)) + 1e-8
    intensity = np.diag([1e-10] * 3 + [walk**2] * 3)
    forces = np.zeros((len(log.t), 3))
    for k, dt in enumerate(np.diff(log.t), 1):
        ukf.Q = intensity * dt
        ukf.predict(dt, tau=log.tau[k])
        ukf.update(log.nu[k], np.diag(noise[k]))
        forces[k] = ukf.x[3:]
    return forces


def hindsight_ukf(log: Log) -> float:
    """The error at the best walk, found by descending a ladder with steps of 1.6."""

    @cache
    def at(rung: int) -> float:
        return error(log, augmented_ukf(log, 20 * 1.6**rung))

    rung, direction = 0, 1 if at(1) < at(0) else -1
    while abs(rung) < 10 and at(rung + direction) < at(rung):
        rung += direction
    return at(rung)
