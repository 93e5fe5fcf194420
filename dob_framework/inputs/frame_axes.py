"""Marine axes that a frame's name tells of, by REP 103 and 145, where the user has set none."""

import math

from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.intake import Intake
from dob_framework.inputs.messages import Quaternion, is_dvl
from dob_framework.vectors import Vec, mirror

_MARINE = ("_ned", "_frd")


class FrameAxes:
    """Brings such readings into ROS axes, which the settings then stand for.

    `body` and `world` are whether the frames of the velocity's message are marine by their names.
    """

    def __init__(self, intake: Intake) -> None:
        self._intake, settings = intake, intake.settings
        self._velocity_unsaid = not settings.is_set("velocity_axes")
        self._pose_unsaid = settings.pose_axes == "auto" and not settings.marine_pose
        self._thrust_unsaid = not settings.is_set("thrust_axes")
        self._dvl = is_dvl(settings) and self._velocity_unsaid  # its z is down by definition
        self._frames = ("", "")
        self.body = self.world = False

    def follow(self, body: str, world: str, turn: Quaternion | None) -> None:
        """A body that is upright in its world has that world's kind of axes."""
        if (body, world) == self._frames or not self._velocity_unsaid or self._dvl:
            return
        self._frames = (body, world)
        x, y, z, w = turn or (0.0, 0.0, 0.0, 1.0)
        upright = not x * x + y * y > z * z + w * w
        down, ned = body.endswith(_MARINE), world.endswith("_ned")
        self.body = down or (ned and upright and not body.endswith("_flu"))
        self.world = ned or (down and upright and bool(world) and not world.endswith("_enu"))
        if self.body or self.world:
            self._say(body if down else world, "; if other inputs are too, set axes to marine")

    def twist(self, twist: Vec) -> Vec:
        if self._intake.settings.twist_frame == "world" and not self._dvl:
            marine = self.world if self._frames[1] else self.body
            return (twist[1], twist[0], -twist[2]) if marine else twist
        return mirror(twist) if self.body or self._dvl else twist

    def own_pose_is_marine(self) -> bool:
        return self.world and self._pose_unsaid

    def pose_is_marine(self, frame: str) -> bool:
        """Of a pose or an Imu on a topic of its own."""
        shared = self.world and bool(frame) and frame in self._frames
        return self._pose_unsaid and (shared or (frame.endswith("_ned") and self._say(frame)))

    def wrench(self, frame: str, force: Vec) -> Vec:
        return mirror(force) if self._thrust_unsaid and self._is_marine(frame) else force

    def wind(self, frame: str, air: Vec) -> Vec:
        return mirror(air) if self._velocity_unsaid and self._is_marine(frame) else air

    def _is_marine(self, frame: str) -> bool:
        """A vector in no frame, or in that of the velocity, has the velocity's axes."""
        if self.body and frame in ("", self._frames[0]):
            return True
        return frame.endswith(_MARINE) and self._say(frame)

    def _say(self, frame: str, more: str = "") -> bool:
        text = f"by its name, the frame {frame} is read as having marine axes{more}"
        self._intake.health.warn(f"axes of {frame}", text)
        return True


def from_marine(heading: float, place: Position | None) -> tuple[float, Position | None]:
    return math.pi / 2 - heading, place and (place[1], place[0])
