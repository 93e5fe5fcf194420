"""The disturbance observer of Menges and Rasheed, discretised exactly.

The paper's  τ̂_d = ζ + T ν,  ζ̇ = -T M⁻¹ (τ + τ̂_d - C ν - D ν),  with T = σ diag(Γ) M,  is

    dτ̂_d/dt = σ diag(Γ) (M ν̇ + C ν + D ν - τ - τ̂_d):

a first-order lag of the force balance. Solving that lag over each step keeps it stable at any step,
and holding τ̂_d as the state, in place of ζ, lets it start from zero at any speed.
"""

from math import expm1

from dob_framework.vectors import ZERO, Vec
from dob_framework.vessel.hull import Hull


class Observer:
    def __init__(self, hull: Hull, gains: Vec, nu: Vec) -> None:
        self._hull = hull
        self.force = ZERO
        self.tune(gains)
        self.skip(nu)

    def tune(self, gains: Vec) -> None:
        sigma = self._hull.sigma
        self.rates = (sigma * gains[0], sigma * gains[1], sigma * gains[2])  # 1/s

    def skip(self, nu: Vec) -> None:
        self._momentum = self._hull.times_mass(nu)
        self._resistance = self._hull.resistance(*nu)

    def step(self, dt: float, nu: Vec, tau: Vec) -> Vec:
        px0, py0, pn0 = self._momentum
        nx0, ny0, nn0 = self._resistance
        px, py, pn = self._momentum = self._hull.times_mass(nu)
        nx, ny, nn = self._resistance = self._hull.resistance(*nu)
        x, y, n = self.force
        rate_x, rate_y, rate_n = self.rates
        self.force = (
            x - expm1(-rate_x * dt) * ((px - px0) / dt + (nx + nx0) / 2 - tau[0] - x),
            y - expm1(-rate_y * dt) * ((py - py0) / dt + (ny + ny0) / 2 - tau[1] - y),
            n - expm1(-rate_n * dt) * ((pn - pn0) / dt + (nn + nn0) / 2 - tau[2] - n),
        )
        return self.force
