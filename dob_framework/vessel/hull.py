"""The 3-DOF manoeuvring model, M ν̇ + C(ν) ν + D(ν) ν = τ + τ_d, in SI units.

Symbols follow Menges and Rasheed, "An environmental disturbance observer framework for autonomous
surface vessels". Negating v, r, Y and N together leaves the model unchanged, so one set of
coefficients serves ROS axes and marine axes.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property

from dob_framework.errors import InputError
from dob_framework.vectors import Vec, add


@dataclass(frozen=True)
class Hull:
    m11: float
    m22: float
    m33: float
    m23: float = 0.0
    m32: float = 0.0
    Xu: float = 0.0
    Xuu: float = 0.0
    Xuuu: float = 0.0
    Yv: float = 0.0
    Yvv: float = 0.0
    Yvvv: float = 0.0
    Yrv: float = 0.0
    Yr: float = 0.0
    Yvr: float = 0.0
    Yrr: float = 0.0
    Nv: float = 0.0
    Nvv: float = 0.0
    Nrv: float = 0.0
    Nr: float = 0.0
    Nvr: float = 0.0
    Nrr: float = 0.0
    Nrrr: float = 0.0

    def __post_init__(self) -> None:
        for name in ("m11", "m22", "m33"):
            if not getattr(self, name) >= 1e-6:
                raise InputError(f"mass.{name} must be positive, not {getattr(self, name):g}")
        if not self.sigma > 1e-6:
            raise InputError("impossible mass matrix: m23·m32 must be less than m22·m33")

    @property
    def sigma(self) -> float:
        """σ = 1 - κ23 κ32 / (κ22 κ33) with κ = M⁻¹, which reduces to this."""
        return 1.0 - self.m23 * self.m32 / (self.m22 * self.m33)

    def times_mass(self, a: Vec) -> Vec:
        """M a."""
        x, y, z = a
        return (self.m11 * x, self.m22 * y + self.m23 * z, self.m32 * y + self.m33 * z)

    def resistance(self, u: float, v: float, r: float) -> Vec:
        """C(ν) ν + D(ν) ν."""
        # fmt: off
        (m11, m22, _, m23, _, Xu, Xuu, Xuuu, Yv, Yvv, Yvvv, Yrv, Yr, Yvr, Yrr,
         Nv, Nvv, Nrv, Nr, Nvr, Nrr, Nrrr) = self.values  # far quicker than 20 look-ups
        # fmt: on
        au, av, ar = abs(u), abs(v), abs(r)
        surge, sway = m11 * u, m22 * v + m23 * r  # momenta
        x = (Xu + (Xuu + Xuuu * au) * au) * u
        y = (Yv + (Yvv + Yvvv * av) * av + Yrv * ar) * v + (Yr + Yvr * av + Yrr * ar) * r
        n = (Nv + Nvv * av + Nrv * ar) * v + (Nr + Nvr * av + (Nrr + Nrrr * ar) * ar) * r
        return (-sway * r - x, surge * r - y, sway * u - surge * v - n)

    def acceleration(self, u: float, v: float, r: float, force: Vec) -> Vec:
        """ν̇ under a total outside force, τ + τ_d."""
        k11, k22, k23, k32, k33 = self.kappa
        drag_x, drag_y, drag_n = self.resistance(u, v, r)
        x, y, n = force[0] - drag_x, force[1] - drag_y, force[2] - drag_n
        return (k11 * x, k22 * y + k23 * n, k32 * y + k33 * n)

    def advanced(self, velocities: Iterable[Vec], force: Vec, dt: float) -> list[Vec]:
        """ν + dt ν̇ for each ν. It repeats `acceleration` inline, for the speed of the UKFs."""
        # fmt: off
        (m11, m22, _, m23, _, Xu, Xuu, Xuuu, Yv, Yvv, Yvvv, Yrv, Yr, Yvr, Yrr,
         Nv, Nvv, Nrv, Nr, Nvr, Nrr, Nrrr) = self.values
        # fmt: on
        (k11, k22, k23, k32, k33), (fx, fy, fn), moved = self.kappa, force, []
        k11, k22, k23, k32, k33 = dt * k11, dt * k22, dt * k23, dt * k32, dt * k33
        for u, v, r in velocities:
            au, av, ar = u if u > 0.0 else -u, v if v > 0.0 else -v, r if r > 0.0 else -r
            surge, sway = m11 * u, m22 * v + m23 * r
            x = fx + (Xu + (Xuu + Xuuu * au) * au) * u + sway * r
            y = fy + (Yv + (Yvv + Yvvv * av) * av + Yrv * ar) * v
            y += (Yr + Yvr * av + Yrr * ar - surge) * r
            n = fn + (Nv + Nvv * av + Nrv * ar + surge) * v - sway * u
            n += (Nr + Nvr * av + (Nrr + Nrrr * ar) * ar) * r
            moved.append((u + k11 * x, v + (k22 * y + k23 * n), r + (k32 * y + k33 * n)))
        return moved

    def current_force(self, nu: Vec, water: Vec) -> Vec:
        """What a steady current adds to the same motion in still water. Both are in body axes."""
        (u, v, r), (ahead, aside, _) = nu, water
        drag = add(self.resistance(u, v, r), self.resistance(u - ahead, v - aside, r), -1.0)
        return add(drag, self.times_mass((r * aside, -r * ahead, 0.0)))

    def stiffness(self, nu: Vec) -> float:
        """Roughly the fastest rate of the dynamics near ν, in 1/s. Steps must stay below 1/rate."""
        still, linear, square = self._stiffness_terms
        speed = math.hypot(*nu)
        return still + (linear + square * speed) * speed

    @cached_property
    def values(self) -> tuple[float, ...]:
        """In the order of COEFFICIENTS."""
        return tuple(float(getattr(self, name)) for name in COEFFICIENTS)

    @cached_property
    def kappa(self) -> tuple[float, float, float, float, float]:
        """κ11, κ22, κ23, κ32 and κ33 of M⁻¹."""
        det = self.m22 * self.m33 - self.m23 * self.m32
        return (1 / self.m11, self.m33 / det, -self.m23 / det, -self.m32 / det, self.m22 / det)

    @cached_property
    def _stiffness_terms(self) -> Vec:
        k11, k22, k23, k32, k33 = map(abs, self.kappa)

        def rate(x: float, y: float, n: float) -> float:
            return max(k11 * x, k22 * y + k23 * n, k32 * y + k33 * n)

        def size(*names: str) -> float:
            return sum(abs(getattr(self, name)) for name in names)

        coriolis = 1.0 + abs(self.m22 - self.m11) * k33
        square = rate(
            size("Xuu"), size("Yvv", "Yrv", "Yvr", "Yrr"), size("Nvv", "Nrv", "Nvr", "Nrr")
        )
        return (
            rate(size("Xu"), size("Yv", "Yr"), size("Nv", "Nr")),
            2 * square + coriolis,
            3 * rate(size("Xuuu"), size("Yvvv"), size("Nrrr")),
        )


COEFFICIENTS = tuple(field.name for field in fields(Hull))
MASS = tuple(name for name in COEFFICIENTS if name.startswith("m"))
DAMPING = tuple(name for name in COEFFICIENTS if name not in MASS)
OWN_AXIS_DAMPING = ("Xu", "Xuu", "Xuuu", "Yv", "Yvv", "Yvvv", "Nr", "Nrr", "Nrrr")
