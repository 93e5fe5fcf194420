"""The velocity that thrust and hull do not explain.

    z = ν - ∫ M⁻¹ (τ - C ν - D ν) dt = ∫ M⁻¹ τ_d dt + sensor noise

This turns the nonlinear, coupled vessel into three separate linear problems: find the slope of z.
"""

from math import exp, sqrt
from typing import NamedTuple

from dob_framework.estimation.colour import BLOCK, ColourMeter
from dob_framework.estimation.noise import NoiseMeter
from dob_framework.vectors import ZERO, Vec, add, blend, scaled
from dob_framework.vessel.vessel import Vessel

_STEADYING = 0.4  # s


class Block(NamedTuple):
    """The mean of the samples in about a twentieth of a second, or one slower sample."""

    time: float  # the mean of its samples' times
    drift: Vec  # z
    variance: Vec  # of z
    turn: float  # the yaw rate
    fresh: bool  # z starts anew here: its step from the block before means nothing


class Drift:
    def __init__(self, vessel: Vessel, nu: Vec) -> None:
        self._hull = vessel.hull
        self.time = 0.0
        self.meter = NoiseMeter()
        self._colour = ColourMeter(vessel.arm)
        self._z = ZERO
        self.skip(0.0, nu)

    def skip(self, dt: float, nu: Vec) -> None:
        self.time += dt
        self._nu = self._steady = nu
        self._fresh = True
        self.meter.skip()
        self._colour.skip()
        self._start_block()

    def _start_block(self) -> None:
        self._block_start = self.time
        self._count, self._times, self._drifts = 0, 0.0, ZERO

    def step(self, dt: float, nu: Vec, tau: Vec, disturbance: Vec) -> Block | None:
        """Take a sample, and return a block when one is complete.

        `disturbance`, the latest estimate of M⁻¹ τ_d, only helps to steady the velocity.
        """
        change = add(add(nu, self._nu, -1.0), self._explained(dt, nu, tau, disturbance), -dt)
        self._nu, self._z = nu, add(self._z, change)
        self.time += dt
        variance = self.meter.step(dt, scaled(change, 1 / dt))

        self._count += 1
        self._times += self.time - self._block_start
        self._drifts = add(self._drifts, self._z)
        span = self.time - self._block_start
        if span < BLOCK:
            return None
        share = 1 / self._count
        time, z = self._block_start + share * self._times, scaled(self._drifts, share)
        variance = add(scaled(variance, share), self._colour.step(span, z), 1 / span)
        block = Block(time, z, variance, self._steady[2], self._fresh)
        self._fresh = False
        self._start_block()
        return block

    def _explained(self, dt: float, nu: Vec, tau: Vec, disturbance: Vec) -> Vec:
        """The mean acceleration from thrust and hull over the step.

        Terms such as |r|·v turn noise into a false force, so they get a steadied velocity.
        """
        hull, before = self._hull, self._steady
        start = hull.acceleration(*before, tau)
        noise = sqrt(max(self.meter.variance) * dt)
        rate = max(1 / min(_STEADYING, 200 * noise), hull.stiffness(before))
        self._steady = blend(nu, add(before, add(start, disturbance), dt), exp(-rate * dt))
        return blend(start, hull.acceleration(*self._steady, tau), 0.5)
