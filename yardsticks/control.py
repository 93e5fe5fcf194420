"""Station keeping in closed loop, and its scores."""

import math
from typing import NamedTuple

import numpy as np

from dob_framework import Vessel
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator


def hold(
    scenario: str, seed: int, feedforward: bool, model_error: float = 0.0
) -> tuple[float, float]:
    """The RMS position error and the thrust activity."""
    content = load_yaml(locate("scenario", scenario)) | {"model_error": model_error}
    loop = ClosedLoop(Simulator(content, seed=seed), feedforward)
    for _ in loop.run():
        pass
    return loop.position_error, loop.activity


def turn_with_the_wind(name: str, seed: int, feedforward: bool = True, **changes: object) -> float:
    """The furthest that a built-in boat gets from its place in `veering`, in its lengths."""
    vessel, content = Vessel.load(name), load_yaml(locate("scenario", "veering")) | changes
    loop = ClosedLoop(Simulator(content, vessel, seed), feedforward)
    for _ in loop.run():
        pass
    return loop.furthest / vessel.length


class Pressed(NamedTuple):
    """Thrust towards a quay, over what the PD part alone asks for."""

    peak: float  # the most of one over the most of the other, with the bounce off the fenders
    settled: float  # the most of their ratio, from 10 s after the first touch
    left: float  # m from the start, 40 s after backing off


def press(
    estimator: str, seed: int, beyond: float = 0.5, seconds: float = 130.0, calm: bool = False
) -> Pressed:
    """Aim `beyond` metres past the quay of `docking` for so many `seconds`, and then back off."""
    content = load_yaml(locate("scenario", "docking")) | {"duration": seconds + 50, "rate": 5}
    content["thrust"]["targets"] = [[10, 0, 3 + beyond, 0], [10 + seconds, 0, 0, 0]]
    simulator = Simulator(content, seed=seed)
    records = list(ClosedLoop(simulator, True, estimator=estimator, wave_filter=calm).run())
    first = next(r.t for r in records if any(r.contact))
    on, mass = [r for r in records if first <= r.t < 10 + seconds], simulator.vessel.hull.m22
    thrust = np.array([r.tau[1] for r in on])
    alone = np.array([mass * (0.2**2 * (3 + beyond - r.eta[1]) - 0.4 * r.nu[1]) for r in on])
    left = math.hypot(*records[-1].eta[:2])
    return Pressed(thrust.max() / alone.max(), (thrust / alone)[50:].max(), left)
