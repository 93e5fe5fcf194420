"""Messages into the pipeline: which fields to read, and which clock to believe."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from dob_framework.errors import InputError
from dob_framework.pipeline import messages
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.messages import Velocity
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.pipeline.settings import Settings
from dob_framework.pipeline.thrust import Slots
from dob_framework.vessel.vessel import Vessel

_SAME_CLOCK = 10**9  # ns: a stamp this close to its arrival is merely delayed
_NUDGE = 50_000  # ns

Command = tuple[Sequence[float], Slots | None]


def thruster_topics(vessel: Vessel, settings: Settings) -> list[str]:
    """One Float64 topic for each entry of a command, or none if thrust comes another way."""
    names = vessel.command_names
    if settings.thruster_topics and names and len(settings.thruster_topics) != len(names):
        raise InputError(f"thruster_topics needs {len(names)} topics, for {', '.join(names)}")
    if settings.thruster_topics or settings.thrust_type != "Float64":
        return list(settings.thruster_topics)
    return [f"{settings.thrust_topic}/{name}" for name in names]


def command_reader(vessel: Vessel, settings: Settings) -> Callable[[Any], Command]:
    """The reader raises InputError for a message that does not fit the vessel."""
    names = vessel.command_names
    if not settings.reads_thrusters:
        fields = settings.thrust_fields or messages.WRENCH_FIELDS[settings.thrust_type]
        wrench = messages.field_reader(fields)
        return lambda message: (wrench(message), None)

    def array(message: Any) -> Command:
        if len(message.data) != len(names):
            raise InputError(f"{len(message.data)} values came, for {', '.join(names)}")
        return [float(value) for value in message.data], None

    wanted = [(t.name, settings.joint_field) for t in vessel.thrusters]
    wanted += [(t.azimuth_joint, "position") for t in vessel.thrusters if t.azimuth]

    def joints(message: Any) -> Command:
        index = {name: i for i, name in enumerate(message.name)}
        found = {
            slot: float(getattr(message, field)[index[name]])
            for slot, (name, field) in enumerate(wanted)
            if name in index and index[name] < len(getattr(message, field))
        }
        if not found:
            expected = ", ".join(f"{field} of {name}" for name, field in wanted)
            raise InputError(f"a JointState holds none of: {expected}")
        return list(found.values()), tuple(found)

    return joints if settings.thrust_type == "JointState" else array


class Inputs:
    """Times are in ns. `arrival` is asked for the node's clock, or the bag's, when it is needed."""

    def __init__(self, pipeline: Pipeline, arrival: Callable[[], int]) -> None:
        self._pipeline, self._arrival = pipeline, arrival
        settings = pipeline.settings
        self._read_command = command_reader(pipeline.vessel, settings)
        self._own_pose = not settings.pose_topic
        self._offset: int | None = None  # the velocity's clock less the arrival clock, if needed
        self._latest: dict[Hashable, int] = {}
        self.zero_stamps: Counter[str] = Counter()  # in a row, by input
        self.stamp = 0  # of the last velocity
        self.frame = "base_link"  # of the estimate
        self.world_frame = settings.world_frame or "odom"

    def velocity(self, message: Velocity) -> Estimate | None:
        pipeline, settings = self._pipeline, self._pipeline.settings
        stamp, frame, twist, pose, world = message
        if stamp is None or self._unusable("velocity", stamp):
            if self.zero_stamps["velocity"] == 2:
                pipeline.restart_clock()
            stamp = self._arrival()
        if self._offset is not None:
            self._follow_velocity_clock(stamp)
        self.stamp, t = stamp, stamp / 10**9
        if pose is not None and self._own_pose:
            pipeline.add_pose(t, *pose)
            self.world_frame = settings.world_frame or world or "odom"
        of_sensor = pipeline.frames.mounted or (pose is None and settings.twist_frame == "world")
        self.frame = settings.body_frame or ("" if of_sensor else frame) or "base_link"
        return pipeline.add_velocity(t, twist)

    def thrust(self, message: Any) -> None:
        try:
            values, slots = self._read_command(message)
        except InputError as error:
            health = self._pipeline.health
            health.dropped["thrust: does not fit the vessel"] += 1
            health.warn("thrust layout", f"thrust does not fit the vessel: {error}")
            return
        self.command(messages.stamp_of(message), values, slots)

    def thruster(self, slot: int, message: Any) -> None:
        self.command(None, (float(message.data),), (slot,))

    def command(self, stamp: int | None, values: Sequence[float], slots: Slots | None) -> None:
        self._pipeline.add_thrust(self._time("thrust", slots, stamp), values, slots)

    def pose(self, message: Any) -> None:
        t = self._time("pose", "pose", messages.stamp_of(message))
        self._pipeline.add_pose(t, *messages.pose_of(message))
        if hasattr(message, "pose") and not self._pipeline.settings.world_frame:
            self.world_frame = message.header.frame_id or "odom"

    def _unusable(self, name: str, stamp: int) -> bool:
        """One zero may be the start of a simulation. Two running mean that nobody sets stamps."""
        zeros = self.zero_stamps[name] = 0 if stamp else self.zero_stamps[name] + 1
        unusable = zeros >= 2 or (zeros == 1 and self.zero_stamps["velocity"] >= 2)
        if unusable:
            text = f"{name} stamps are zero, so the time of arrival is used"
            self._pipeline.health.warn(f"{name} stamps", text)
        return unusable

    def _follow_velocity_clock(self, stamp: int) -> None:
        offset = stamp - self._arrival()
        self._offset = offset if abs(offset) > _SAME_CLOCK else 0

    def _time(self, name: str, source: Hashable, stamp: int | None) -> float:
        if stamp is not None and not self._unusable(name, stamp):
            return stamp / 10**9
        if self._offset is None:
            self._offset = 0
            if self._pipeline.sample:
                self._follow_velocity_clock(self.stamp)
        if self._offset:
            text = f"{name} has no stamps, and the velocity's clock differs from that of arrival"
            self._pipeline.health.warn("offset", f"{text}; arrival times are shifted to match")
        stamp = self._arrival() + self._offset
        # Unstamped messages that come together keep their order.
        earliest = self._latest.get(source, stamp - _NUDGE) + _NUDGE
        stamp = self._latest[source] = earliest if 0 < earliest - stamp < _SAME_CLOCK else stamp
        return stamp / 10**9
