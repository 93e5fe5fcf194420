"""Readings as they come, checked and brought into the vessel's own frame."""

from collections import defaultdict
from collections.abc import Sequence
from math import hypot

from dob_framework.conditioning.anemometer import Air, Anemometer
from dob_framework.conditioning.attitude import Attitude, Tilt
from dob_framework.conditioning.bursts import Bursts
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.pose_frames import HeadingFrames, PoseFrames
from dob_framework.conditioning.thrust import Slots, ThrustHistory
from dob_framework.conditioning.windage import Windage
from dob_framework.errors import InputError
from dob_framework.settings.doubts import doubts
from dob_framework.settings.observer import Settings
from dob_framework.vectors import HUGE, Vec
from dob_framework.vessel.vessel import Vessel

NO_HEADING = "velocity: no heading for a world-frame twist"


class Intake:
    """A time beyond `latest` seconds counts as not finite."""

    def __init__(self, vessel: Vessel, settings: Settings, health: Health) -> None:
        self.vessel, self.settings, self.health, self.latest = vessel, settings, health, 1e11
        self.thrusts: list[ThrustHistory] = []
        self.thrust = self.another_thrust(health)
        self.coupled = any(vessel.coupling) and settings.estimator != "paper"
        # A source may spare itself reading the attitude.
        self.wants_attitude = bool(settings.sensor_z) or self.coupled or settings.accelerometer
        self.imu_place = (settings.imu_x, settings.imu_y, settings.imu_z)
        # An attitude that comes with the velocity is as late as that. The IMU's is not.
        self.tilt_lead = settings.accelerometer * (
            settings.velocity_delay + vessel.calibration.delay
        )
        for kind, text in doubts(vessel, settings).items():
            health.warn(kind, text)
        self.clear()

    def another_thrust(self, health: Health | None = None) -> ThrustHistory:
        """A history of the same commands, which can be advanced at a pace of its own."""
        vessel, settings = self.vessel, self.settings
        pushing = vessel.in_newtons() if settings.thruster_unit == "newtons" else vessel
        thrust = ThrustHistory(pushing, settings, health or Health())
        if settings.angles_start_at_zero and settings.reads_thrusters:
            for slot in thrust.slots[len(vessel.thrusters) :]:
                thrust.assume(slot, 0.0)
        self.thrusts.append(thrust)
        return thrust

    def clear(self) -> None:
        kind = PoseFrames if self.settings.from_position else HeadingFrames
        self.frames: HeadingFrames = kind(
            self.settings, self.vessel.time_scale, self.vessel.calibration.yaw
        )
        self.windage = Windage(self.vessel)
        self.anemometer: Anemometer | None = None  # until there is a reading
        self._bursts: defaultdict[Slots | None, Bursts] = defaultdict(Bursts)
        self.tilt = Tilt(self.vessel.time_scale)
        self.swinging = False  # the last velocity came from a mast whose swing is not known
        self.acted: Vec | None = None  # the last step's thrust, even if its velocity was no use
        self.new_solution = False  # the receiver says so, and its next position may have jumped
        for thrust in self.thrusts:
            thrust.clear()

    def add_thrust(self, t: float, values: Sequence[float], slots: Slots | None = None) -> None:
        """Give a wrench or a thruster command, or just the entries `slots` of one."""
        slots = slots or self.thrust.slots
        if len(values) != len(slots):
            raise InputError(f"expected {len(slots)} thrust values, not {len(values)}")
        self.health.received["thrust"] += 1
        if abs(t) < self.latest and hypot(*values) < HUGE:
            t = self._measured(slots, t) if self.settings.from_position else t
            for thrust in self.thrusts:
                thrust.add(t - self.settings.thrust_delay, values, slots)
        else:
            self.health.dropped["thrust: missing or not finite"] += 1

    def add_angles(self, t: float, angles: Sequence[float], slots: Slots) -> None:
        """Measured angles of thrusters or rudders, for the entries `slots` of the command."""
        self.health.received["angles"] += 1
        if abs(t) < self.latest and hypot(*angles) < HUGE:
            for thrust in self.thrusts:
                thrust.add_angles(t, angles, slots)
        else:
            self.health.dropped["angles: missing or not finite"] += 1

    def add_pose(self, t: float, heading: float, position: Position | None = None) -> None:
        if abs(t) < self.latest and abs(heading) < HUGE:
            known = position is not None and abs(position[0]) + abs(position[1]) < HUGE
            self.frames.set_pose(t - self.settings.pose_delay, heading, position if known else None)

    def add_attitude(self, t: float, attitude: Attitude, marine: bool) -> None:
        if abs(t) < self.latest:
            t = self._measured(None, t) if self.settings.from_position else t
            self.tilt.add(t, attitude, marine)

    def add_wind(self, t: float, air: Air) -> None:
        """`air` is in the velocity's axes."""
        self.health.received["wind"] += 1
        if self.anemometer is None:
            self.anemometer = Anemometer(self.vessel.time_scale, self.windage)
        air = (air[0], -air[1]) if self.settings.velocity_axes == "marine" else air
        if not (abs(t) < self.latest and self.anemometer.add(t, air)):
            self.health.dropped["wind: missing or implausible"] += 1

    def _measured(self, source: Slots | None, stamp: float) -> float:
        """What comes in the same bursts as the pose is spread out as that is."""
        return self._bursts[source].measured(stamp) if self.frames.bursts.bunched else stamp

    def velocity(self, t: float, twist: Vec) -> Vec | None:
        """In ROS axes at the model's origin, or None if it is dropped."""
        self.health.received["velocity"] += 1
        nu = self.at_origin(t, twist)
        if nu is None:
            finite = self._is_finite(t, twist)
            self.health.dropped[NO_HEADING if finite else "velocity: missing or not finite"] += 1
        return nu

    def at_origin(self, t: float, twist: Vec) -> Vec | None:
        """The same, without counting it."""
        if not self._is_finite(t, twist):
            return None
        rates = None
        if height := self.frames.sensor[2]:
            rates = self.tilt.rates(t - self.tilt_lead, self.frames.every, height)
            self.swinging = rates is None
        return self.frames.velocity(t, twist, rates)

    def _is_finite(self, t: float, twist: Vec) -> bool:
        return abs(t) < self.latest and abs(twist[0]) + abs(twist[1]) + abs(twist[2]) < HUGE
