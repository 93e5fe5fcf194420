"""Messages into the conditioner: each on its clock and in its axes, and the output's frames."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.thrust import Slots
from dob_framework.earth import Chart
from dob_framework.errors import InputError
from dob_framework.inputs import messages
from dob_framework.inputs.clock import Clock
from dob_framework.inputs.commands import Reader
from dob_framework.inputs.dvl import Dvl
from dob_framework.inputs.frame_axes import FrameAxes, from_marine
from dob_framework.inputs.frame_names import body_frame, world_frame
from dob_framework.inputs.messages import Imu, Ping, Pose, Quaternion, Velocity
from dob_framework.inputs.mountings import Mountings
from dob_framework.inputs.poses import Poses
from dob_framework.inputs.receiver import Receiver
from dob_framework.inputs.sink import Sink
from dob_framework.inputs.solution import Solution
from dob_framework.vectors import ZERO, Vec, rotate


class Feed:
    """Times are in ns. `arrival` is asked for the node's clock, or the bag's, when it is needed."""

    def __init__(self, sink: Sink, arrival: Callable[[], int]) -> None:
        self._sink, self._intake, self._clock = sink, sink.intake, Clock(sink, arrival)
        self.zero_stamps = self._clock.zero_stamps
        settings = sink.intake.settings
        self._chart, self._solution, self._mountings = Chart(), Solution(), Mountings(sink.intake)
        self._axes, self._receiver = FrameAxes(sink.intake), Receiver(settings)
        self._dvl = Dvl(sink.intake) if messages.is_dvl(settings) else None
        needed = settings.from_position or settings.twist_frame == "world" or bool(self._dvl)
        self._poses = Poses(sink.intake, needed)
        self._marine, self._marine_pose = settings.velocity_axes == "marine", settings.marine_pose
        # Marine axes leave it open which way the tree's frames point.
        placed = settings.from_fix or sink.intake.wants_attitude or bool(self._dvl)
        self.wants_mountings = placed and not self._marine
        self._own_pose, self._of_wrench = not settings.pose_topic, not settings.reads_thrusters
        self._wrap = round(settings.thrust_stamp_wrap * 10**9)
        self.frame, self.world_frame = body_frame(settings), world_frame(settings)  # of the output
        self._body = self._world = ""  # the inputs' frames that those were named after
        self._as_given = settings
        if self._receiver.in_world:
            self._follow_receiver()

    @property
    def stamp(self) -> int:
        return self._clock.stamp

    @property
    def marine_output(self) -> bool:
        return self._intake.settings.output_axes == "marine"

    def meet(self, body: str, world: str, turn: Quaternion | None) -> None:
        """The frames of the velocity. If they are marine by name, the output stays in them."""
        axes, settings = self._axes, self._intake.settings
        axes.follow(body, world, turn)
        if axes.body and settings.output_axes == "auto" and not self._sink.sample:
            settings = self._intake.settings = replace(settings, output_axes="marine")
            self.frame, self.world_frame = body_frame(settings), world_frame(settings)

    def velocity(self, message: Velocity) -> Sample | None:
        intake, axes, mountings = self._intake, self._axes, self._mountings
        stamp, frame, twist, pose, world, turn, rates, ping = message
        if self._receiver.possible and self._receiver.changes(message):
            self._follow_receiver()
        self.meet(frame, world, turn)
        t, twist = self._clock.tick(stamp), axes.twist(twist)
        if self.wants_mountings:
            self._measured_in(frame)
        if self._dvl and ping:
            if not self._takes(self._dvl, t, twist, ping):
                return None
            twist = rotate(twist, -mountings.dvl_yaw if self._marine else mountings.dvl_yaw)
        self._poses.add_yaw_rate(t, twist[2])
        if pose is not None and self._own_pose:
            self._add_pose(t, pose, world, axes.own_pose_is_marine())
        if intake.wants_attitude:
            angles, measured = messages.roll_and_pitch(turn), t - intake.tilt_lead
            marine = self._marine_pose or axes.own_pose_is_marine()
            intake.add_attitude(measured, Attitude(*angles), marine)
            if rates:
                attitude = Attitude(p=rates[0], q=rates[1])
                intake.add_attitude(measured, attitude, self._marine or axes.body)
        in_world = pose is None and intake.settings.twist_frame == "world"
        if in_world or intake.frames.yaw or intake.frames.sensor != ZERO or ping:
            frame = mountings.base
        if frame != self._body:
            marine = axes.body and frame == message.frame
            self._body, self.frame = frame, body_frame(intake.settings, frame, marine)
        return self._sink.add_velocity(t, twist)

    def fix(self, message: Any) -> Sample | None:
        """A NavSatFix, where that stands in for the velocity."""
        t = self._clock.tick(messages.stamp_of(message))
        self._measured_in(messages.frame_of(message))
        place = self._place_of(message)
        if place and self._solution.changes(message):
            self._intake.new_solution = True
        a, b = self._intake.settings.position_scale
        return self._sink.add_position(t, place and (a * place[0], b * place[1]))

    def track(self, message: Any) -> None:
        """A NavSatFix beside a velocity."""
        t = self._clock.time("fix", messages.stamp_of(message))
        self._receiver.frame = messages.frame_of(message)
        if place := self._place_of(message):
            self._poses.add_fix(t, place)

    def position(self, message: Any) -> Sample | None:
        """A pose, where that stands in for the velocity."""
        t = self._clock.tick(messages.stamp_of(message))
        body, world, turn = messages.frames_of(message)
        self.meet(body, world, turn)
        self._measured_in(body)
        pose, marine = messages.pose_of(message), self._axes.own_pose_is_marine()
        if self._own_pose:
            self._add_pose(t, pose, world, marine)
            self._attitude(t, turn, marine)
        else:
            self._name_world(world, marine)
        place = (from_marine(*pose) if marine else pose)[1]
        return self._sink.add_position(t, place and self._intake.settings.east_north(place))

    def name_thrust(self, topics: Sequence[str]) -> None:
        """So that a warning can say which topic is silent."""
        self._intake.thrust.sources = list(topics)

    def thrust(self, read: Reader, message: Any) -> None:
        try:
            values, slots = read(message)
        except InputError as error:
            health = self._intake.health
            health.dropped["thrust: does not fit the vessel"] += 1
            health.warn("thrust layout", f"thrust does not fit the vessel: {error}")
            return
        if self._of_wrench:
            x, y, n = values
            values = self._axes.wrench(messages.frame_of(message), (x, y, n))
        self.command(messages.stamp_of(message), values, slots)

    def command(self, stamp: int | None, values: Sequence[float], slots: Slots | None) -> None:
        if self._wrap and stamp and self.stamp > stamp:
            stamp += (self.stamp - stamp + self._wrap // 2) // self._wrap * self._wrap
        self._intake.add_thrust(self._clock.time("thrust", stamp, slots), values, slots)

    def angles(self, reading: tuple[int | None, Sequence[float], Slots]) -> None:
        """Other joints may be published on the same topic, in messages of their own."""
        stamp, angles, slots = reading
        if slots:
            self._intake.add_angles(self._clock.time("angles", stamp, slots), angles, slots)

    def wrench(self, reading: tuple[int | None, Vec, str]) -> None:
        stamp, force, frame = reading
        self.command(stamp, self._axes.wrench(frame, force), None)

    def pose(self, message: Any) -> None:
        t, frame = self._clock.time("pose", messages.stamp_of(message)), messages.frame_of(message)
        if hasattr(message, "angular_velocity"):
            self._poses.add(t, self._orient(t, messages.imu_of(message))[2], None)
            return
        marine = self._axes.pose_is_marine(frame)
        world = frame if hasattr(message, "pose") else ""  # a compass gives its own frame
        self._add_pose(t, messages.pose_of(message), world, marine)
        self._attitude(t, messages.turn_of(message), marine)

    def imu(self, message: Imu) -> Sample | None:
        t = self._clock.time("imu", message.stamp) - self._intake.settings.imu_delay
        (stamp, _, _, _, force), attitude, heading = self._orient(t, message)
        blank = not (message.turn and any(abs(part) > 0 for part in message.turn[:3]))
        self._poses.add_imu(t, heading, blank)
        sample = force and self._sink.add_inertial(t, force, attitude, self._marine_pose)
        if sample:
            self._clock.stamp = stamp if stamp and stamp / 10**9 == t else round(t * 1e9)
        return sample

    def transforms(self, message: Any) -> None:
        self._mountings.add(message)

    def wind(self, message: Velocity) -> None:
        air = self._axes.wind(message.frame, message.twist)
        self._intake.add_wind(self._clock.time("wind", message.stamp), air[:2])

    def _follow_receiver(self) -> None:
        """A receiver's velocity is in the world frame, and is that of its antenna."""
        intake, settings = self._intake, self._as_given
        if self._receiver.in_world:
            x, y, _ = intake.vessel.antenna
            values = {"twist_frame": "world", "sensor_x": x, "sensor_y": y}
            settings = settings.with_defaults(values)
            self._poses.needed = True
        intake.settings = settings
        intake.clear()
        self._mountings.mount()
        self._sink.restart_clock()

    def _takes(self, dvl: Dvl, t: float, twist: Vec, ping: Ping) -> bool:
        """Between the bottom and the water, the velocity steps by the current, with no force."""
        before, taken = dvl.through_water, dvl.takes(t, twist, ping)
        if dvl.through_water != before:
            self._poses.over_ground = before
            if self._sink.sample:
                self._intake.health.events["DVL changed between bottom and water"] += 1
                self._sink.restart_clock()
        return taken

    def _place_of(self, fix: Any) -> Position | None:
        """Its status is -1 without a fix, and -2 where a driver never sets it."""
        return None if fix.status.status == -1 else self._chart.place(fix.latitude, fix.longitude)

    def _add_pose(self, t: float, pose: Pose, world: str, marine: bool) -> None:
        heading, place = from_marine(*pose) if marine else pose
        self._poses.add(t, heading, place, messages.is_blank(pose[0]))
        self._name_world(world, marine)

    def _name_world(self, world: str, marine: bool) -> None:
        if world != self._world:
            self._world = world
            self.world_frame = world_frame(self._intake.settings, world, marine)

    def _measured_in(self, frame: str) -> None:
        mountings = self._mountings
        mountings.sensor_in(frame)
        if mountings.changed and self._sink.sample:
            self._sink.restart_clock()
        mountings.changed = False

    def _attitude(self, t: float, turn: Quaternion | None, marine: bool) -> None:
        angles = messages.roll_and_pitch(turn)
        self._intake.add_attitude(t, Attitude(*angles), marine or self._marine_pose)

    def _orient(self, t: float, raw: Imu) -> tuple[Imu, Attitude, float]:
        """In the vessel's axes, with its attitude and its heading."""
        imu = self._mountings.aligned(raw, self._axes.pose_is_marine(raw.frame))
        (p, q, r), scale = imu.rates, self._intake.settings.gyro_scale
        attitude = Attitude(*messages.roll_and_pitch(imu.turn), p * scale, q * scale, r * scale)
        self._intake.add_attitude(t, attitude, self._marine_pose)
        return imu, attitude, messages.yaw_of(*imu.turn) if imu.turn else math.nan
