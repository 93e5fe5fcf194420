"""The file in which `learn` keeps what it knows of a vessel from one trip to the next.

It holds the evidence and not the belief, so that a next trip adds to it as a further part of the
same one would. The current and the mean wind are left out, since they will be others.
"""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic
from dob_framework.files.paths import disk_errors
from dob_framework.files.text import open_text
from dob_framework.learning.fitting.air import AXIS, Sail
from dob_framework.learning.fitting.fit import Knowledge
from dob_framework.learning.fitting.windows import Array
from dob_framework.settings.observer import Settings
from dob_framework.vessel.thrusters import Thruster
from dob_framework.vessel.vessel import Vessel

_KIND, _FORMAT = "dob_framework memory", 1
_LONGEST = 10_000_000  # characters: a hundred thrusters take a third of that
_BEYOND = 1e4  # a command that stands in for a limit that the file does not give

Identity = dict[str, Any]


def identity(vessel: Vessel, settings: Settings) -> Identity:
    """What the learnt values are measured against. Stored files depend on these very entries."""
    gain, lag = vessel.calibration.gain, vessel.calibration.lag
    return {
        "name": vessel.name,
        "length": [vessel.length],
        "hull": list(vessel.hull.values),
        "calibration": [*gain, lag, vessel.calibration.delay, vessel.calibration.yaw],
        "thrusters": [number for thruster in vessel.thrusters for number in _marks(thruster)],
        "commands": "thrusters" if settings.reads_thrusters else "wrench",
        "thruster_unit": settings.thruster_unit,
        "thrust_scale": list(settings.thrust_scale),
        "velocity_scale": list(settings.velocity_scale),
    }


def _marks(thruster: Thruster) -> list[float]:
    commands = np.linspace(max(thruster.min, -_BEYOND), min(thruster.max, _BEYOND), 4).tolist()
    lag = thruster.lag + thruster.trim.lag
    return [thruster.x, thruster.y, thruster.angle, lag, *map(thruster.push, commands)]


def write_memory(path: Path, owner: Identity, knowledge: Knowledge) -> None:
    information, pull, excited, sail = knowledge
    content = {
        "kind": _KIND,
        "format": _FORMAT,
        "vessel": owner,
        "information": information.tolist(),
        "pull": pull.tolist(),
        "excited": excited.astype(int).tolist(),
        "wind": sail and [sail.mean.tolist(), sail.spread.tolist()],
    }
    entries = (content | {"checksum": _checksum(content)}).items()
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries)
    with atomic(path) as scratch:
        scratch.write_text(f"{{\n{lines}\n}}\n", "utf-8")


def read_memory(path: Path, owner: Identity, blank: Knowledge) -> Knowledge | None:
    """None if there is no file yet. `blank` gives the shapes."""
    with disk_errors("read", path):
        if not path.exists():
            return None
        if not path.is_file():
            raise InputError(f"{path} is not a plain file")
        with open_text(path) as file:
            text = file.read(_LONGEST)
    try:
        return _knowledge(json.loads(text), path, owner, blank)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        raise InputError(f"{path} is damaged, or is no memory file") from None


def _knowledge(content: Any, path: Path, owner: Identity, blank: Knowledge) -> Knowledge:
    if content["kind"] != _KIND:
        raise ValueError
    if content["format"] > _FORMAT:
        raise InputError(
            f"{path} has format {content['format']:g}, which needs a newer dob_framework"
        )
    if content.pop("checksum") != _checksum(content):
        raise ValueError
    for key, ours in owner.items():
        if not _same(content["vessel"][key], ours):
            name = content["vessel"]["name"]
            raise InputError(f"{path} belongs to another vessel, {name!r}: it differs in its {key}")
    information, pull, excited = (
        _array(content[key], getattr(blank, key).shape)
        for key in ("information", "pull", "excited")
    )
    sail = Sail(*_array(content["wind"], (2, len(AXIS)))) if content["wind"] else None
    return Knowledge(information, pull, excited > 0, sail)


def _same(stored: Any, ours: Any) -> bool:
    if isinstance(ours, str):
        return bool(stored == ours)
    return len(stored) == len(ours) and bool(np.allclose(stored, ours, 1e-6, 1e-9))


def _array(numbers: Any, shape: tuple[int, ...]) -> Array:
    array = np.array(numbers, float)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError
    return array


def _checksum(content: Any) -> str:
    """Of the values, so that it survives a change of layout or of line ends."""
    plain = json.loads(json.dumps(content), parse_int=float)
    return f"{zlib.crc32(json.dumps(plain, sort_keys=True).encode()):08x}"
