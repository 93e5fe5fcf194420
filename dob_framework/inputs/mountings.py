"""Where the IMU, the antenna and a DVL sit, from /tf_static, for all that the user has not set."""

import math
from typing import Any

from dob_framework.conditioning.intake import Intake
from dob_framework.files.yaml_file import built_in
from dob_framework.inputs.messages import Imu, Quaternion, is_dvl, quaternion, yaw_of
from dob_framework.inputs.transforms import LEVEL, Transform, Tree, opposite, product, turned
from dob_framework.vectors import Vec, add

SENSOR, IMU = ("sensor_x", "sensor_y", "sensor_z"), ("imu_x", "imu_y", "imu_z")
_BASE = "base_link"  # by REP 105
_UPSIDE_DOWN: Quaternion = (1.0, 0.0, 0.0, 0.0)
_NED_IN_ENU: Quaternion = (math.sqrt(0.5), math.sqrt(0.5), 0.0, 0.0)


class Mountings:
    """`changed` is set when the readings from now on do not follow on from those before."""

    def __init__(self, intake: Intake) -> None:
        self._intake, self._tree = intake, Tree()
        settings, vessel = intake.settings, intake.vessel
        self._own = {name for name in (*SENSOR, *IMU) if settings.is_set(name)}
        if settings.from_fix and any(vessel.antenna):
            # A built-in vessel's antenna is only where it usually sits.
            usual = settings.vessel.lower() in built_in("vessel")
            self._own -= set(SENSOR) - settings.given
            self._own |= set() if usual else set(SENSOR)
        # Whoever has told of turned axes has allowed for the IMU's mount already.
        self._aligned = settings.is_set("sensor_yaw") or settings.marine_pose
        self._aligned |= bool(vessel.calibration.yaw)
        self._sensor = self._imu = ""  # their frames
        self._turn: Quaternion | None = None  # from the IMU's axes to the velocity's, if known
        # A DVL is turned on its own, while any other sensor brings its heading with it.
        self._dvl = is_dvl(settings)
        self.dvl_yaw = settings.sensor_yaw if self._dvl else 0.0
        if self._dvl:
            intake.frames.yaw = vessel.calibration.yaw
            self._aligned = settings.marine_pose
        self.base = ""  # the frame of the vessel's origin, where the sensor has another
        self.changed = False

    def add(self, message: Any) -> None:
        self._tree.add(message)
        self.mount()

    def sensor_in(self, frame: str) -> None:
        """The frame of the velocity or the fix."""
        if frame != self._sensor:
            self._sensor = frame
            self.mount()

    def aligned(self, imu: Imu, ned: bool) -> Imu:
        """As an IMU would read in the same place, if it were mounted straight.

        One whose world is `ned` is brought into ROS axes. Unless the tree says so, its z is down.
        """
        stamp, frame, turn, rates, force = imu
        if frame != self._imu:
            self._imu = frame
            self.mount()
        mount = self._turn or (_UPSIDE_DOWN if ned else LEVEL)
        if ned:
            turn = turn and product(_NED_IN_ENU, turn)
        elif mount is LEVEL:
            return imu
        turn = turn and product(turn, opposite(mount))
        return Imu(stamp, frame, turn, turned(mount, rates), force and turned(mount, force))

    def mount(self) -> None:
        intake, settings, frames = self._intake, self._intake.settings, self._intake.frames
        before, yaw = self._mounts(), 0.0
        placed = settings.from_fix or settings.accelerometer or self._dvl
        if placed and (found := self._find(self._sensor)):
            self.base, (x, y, z) = found[0], self._unless_set(SENSOR, found[1].place)
            # A height would make the velocity wait for a roll that the boat may not measure.
            frames.sensor = (x, y, z if settings.from_fix or intake.wants_attitude else 0.0)
            if self._dvl and not settings.is_set("sensor_yaw"):
                self.dvl_yaw = yaw_of(*found[1].turn)
            elif not (settings.from_fix or self._aligned or self._dvl):
                frames.yaw = yaw = yaw_of(*found[1].turn)
        if found := self._find(self._imu):
            intake.imu_place = self._unless_set(IMU, found[1].place)
            turn = product(quaternion(0.0, -yaw), found[1].turn)
            self._turn = None if self._aligned else turn if any(turn[:3]) else LEVEL
        self.changed |= before != self._mounts()

    def _mounts(self) -> tuple[object, ...]:
        intake, turn = self._intake, self._turn or LEVEL
        return (intake.frames.sensor, intake.frames.yaw, intake.imu_place, turn, self.dvl_yaw)

    def _find(self, frame: str) -> tuple[str, Transform] | None:
        """The vessel's own frame, and `frame` within it."""
        settings, joined = self._intake.settings, self._tree.joined_to(frame)
        named = "" if settings.output_axes == "marine" else settings.body_frame.lstrip("/")
        own = not (settings.from_fix or self._dvl)  # the sensor's frame may be the vessel's
        bases = [name for name in joined if name == named]
        bases += [name for name in joined if name.rpartition("/")[2] == _BASE]
        bases += [name for name in joined if name == self._sensor and own]
        if not (frame and bases and len(joined) > 1):
            return None
        return bases[0], self._tree.find(frame, bases[0])

    def _unless_set(self, names: tuple[str, ...], place: Vec) -> Vec:
        settings = self._intake.settings
        pairs = zip(names, add(place, (0.0, 0.0, -settings.pivot_z)), strict=True)
        x, y, z = (getattr(settings, n) if n in self._own else v for n, v in pairs)
        return (x, y, z)
