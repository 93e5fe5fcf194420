"""Holding station on an observer's calm motion and slow force, beside the passive observer.

Any observer can hold better by working the thrusters harder. So the measure is our position error
over the passive observer's at the same thrust activity.
"""

from collections.abc import Callable, Sequence
from math import pi
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.linalg import expm
from scipy.signal import butter, sosfiltfilt

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.vectors import ZERO, rotate

# The natural frequencies of the passive observer's velocity loop, over that of the waves.
TUNINGS = np.geomspace(0.25, 2.0, 6).tolist()

_SETTLED = 0.2  # of the run
_LOOKS = 16  # at the thrust, in each wave period


class Plant(Protocol):
    t: Any
    pose: Any  # x, y and heading
    velocity: Any  # level, along the heading and across it

    def step(self, k: int, tau: Any) -> None: ...


class Driven:
    """A linear hull at a heading near zero, under loads that were recorded at times `t`."""

    def __init__(self, vessel: Vessel, t: Any, loads: Any) -> None:
        (mass, damping), eye, o = matrices(vessel), np.eye(3), np.zeros((3, 3))
        inverse = np.linalg.inv(mass)
        model = np.block([[o, eye, o], [o, -inverse @ damping, inverse], [o, o, o]])
        self.t, self._loads, self._step = t, loads, expm(model * (t[1] - t[0]))[:6]
        self.pose, self.velocity, self._rate = np.zeros((3, 3))

    def step(self, k: int, tau: Any) -> None:
        state = self._step @ np.concatenate([self.pose, self._rate, self._loads[k] + tau])
        self.pose, self._rate = state[:3], state[3:]
        self.velocity = np.array(rotate(tuple(self._rate), -self.pose[2]))


class Watch(NamedTuple):
    """How a vessel holds station."""

    vessel: Vessel
    period: float  # s, of the waves
    frequency: float  # rad/s, of the controller
    noise: Sequence[float]  # of x, y, ψ, u, v and r
    seed: int = 0


class Held(NamedTuple):
    error: float  # m: the RMS of (x, y, ψ · half the length), without the waves' motion
    activity: float  # N/s: the RMS rate of (X, Y, N / half the length)


class Comparison(NamedTuple):
    ours: Held
    best: Held  # the passive observer, at the tuning that holds best
    measure: float


def matrices(vessel: Vessel) -> tuple[Any, Any]:
    h = vessel.hull
    mass = [[h.m11, 0, 0], [0, h.m22, h.m23], [0, h.m32, h.m33]]
    return np.array(mass), -np.array([[h.Xu, 0, 0], [0, h.Yv, h.Yr], [0, h.Nv, h.Nr]])


class Passive:
    """T. I. Fossen and J. P. Strand, Passive nonlinear observer design for ships using Lyapunov
    methods, Automatica 35 (1999). It is told the waves' period, and runs at a heading near zero.
    """

    def __init__(self, watch: Watch, dt: float, tuning: float) -> None:
        (mass, damping), peak = matrices(watch.vessel), 2 * pi / watch.period
        wide, notch, cut = 0.1, 1.0, 1.2255 * peak
        eye, o, inverse = np.eye(3), np.zeros((3, 3)), np.linalg.inv(mass)
        k4 = np.diag(mass.diagonal()) * (tuning * peak) ** 2
        k1, k2 = -2 * (notch - wide) * cut / peak, 2 * peak * (notch - wide)
        # The states: the waves' motion, integrated and as it is; pose; velocity; bias.
        gain = np.vstack([k1 * eye, k2 * eye, cut * eye, inverse @ k4, 0.1 * peak * k4])
        model = np.block([
            [o, eye, o, o, o],
            [-(peak**2) * eye, -2 * wide * peak * eye, o, o, o],
            [o, o, o, eye, o],
            [o, o, o, -inverse @ damping, inverse],
            [o, o, o, o, -eye * peak / 1000],
        ])  # fmt: skip
        model -= gain @ np.hstack([o, eye, eye, o, o])
        whole = np.block([[model, gain, np.vstack([o, o, o, inverse, o])], [np.zeros((6, 21))]])
        self._step, self._state = expm(whole * dt)[:15], np.zeros(15)

    def __call__(self, t: float, pose: Any, nu: Any, tau: Any) -> Any:
        self._state = self._step @ np.concatenate([self._state, pose, tau])
        return self._state[6:].reshape(3, 3)


class Ours:
    def __init__(self, watch: Watch, **parameters: object) -> None:
        self._observer = DisturbanceObserver(
            watch.vessel, "adaptive", wave_filter=True, **parameters
        )

    def __call__(self, t: float, pose: Any, nu: Any, tau: Any) -> Any:
        estimate = self._observer.update(t, nu, tau, pose[2], position=pose[:2])
        calm = self._observer.calm
        return (*(calm[:2] if calm else (ZERO, ZERO)), estimate.slow if estimate else ZERO)


def hold(plant: Plant, watch: Watch, observer: Any) -> Held:
    """The controller is -M (ω² e + 2 ω ν) - f. The observer hears the thrust of the step before."""
    t, omega, arm = plant.t, watch.frequency, watch.vessel.length / 2
    mass, tau = matrices(watch.vessel)[0].diagonal(), np.zeros(3)
    noise = np.random.default_rng(watch.seed).normal(0.0, watch.noise, (len(t), 6))
    poses, thrusts = np.zeros((2, len(t), 3))
    for k, now in enumerate(t.tolist()):
        poses[k] = plant.pose
        pose, nu, force = observer(now, poses[k] + noise[k, :3], plant.velocity + noise[k, 3:], tau)
        error = np.array(rotate(tuple(pose), -pose[2]))
        tau = thrusts[k] = -mass * omega * (omega * error + 2 * np.array(nu)) - force
        plant.step(k, tau)
    dt, start = t[1] - t[0], round(_SETTLED * len(t))
    calm = sosfiltfilt(butter(4, 0.5 / watch.period, fs=1 / dt, output="sos"), poses, axis=0)
    every = max(round(watch.period / _LOOKS / dt), 1)
    rates = np.diff(thrusts[start::every], axis=0) / (every * dt)
    return Held(_size(calm[start : -_LOOKS * every] * (1, 1, arm)), _size(rates / (1, 1, arm)))


def _size(rows: Any) -> float:
    return float(np.sqrt(np.mean(np.sum(rows**2, axis=1))))


def compare(plant: Callable[[], Plant], watch: Watch, **parameters: object) -> Comparison:
    """`plant` builds the same vessel in the same sea, for each run."""
    dt = np.diff(plant().t)[0]
    passive = [hold(plant(), watch, Passive(watch, dt, tuning)) for tuning in TUNINGS]
    ours = hold(plant(), watch, Ours(watch, **parameters))
    return Comparison(ours, min(passive), measure(ours, passive))


def measure(ours: Held, passive: Sequence[Held]) -> float:
    """Our error over the least that the passive observer has with no more activity than ours."""
    errors, activities = np.log(sorted(passive, key=lambda held: held.activity)).T
    best = np.interp(np.log(ours.activity), activities, np.minimum.accumulate(errors))
    return float(ours.error / np.exp(best))
