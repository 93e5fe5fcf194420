"""What a sensor gives the filter, and what the filter says of it."""

from typing import NamedTuple

from dob_framework.vectors import ZERO, Vec

VELOCITY = "velocity"  # u, v and r of the vessel's origin
POSE = "pose"  # east, north and heading of the vessel's origin
INERTIAL = "inertial"  # specific force x, y and z; rates p, q and r; roll and pitch


class Measurement(NamedTuple):
    """In SI units and ROS axes. NaN stands for an entry that the sensor did not give."""

    kind: str
    value: tuple[float, ...]
    age: float = 0.0  # s from when it was measured to the end of the step that carries it
    fresh: bool = False  # it does not follow on from the last one, as after a jump of the fix
    lever: Vec = ZERO  # m from the origin to the sensor, where `value` is not yet the origin's


class Innovation(NamedTuple):
    """How far a measurement was from the filter's prediction, in surge, sway and yaw.

    It is a distance for a pose, and a velocity otherwise. NaN stands for an axis without one.
    """

    error: Vec
    variance: Vec  # that the filter expected of the error
    ratio: Vec  # the squared error over the most that is taken at face value, so over 1 is a fault
