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
        self._hull, self._mass = hull, (hull.m11, hull.m22, hull.m23, hull.m32, hull.m33)
        self.force = ZERO
        self.tune(gains)
        self.skip(nu)

    def tune(self, gains: Vec) -> None:
        sigma = self._hull.sigma
        self.rates = (sigma * gains[0], sigma * gains[1], sigma * gains[2])  # 1/s

    def skip(self, nu: Vec) -> None:
        self._nu, self._resistance = nu, self._hull.resistance(*nu)

    def step(self, dt: float, nu: Vec, tau: Vec) -> Vec:
        hull, (u0, v0, r0), (nx0, ny0, nn0) = self._hull, self._nu, self._resistance
        u, v, r = self._nu = nu
        nx, ny, nn = self._resistance = hull.resistance(u, v, r)
        du, dv, dr = (u - u0) / dt, (v - v0) / dt, (r - r0) / dt
        (x, y, n), (m11, m22, m23, m32, m33) = self.force, self._mass
        rate_x, rate_y, rate_n = self.rates
        a = b = c = expm1(-rate_x * dt)
        if not rate_x == rate_y == rate_n:
            b, c = expm1(-rate_y * dt), expm1(-rate_n * dt)
        force = self.force = (
            x - a * (m11 * du + (nx + nx0) * 0.5 - tau[0] - x),
            y - b * (m22 * dv + m23 * dr + (ny + ny0) * 0.5 - tau[1] - y),
            n - c * (m32 * dv + m33 * dr + (nn + nn0) * 0.5 - tau[2] - n),
        )
        return force
