"""A rudder in a propeller's race, after the MMG standard method. ROS axes.

H. Yasukawa and Y. Yoshimura, "Introduction of MMG standard method for ship maneuvering
predictions", J. Mar. Sci. Technol. 20, 2015. That method is for a ship that runs ahead. Stall and
the flow from astern are added here so that the force is continuous in every state of motion.
"""

import math
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.files.section import Section
from dob_framework.vectors import Vec

KEYS = ("area", "height", "x", "y", "propeller_diameter", "wake", "race", "stall_deg", "positive")

_WATER = 1025.0  # kg/m³
# How hull, propeller and rudder act on each other: pure numbers, rounded from the KVLCC2 tanker's.
_THRUST_KEPT = 0.8  # 1 - t_P: the share of the propeller's own thrust that drives the hull
_DRAG_KEPT = 0.6  # 1 - t_R
_WITH_HULL = 1.3  # 1 + a_H: the rudder's side force, and that which it induces on the stern
_STRAIGHTENED = 0.5  # γ_R: the share of the cross-flow that gets past the hull
_YAW_LEVER = 1.4  # l_R / x_R


@dataclass(frozen=True)
class Rudder:
    area: float  # m²
    height: float  # m
    x: float  # m, forward
    y: float = 0.0  # m, to port
    propeller_diameter: float = 0.0  # m; 0 for a rudder outside the race
    wake: float = 0.25  # the share of the speed ahead that the water loses along the hull
    race: float = 0.55  # ε κ: the share of the race's final gain in speed that reaches the rudder
    stall: float = math.radians(35)

    def inflow(self, thrust: float, u: float, v: float) -> float:
        """The speed of the water from ahead, as a root mean square over the rudder's height."""
        drift = math.atan2(v, u)  # in a turn, the stern swings out of the hull's wake
        ahead = (1.0 - self.wake * math.exp(-4.0 * drift * drift)) * max(u, 0.0)
        outside = ahead if u > 0.0 else u
        if not self.propeller_diameter:
            return outside
        # By momentum theory. Thrust astern slows the race, and at most stops it.
        loading = 8.0 * thrust / (_THRUST_KEPT * _WATER * math.pi * self.propeller_diameter**2)
        inside = outside + self.race * (math.sqrt(max(ahead * ahead + loading, 0.0)) - ahead)
        share = min(self.propeller_diameter / self.height, 1.0)
        square = share * inside * abs(inside) + (1.0 - share) * outside * abs(outside)
        return math.copysign(math.sqrt(abs(square)), square)

    def wrench(self, angle: float, thrust: float, nu: Vec) -> Vec:
        """Under way ahead, a positive angle pushes the rudder to port."""
        u, v, r = nu
        along = self.inflow(thrust, u - r * self.y, v + r * self.x)
        across = _STRAIGHTENED * (v + _YAW_LEVER * self.x * r)
        speed, c, s = math.hypot(along, across), math.cos(angle), math.sin(angle)
        most = speed * math.sin(self.stall)
        through = min(max(along * s - across * c, -most), most)  # U sin α
        aspect = self.height**2 / self.area
        slope = 6.13 * aspect / (aspect + 2.25)  # Fujii's formula
        normal = 0.5 * _WATER * self.area * slope * speed * through
        fx, fy = -_DRAG_KEPT * normal * s, _WITH_HULL * normal * c
        return (fx, fy, self.x * fy - self.y * fx)


def read_rudder(section: Section, x: float, y: float, side: float) -> tuple[Rudder, float]:
    """Return the rudder of a propeller at x and y, and its angle for a command of 1."""
    rudder = Rudder(
        area=section.number("area", None, 1e-6, 1e4),
        height=section.number("height", None, 1e-3, 100.0),
        x=section.number("x", x),
        y=side * section.number("y", side * y),
        propeller_diameter=section.number("propeller_diameter", None, 0.0, 100.0),
        wake=section.number("wake", Rudder.wake, 0.0, 0.9),
        race=section.number("race", Rudder.race, 0.0, 1.0),
        stall=math.radians(section.number("stall_deg", math.degrees(Rudder.stall), 5.0, 90.0)),
    )
    if 0.0 < rudder.propeller_diameter < 1e-3:
        raise InputError(f"{section.name('propeller_diameter')} must be 0, or at least 0.001")
    if not rudder.x:
        raise InputError(f"{section.name('x')} is 0, where it cannot steer: give its position")
    to_starboard = section.choice("positive", ("starboard", "port")) == "starboard"
    return rudder, 1.0 if to_starboard == (rudder.x < 0) else -1.0
