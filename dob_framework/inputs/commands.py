"""Reading thrust out of a message: a wrench, or a command for each thruster."""

from collections.abc import Callable, Sequence
from typing import Any

from dob_framework.conditioning.thrust import Slots
from dob_framework.errors import InputError
from dob_framework.inputs import messages
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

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
