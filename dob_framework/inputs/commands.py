"""Reading thrust out of a message: a wrench, or a command for each thruster."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from dob_framework.conditioning.thrust import Slots
from dob_framework.errors import InputError
from dob_framework.inputs import fields, messages
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

Command = tuple[Sequence[float], Slots | None]
Reader = Callable[[Any], Command]


def thruster_topics(vessel: Vessel, settings: Settings) -> list[str]:
    """One topic for each entry of a command, or none if thrust comes another way."""
    names = vessel.command_names
    if settings.thruster_topics and names and len(settings.thruster_topics) != len(names):
        raise InputError(f"thruster_topics needs {len(names)} topics, for {', '.join(names)}")
    if settings.thruster_topics or not messages.is_scalar(settings.thrust_type):
        return list(settings.thruster_topics)
    if settings.thruster_subtopics:
        thrust, angle = settings.thruster_subtopics
        names = [f"{t.name}/{thrust}" for t in vessel.thrusters]
        names += [f"{t.name}/{angle}" for t in vessel.thrusters if t.azimuth]
    return [f"{settings.thrust_topic}/{name}" for name in names]


def thruster_reader(settings: Settings, slot: int, count: int) -> Reader:
    """For the topic of one of `count` entries."""
    paths = settings.thruster_fields or ("data",)
    if len(paths) not in (1, count):
        raise InputError(f"thruster_fields needs 1 entry, or {count}: one for each topic")
    read, slots = fields.numbers([paths[slot % len(paths)]]), (slot,)
    return lambda message: (read(message), slots)


def command_reader(vessel: Vessel, settings: Settings) -> Reader:
    """The reader raises InputError for a message that does not fit the vessel."""
    kind, paths = settings.thrust_type, settings.thruster_fields
    if not settings.reads_thrusters:
        if paths and "thruster_fields" in settings.given:
            raise InputError("thruster_fields needs thrust_type, as package/msg/Type")
        wrench = fields.numbers(settings.thrust_fields or messages.WRENCH_FIELDS[kind])
        return lambda message: (wrench(message), None)
    if len(paths) > 1:
        return _in_order(vessel, fields.numbers(paths))
    if paths or kind.endswith("MultiArray"):
        return _in_order(vessel, fields.array(paths[0] if paths else "data"))
    if kind == "JointState":
        return _joints(vessel, settings.joint_field)
    if kind == "RCOut":
        return _channels(vessel)
    raise InputError(
        f"say where {kind} holds the thrust: set thrust_fields for X, Y and N, or thruster_fields"
        " for each thruster's command"
    )


def angle_reader(vessel: Vessel, settings: Settings) -> Callable[[Any], tuple[list[float], Slots]]:
    """For the measured angles in a JointState. A joint's name may have a namespace before it."""
    joints = [t.azimuth_joint for t in vessel.thrusters if t.azimuth]
    slots = {
        name: slot
        for slot, joint in enumerate(joints, len(vessel.thrusters))
        for name in (joint, joint + settings.thruster_angle_suffix)
    }

    @lru_cache(maxsize=8)
    def places(names: tuple[str, ...]) -> tuple[list[int], Slots]:
        known = (slots.get(name, slots.get(name.rpartition("/")[2])) for name in names)
        found = {slot: index for index, slot in enumerate(known) if slot is not None}
        return list(found.values()), tuple(found)

    def angles(message: Any) -> tuple[list[float], Slots]:
        indices, found = places(tuple(message.name[: len(message.position)]))
        return [float(message.position[index]) for index in indices], found

    return angles


def _in_order(vessel: Vessel, read: Callable[[Any], Sequence[float]]) -> Reader:
    names = vessel.command_names

    def commands(message: Any) -> Command:
        values = read(message)
        if len(values) != len(names):
            raise InputError(f"{len(values)} values came, for {', '.join(names)}")
        return values, None

    return commands


def _channels(vessel: Vessel) -> Reader:
    channels = vessel.channels
    if lacking := [name for name, n in zip(vessel.command_names, channels, strict=True) if not n]:
        raise InputError(
            f"the thrust comes as pulse widths, so the file of {vessel.name} must give the"
            f" autopilot's `channel` for {', '.join(lacking)}"
        )

    def pulses(message: Any) -> Command:
        widths = message.channels
        if len(widths) < max(channels):
            raise InputError(f"{len(widths)} outputs came, and channel {max(channels)} is needed")
        return [float(widths[channel - 1]) for channel in channels], None

    return pulses


def _joints(vessel: Vessel, joint_field: str) -> Reader:
    wanted = [(t.name, joint_field) for t in vessel.thrusters]
    wanted += [(t.azimuth_joint, "position") for t in vessel.thrusters if t.azimuth]

    def joints(message: Any) -> Command:
        index = {name: i for i, name in enumerate(message.name)}
        found = {
            slot: float(getattr(message, field)[index[name]])
            for slot, (name, field) in enumerate(wanted)
            if name in index and index[name] < len(getattr(message, field, ()))
        }
        if not found:
            expected = ", ".join(f"{field} of {name}" for name, field in wanted)
            raise InputError(f"a JointState holds none of: {expected}")
        return list(found.values()), tuple(found)

    return joints
