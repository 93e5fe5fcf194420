"""The velocity that thrust and hull do not explain.

    z = ν - ∫ M⁻¹ (τ - C ν - D ν) dt = ∫ M⁻¹ τ_d dt + sensor noise

This turns the nonlinear, coupled vessel into three separate linear problems: find the slope of z.
"""

from math import exp, sqrt

from dob_framework.estimation.blocks import Block, Blocks
from dob_framework.estimation.noise import NoiseMeter
from dob_framework.vectors import ZERO, Vec, add, blend
from dob_framework.vessel.vessel import Vessel

_STEADYING = 0.4  # s, at most
_DOUBT = 4.0  # standard deviations


class Drift:
    def __init__(self, vessel: Vessel, nu: Vec) -> None:
        self.hull = vessel.hull
        self.meter = NoiseMeter()
        self.blocks = Blocks(vessel)
        self._z = self._disturbance = ZERO
        self._doubt = 0.0
        self._nu = self._steady = nu

    def skip(self, dt: float, nu: Vec) -> None:
        self._nu = self._steady = nu
        self.meter.skip()
        self.blocks.skip(dt)

    def expect(self, disturbance: Vec, variance: Vec) -> None:
        """Take the latest estimate of M⁻¹ τ_d, which only helps to steady the velocity."""
        self._disturbance, self._doubt = disturbance, _DOUBT * sqrt(max(variance[:2]))

    def step(self, dt: float, nu: Vec, tau: Vec) -> Block | None:
        """Take a sample, and return a block when one is complete."""
        u, v, r = change = add(nu, self._nu, -1.0)
        self._nu = nu
        du, dv, dr = self._explained(dt, nu, tau)
        slope = (u / dt - du, v / dt - dv, r / dt - dr)
        self._z = add(self._z, slope, dt)
        variance = self.meter.step(dt, slope, change)
        return self.blocks.step(dt, self._z, variance, self._steady[2])

    def _explained(self, dt: float, nu: Vec, tau: Vec) -> Vec:
        """The mean acceleration from thrust and hull over the step.

        Terms such as |r|·v turn noise into a false force, so they get a steadied velocity. It is
        steadied only for as long as the doubt about the force adds less error than the noise has.
        """
        hull, before = self.hull, self._steady
        start = hull.acceleration(*before, tau)
        noise = sqrt(max(self.meter.variance))
        longest = min(_STEADYING, 200 * noise * sqrt(dt))
        rate = max(1 / longest, self._doubt / noise, hull.stiffness(before))
        self._steady = blend(nu, add(before, add(start, self._disturbance), dt), exp(-rate * dt))
        return blend(start, hull.acceleration(*self._steady, tau), 0.5)
