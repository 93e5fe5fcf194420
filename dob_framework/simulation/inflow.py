"""What a current does to propellers and rudders."""

from dob_framework.files.section import Section
from dob_framework.simulation.weather import Current
from dob_framework.vectors import Vec, add, rotate
from dob_framework.vessel.actuators import ThrusterSet
from dob_framework.vessel.vessel import Vessel


class CurrentOnThrusters(Current):
    """As for the hull, the load is the difference from the same motion in still water."""

    def __init__(self, section: Section, vessel: Vessel, thrusters: ThrusterSet) -> None:
        super().__init__(section, vessel)
        self._thrusters, self._gain = thrusters, vessel.calibration.gain

    def force(self, t: float, heading: float, nu: Vec) -> Vec:
        water = rotate((self._speed, 0.0, 0.0), self._direction - heading)
        x, y, n = add(self._thrusters.at(add(nu, water, -1.0)), self._thrusters.at(nu), -1.0)
        return (self._gain[0] * x, self._gain[1] * y, self._gain[2] * n)
