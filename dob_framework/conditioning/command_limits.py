"""Which values of a thrust command are believed."""

import math

from dob_framework.conditioning.health import EXCESS_THRUST, Health
from dob_framework.vectors import Vec, scaled
from dob_framework.vessel import pulses
from dob_framework.vessel.thrusters import Thruster
from dob_framework.vessel.vessel import Vessel

NOT_A_PULSE = "thrust is not a pulse width"

_MARGIN = 1.1  # over a limit, before it is worth a warning
_WRONG_UNIT = 2.0  # a thruster command this far over its limit is not mere saturation


class CommandLimits:
    """An entry within its pair of `ranges` needs no closer look."""

    def __init__(self, vessel: Vessel, thrusters: bool, health: Health) -> None:
        self._health = health
        if thrusters:
            self.names, self._channels = vessel.command_names, vessel.channels
            self._tolerance = _WRONG_UNIT
            self.ranges = [
                pulses.unmistakable(t.curve, t.min, t.max)
                if t.channel
                else _either_way(max(-t.min, t.max))
                for t in vessel.thrusters
            ]
            self.ranges += [_angles(t) for t in vessel.thrusters if t.azimuth]
        else:
            self.names, self._channels, self._tolerance = ["X", "Y", "N"], (0, 0, 0), _MARGIN
            # An axis with no thruster may still carry a modelled force, such as a rudder's.
            pairs = zip(_most_under_way(vessel), vessel.weight, strict=True)
            self.ranges = [_either_way(min(most, weight) or weight) for most, weight in pairs]

    def fault(self, slot: int, value: float) -> str:
        """Why a value outside its range cannot be trusted, or nothing if it can."""
        name, (low, limit) = self.names[slot], self.ranges[slot]
        if self._channels[slot]:
            if value in pulses.OFF:
                return ""
            if pulses.plausible(low, limit)[0] <= value < low:
                self._health.warn(
                    f"{NOT_A_PULSE} in range",
                    f"{NOT_A_PULSE} in range: {name} is {value:.4g} µs, which is either a disarmed"
                    " output or more than full thrust; if the motor runs at that width, extend its"
                    " min and its curve to it, and if not, set the disarmed output to neutral",
                )
            else:
                self._health.warn(
                    NOT_A_PULSE,
                    f"{NOT_A_PULSE}: {name} is {value:.4g}, where its channel asks for {low:g} to"
                    f" {limit:g} µs; send the pulse width, or take the channel out of the vessel"
                    " file",
                )
            return NOT_A_PULSE
        excess = abs(value) > self._tolerance * limit
        if abs(value) > _MARGIN * limit and (excess or limit != math.tau):
            self._health.warn(
                EXCESS_THRUST,
                f"{EXCESS_THRUST}: {name} is {value:.4g} and its limit"
                f" {limit:.4g}; check the unit (rpm for newtons? degrees for radians?)",
            )
        return EXCESS_THRUST if excess else ""


def _angles(thruster: Thruster) -> tuple[float, float]:
    """Beyond a whole turn, or a quarter for a rudder, an angle is most likely in degrees."""
    if thruster.steering.channel:
        return thruster.steering.plausible
    return _either_way(math.pi / 2 if thruster.rudder else math.tau)


def _most_under_way(vessel: Vessel) -> Vec:
    """A rudder's force grows with speed, and a propeller that brakes gives up to twice its most."""
    if any(t.rudder for t in vessel.thrusters):
        return vessel.weight
    return scaled(vessel.capacity, 2.0 if vessel.feels_flow else 1.0)


def _either_way(limit: float) -> tuple[float, float]:
    return -limit, limit
