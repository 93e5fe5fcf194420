"""A PID that holds a pose, with the disturbance estimate fed forward."""

import math

from dob_framework.control.allocation import Allocator
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, scaled, wrap
from dob_framework.vessel.vessel import Vessel

_HANDOVER = 0.4  # rad at the loop's frequency: how long the estimate takes to replace the integral


class StationKeeper:
    """Gains come from the mass matrix: Kp = M ω², Kd = 2 ζ M ω, Ki = Kp ω / 10.

    The integral and the estimate do the same job, which is to cancel the steady load, so they hand
    it to each other. When the estimate goes away, its last value moves into the integral. When it
    comes back, it starts from what the integral holds. The thrust never jumps.
    """

    def __init__(
        self, vessel: Vessel, target: Vec | None, frequency: float = 0.2, damping: float = 1.0
    ) -> None:
        self.target = target  # x, y and heading; None stands for the first pose
        self._hull = vessel.hull
        self._allocator = Allocator(vessel)
        self._frequency, self._damping = frequency, damping
        self._integral = ZERO  # N, world frame: the weather stays put when the vessel turns
        self._feedforward = ZERO  # N, world frame
        self._leftover: Vec | None = None  # N, world frame: fades during the handover

    def step(self, dt: float, eta: Vec, nu: Vec, disturbance: Vec | None = None) -> Vec:
        """Return the body thrust. `disturbance` is None unless it is fresh and valid."""
        self.target = self.target or eta
        heading, omega = eta[2], self._frequency
        offset = add(self.target, eta, -1.0)
        error = rotate((offset[0], offset[1], wrap(offset[2])), -heading)
        proportional = self._hull.times_mass(scaled(error, omega**2))
        derivative = self._hull.times_mass(scaled(nu, -2 * self._damping * omega))

        self._hand_over(dt, None if disturbance is None else rotate(disturbance, heading))
        steady = rotate(add(self._integral, self._feedforward), -heading)
        wanted = add(add(proportional, derivative), steady)
        thrust = self._allocator.limit(wanted)

        # Anti-windup: the integral gives back what the thrusters could not deliver.
        growth = add(scaled(proportional, omega / 10), add(thrust, wanted, -1.0), omega)
        self._integral = add(self._integral, rotate(growth, heading), min(dt, 1 / omega))
        return thrust

    def _hand_over(self, dt: float, disturbance: Vec | None) -> None:
        if disturbance is None:
            self._integral = add(self._integral, self._feedforward)
            self._feedforward, self._leftover = ZERO, None
            return
        if self._leftover is None:
            self._leftover, self._integral = add(self._integral, disturbance), ZERO
        else:
            fading = -math.expm1(-dt * self._frequency / _HANDOVER)
            self._leftover = blend(self._leftover, ZERO, fading)
        self._feedforward = add(self._leftover, disturbance, -1.0)
