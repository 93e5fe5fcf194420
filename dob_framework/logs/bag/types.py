"""Turning payloads into messages, with the bag's own definitions or the standard ones."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from dob_framework.errors import InputError
from dob_framework.logs.bag.storage.base import Channel

_standard = cache(get_typestore)

# Humble's SQLite bags store no definitions, so those that the presets need are kept here.
_STACK_TYPES = {
    "mavros_msgs/msg/RCOut": ["uint16[] channels"],
    "stonefish_ros2/msg/ThrusterState": [
        f"float64[] {field}" for field in ("setpoint", "rpm", "thrust", "torque")
    ],
    "marine_acoustic_msgs/msg/Dvl": [
        *("uint8 velocity_mode", "uint8 dvl_type", "geometry_msgs/Vector3 velocity"),
        *("float64[9] velocity_covar", "float64 altitude", "float64 course_gnd"),
        *("float64 speed_gnd", "uint8 num_good_beams", "float32 sound_speed"),
        *("bool beam_ranges_valid", "bool beam_velocities_valid"),
        *("geometry_msgs/Vector3[4] beam_unit_vec", "float64[4] range", "float32[4] range_covar"),
        *(f"float32[4] beam_{field}" for field in ("quality", "velocity", "velocity_covar")),
    ],
}


def full_type(name: str) -> str:
    """Spell "pkg/Name" as "pkg/msg/Name"."""
    return name.replace("/", "/msg/") if name.count("/") == 1 else name


@lru_cache(maxsize=64)  # rosbags compiles code for each, and a log is opened more than once
def _from_definition(name: str, definition: str) -> Typestore:
    # A store for each type, since one bag can hold two versions of a nested type.
    store = get_typestore(Stores.EMPTY)
    parts = re.split(r"^=+\nIDL: .*\n", definition, flags=re.MULTILINE)
    if len(parts) == 1:
        store.register(get_types_from_msg(definition, name))
    else:
        types = {}
        for part in filter(str.strip, parts):
            types.update(get_types_from_idl(re.sub(r"(?m)^\s*#.*", "", part)))
        store.register(types)
    store.get_msgdef(name)
    return store


def _store(channel: Channel, name: str) -> Typestore:
    cause = "the bag stores no definition of it"
    if channel.definition.strip():
        try:
            return _from_definition(name, channel.definition)
        except Exception:  # rosbags generates and runs code, which fails in many ways
            cause = "the bag's definition of it cannot be read"
    ros1 = channel.encoding == "ros1"
    for release in [Stores.ROS1_NOETIC] if ros1 else [Stores.ROS2_HUMBLE, Stores.LATEST]:
        if name in _standard(release).types:
            return _standard(release)
    if name in _STACK_TYPES and not ros1:
        store = get_typestore(Stores.ROS2_HUMBLE)
        fields = ["std_msgs/Header header", *_STACK_TYPES[name]]
        store.register(get_types_from_msg("\n".join(fields), name))
        return store
    raise InputError(f"cannot decode {channel.topic}: {name} is not a standard type, and {cause}")


def make_decoder(channel: Channel) -> Callable[[bytes], Any]:
    topic, name = channel.topic, full_type(channel.type)
    if channel.encoding not in ("cdr", "ros1"):
        raise InputError(f"cannot decode {topic}: it is {channel.encoding!r}, not CDR or ROS 1")
    store = _store(channel, name)
    deserialize = store.deserialize_ros1 if channel.encoding == "ros1" else store.deserialize_cdr

    def decode(payload: bytes) -> Any:
        try:
            return deserialize(payload, name)
        except Exception:  # as above
            raise InputError(f"a message on {topic} is not a valid {name}") from None

    return decode
