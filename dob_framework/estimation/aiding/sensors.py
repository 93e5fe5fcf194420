"""Every kind of sensor that the filter takes."""

from dob_framework.estimation.aiding.inertial import Inertial
from dob_framework.estimation.aiding.pose import Pose
from dob_framework.estimation.aiding.sensor import Sensor
from dob_framework.estimation.aiding.velocity import Velocity

SENSORS: dict[str, type[Sensor]] = {each.kind: each for each in (Velocity, Pose, Inertial)}
