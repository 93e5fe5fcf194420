"""Messages into the conditioner: which clock to believe, and which frames to name."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol

from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.thrust import Slots
from dob_framework.earth import Chart
from dob_framework.errors import InputError
from dob_framework.inputs import messages
from dob_framework.inputs.commands import Reader
from dob_framework.inputs.frame_names import body_frame, world_frame
from dob_framework.inputs.messages import Imu, Velocity
from dob_framework.inputs.mountings import Mountings
from dob_framework.inputs.solution import Solution
from dob_framework.settings.doubts import doubts
from dob_framework.vectors import ZERO, Vec

_SAME_CLOCK = 10**9  # ns: a stamp this close to its arrival is merely delayed
_NUDGE = 50_000  # ns


class Sink(Protocol):
    """The conditioner, or the probe of `dob info`."""

    intake: Intake
    sample: Sample | None

    def restart_clock(self) -> None: ...

    def add_velocity(self, t: float, twist: Vec) -> Sample | None: ...

    def add_position(self, t: float, antenna: Position | None) -> Sample | None: ...

    def add_inertial(
        self, t: float, force: Vec, attitude: Attitude, marine: bool
    ) -> Sample | None: ...


class Feed:
    """Times are in ns. `arrival` is asked for the node's clock, or the bag's, when it is needed."""

    def __init__(self, sink: Sink, arrival: Callable[[], int]) -> None:
        self._sink, self._intake, self._arrival = sink, sink.intake, arrival
        settings = sink.intake.settings
        for kind, text in doubts(sink.intake.vessel, settings).items():
            sink.intake.health.warn(kind, text)
        self._chart, self._solution, self._mountings = Chart(), Solution(), Mountings(sink.intake)
        # Marine axes leave it open which way the tree's frames point.
        needed = settings.from_fix or sink.intake.wants_attitude
        self.wants_mountings = needed and settings.velocity_axes != "marine"
        self._marine, self._marine_pose = settings.velocity_axes == "marine", settings.marine_pose
        self._own_pose, self._imu_heading = not settings.pose_topic, settings.heading_from_imu
        self._offset: int | None = None  # the velocity's clock less the arrival clock, if needed
        self._wrap = round(settings.thrust_stamp_wrap * 10**9)
        self._latest: dict[Hashable, int] = {}
        self.zero_stamps: Counter[str] = Counter()  # in a row, by input
        self.stamp = 0  # of the last velocity, or of the last IMU reading that gave a sample
        self.frame, self.world_frame = body_frame(settings), world_frame(settings)  # of the output
        self._body = self._world = ""  # the inputs' frames that those were named after

    def velocity(self, message: Velocity) -> Sample | None:
        intake, settings = self._intake, self._intake.settings
        stamp, frame, twist, pose, world, turn, rates = message
        t = self._tick(stamp)
        if self.wants_mountings:
            self._measured_in(frame)
        if pose is not None and self._own_pose:
            intake.add_pose(t, *pose)
            if world != self._world:
                self._world, self.world_frame = world, world_frame(settings, world)
        if intake.wants_attitude:
            angles, measured = messages.roll_and_pitch(turn), t - intake.tilt_lead
            intake.add_attitude(measured, Attitude(*angles), settings.marine_pose)
            if rates:
                intake.add_attitude(measured, Attitude(p=rates[0], q=rates[1]), self._marine)
        in_world = pose is None and settings.twist_frame == "world"
        if in_world or intake.frames.yaw or intake.frames.sensor != ZERO:
            frame = self._mountings.base
        if frame != self._body:
            self._body, self.frame = frame, body_frame(settings, frame)
        return self._sink.add_velocity(t, twist)

    def fix(self, message: Any) -> Sample | None:
        """A NavSatFix. Its status is -1 without a fix, and -2 where a driver never sets it."""
        t, lost = self._tick(messages.stamp_of(message)), message.status.status == -1
        self._measured_in(messages.frame_of(message))
        place = None if lost else self._chart.place(message.latitude, message.longitude)
        if place and self._solution.changes(message):
            self._intake.new_solution = True
        a, b = self._intake.settings.position_scale
        return self._sink.add_position(t, place and (a * place[0], b * place[1]))

    def position(self, message: Any) -> Sample | None:
        """A pose, where that stands in for the velocity."""
        settings, t = self._intake.settings, self._tick(messages.stamp_of(message))
        self._measured_in(str(getattr(message, "child_frame_id", "")))
        heading, place = messages.pose_of(message)
        if self._own_pose:
            self._intake.add_pose(t, heading)
            self._attitude(t, message)
        self.world_frame = world_frame(settings, messages.frame_of(message))
        return self._sink.add_position(t, place and settings.east_north(place))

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
        self.command(messages.stamp_of(message), values, slots)

    def command(self, stamp: int | None, values: Sequence[float], slots: Slots | None) -> None:
        if self._wrap and stamp and self.stamp > stamp:
            stamp += (self.stamp - stamp + self._wrap // 2) // self._wrap * self._wrap
        self._intake.add_thrust(self._time("thrust", slots, stamp), values, slots)

    def pose(self, message: Any) -> None:
        t = self._time("pose", "pose", messages.stamp_of(message))
        if hasattr(message, "angular_velocity"):
            self._orient(t, self._mountings.aligned(messages.imu_of(message)), True)
            return
        self._intake.add_pose(t, *messages.pose_of(message))
        self._attitude(t, message)
        if hasattr(message, "pose"):
            self.world_frame = world_frame(self._intake.settings, messages.frame_of(message))

    def imu(self, message: Imu) -> Sample | None:
        stamp, _, _, _, force = message = self._mountings.aligned(message)
        t = self._time("imu", "imu", stamp) - self._intake.settings.imu_delay
        attitude = self._orient(t, message, self._imu_heading)
        sample = force and self._sink.add_inertial(t, force, attitude, self._marine_pose)
        if sample:
            self.stamp = stamp if stamp and stamp / 10**9 == t else round(t * 1e9)
        return sample

    def transforms(self, message: Any) -> None:
        self._mountings.add(message)

    def wind(self, message: Velocity) -> None:
        self._intake.add_wind(self._time("wind", "wind", message.stamp), message.twist[:2])

    def _tick(self, stamp: int | None) -> float:
        """The time of a velocity or a position, whose clock every other input follows."""
        if stamp is None or self._unusable("velocity", stamp):
            if self.zero_stamps["velocity"] == 2:
                self._sink.restart_clock()
            stamp = self._arrival()
        if self._offset is not None:
            self._follow_velocity_clock(stamp)
        self.stamp = stamp
        return stamp / 10**9

    def _measured_in(self, frame: str) -> None:
        mountings = self._mountings
        mountings.sensor_in(frame)
        if mountings.changed and self._sink.sample:
            self._sink.restart_clock()
        mountings.changed = False

    def _attitude(self, t: float, message: Any) -> None:
        angles = messages.roll_and_pitch(messages.turn_of(message))
        self._intake.add_attitude(t, Attitude(*angles), self._marine_pose)

    def _orient(self, t: float, imu: Imu, heading: bool) -> Attitude:
        (p, q, r), scale = imu.rates, self._intake.settings.gyro_scale
        attitude = Attitude(*messages.roll_and_pitch(imu.turn), p * scale, q * scale, r * scale)
        self._intake.add_attitude(t, attitude, self._marine_pose)
        if heading and imu.turn:
            self._intake.add_pose(t, messages.yaw_of(*imu.turn))
        return attitude

    def _unusable(self, name: str, stamp: int) -> bool:
        """One zero may be the start of a simulation. Two running mean that nobody sets stamps."""
        zeros = self.zero_stamps[name] = 0 if stamp else self.zero_stamps[name] + 1
        unusable = zeros >= 2 or (zeros == 1 and self.zero_stamps["velocity"] >= 2)
        if unusable:
            text = f"{name} stamps are zero, so the time of arrival is used"
            self._intake.health.warn(f"{name} stamps", text)
        return unusable

    def _follow_velocity_clock(self, stamp: int) -> None:
        offset = stamp - self._arrival()
        self._offset = offset if abs(offset) > _SAME_CLOCK else 0

    def _time(self, name: str, source: Hashable, stamp: int | None) -> float:
        if stamp is not None and not self._unusable(name, stamp):
            return stamp / 10**9
        if self._offset is None:
            self._offset = 0
            if self._sink.sample:
                self._follow_velocity_clock(self.stamp)
        if self._offset:
            text = f"{name} has no stamps, and the velocity's clock differs from that of arrival"
            self._intake.health.warn("offset", f"{text}; arrival times are shifted to match")
        stamp = self._arrival() + self._offset
        # Unstamped messages that come together keep their order.
        earliest = self._latest.get(source, stamp - _NUDGE) + _NUDGE
        stamp = self._latest[source] = earliest if 0 < earliest - stamp < _SAME_CLOCK else stamp
        return stamp / 10**9
