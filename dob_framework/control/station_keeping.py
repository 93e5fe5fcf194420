"""A PID that holds a pose, with the disturbance estimate fed forward."""

import math

from dob_framework.control.allocation import Allocator
from dob_framework.control.restraint import Restraint
from dob_framework.control.steadying import Motion, Steadying
from dob_framework.control.weathervane import Weathervane
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, scaled, wrap
from dob_framework.vessel.vessel import Vessel

_FREQUENCY = 0.2  # rad/s
_NIMBLE = 4.0  # times the frequency, for the heading of a vessel that tacks
_HANDOVER = 0.4  # rad at the loop's frequency: how long the estimate takes to replace the integral


class StationKeeper:
    """Gains come from the mass matrix: Kp = M ω², Kd = 2 ζ M ω, Ki = Kp ω / 10.

    The integral and the estimate do the same job, which is to cancel the steady load, so they hand
    it to each other. When the estimate goes away, its last value moves into the integral. When it
    comes back, it starts from what the integral holds. The thrust never jumps.

    With `weathervane`, the target's heading gives way to the best one. The default frequency is
    then that of a vessel of 5 m, scaled by Froude's law.
    """

    def __init__(
        self,
        vessel: Vessel,
        target: Vec | None,
        frequency: float | None = None,
        damping: float = 1.0,
        weathervane: bool = False,
    ) -> None:
        self.target = target  # x, y and heading; None stands for the first pose
        self._hull = vessel.hull
        self._allocator = Allocator(vessel)
        usual = _FREQUENCY / vessel.time_scale if weathervane else _FREQUENCY
        self._frequency, self._damping = frequency or usual, damping
        self._vane = Weathervane(vessel) if weathervane else None
        self._restraint, self._wary = Restraint(vessel.arm), False
        self._steadying = Steadying(_HANDOVER / self._frequency)
        self._integral = ZERO  # N, world frame: the weather stays put when the vessel turns
        self._feedforward = ZERO  # N, world frame
        self._leftover: Vec | None = None  # N, world frame: fades during the handover

    def step(
        self,
        dt: float,
        eta: Vec,
        nu: Vec,
        disturbance: Vec | None = None,
        best: float | None = None,
        calm: Motion | None = None,
    ) -> Vec:
        """Return the body thrust. What the observer gives is None unless it is fresh and valid."""
        eta, nu = self._steadying.step(dt, Motion(eta, nu), calm)
        target = self.target = self.target or eta
        heading, omega, vane = eta[2], self._frequency, self._vane
        self._hand_over(dt, None if disturbance is None else rotate(disturbance, heading))
        steady = add(self._integral, self._feedforward)
        if vane:
            target = (*target[:2], vane.heading(dt, omega, target, eta, nu, steady, best))
        offset = add(target, eta, -1.0)
        error = rotate((offset[0], offset[1], wrap(offset[2])), -heading)
        if tacks := vane and vane.tacks:
            error, nu = (error[0], 0.0, _NIMBLE**2 * error[2]), (nu[0], 0.0, _NIMBLE * nu[2])
        proportional = self._hull.times_mass(scaled(error, omega**2))
        derivative = self._hull.times_mass(scaled(nu, -2 * self._damping * omega))

        withheld = ZERO
        self._wary |= disturbance is not None  # until then, this is a plain PID
        if self._wary:
            push = rotate(proportional, heading)
            # A weathervane turns of its own accord, so only its place can give way.
            pose = (*eta[:2], self.target[2]) if vane else eta
            withheld = self._restraint.withheld(dt * omega, self.target, pose, push, steady)
        wanted = add(add(proportional, derivative), rotate(add(steady, withheld, -1.0), -heading))
        if tacks:
            wanted = (wanted[0], 0.0, wanted[2])
        thrust = self._allocator.limit(wanted)

        # Anti-windup: the integral gives back what the thrusters could not deliver.
        growth = scaled(proportional, 0.0 if any(withheld) else omega / 10)
        growth = add(growth, add(thrust, wanted, -1.0), omega)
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
