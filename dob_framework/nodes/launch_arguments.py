"""From a launch file's arguments to the command lines of its processes. This needs no ROS."""

import json
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError, unknown
from dob_framework.files.paths import as_path
from dob_framework.files.section import to_flag, to_number
from dob_framework.settings.files import read_parameter_file, values_for
from dob_framework.settings.observer import Settings

OBSERVER, SIMULATOR, KEEPER = "dob_observer", "dob_simulator", "dob_station_keeper"
READY = "listening for"  # the observer logs this once it has subscribed

# What each node takes beside use_sim_time, if its launch file has such an argument.
_TAKES = {
    OBSERVER: tuple(spec.name for spec in Settings.specs()),
    SIMULATOR: ("vessel", "scenario", "speed", "seed", "lockstep", "thrust_type"),
    KEEPER: ("vessel",),
}
_DISCOVERY = 2  # s for the observer to find the player's topics
_CLOCK_RATE = 100  # Hz. A message without a stamp is timed no better than this.
_OF_LAUNCH = (  # what launch and launch_ros read themselves
    *("launch-prefix", "launch-prefix-filter", "emulate_tty", "sigterm_timeout", "sigkill_timeout"),
    *("ros_namespace", "ros_remaps", "global_params"),
)
_MISSPELT = 0.88  # how alike two names are that differ by one letter in five


def strangers(given: Iterable[str], declared: Collection[str], included: bool) -> list[InputError]:
    """The arguments that nothing reads. A parent file has its own, so there only near misses."""
    return [
        unknown("launch argument", name, declared)
        for name in given
        if name not in declared and name not in _OF_LAUNCH
        if not included or get_close_matches(name.lower(), declared, cutoff=_MISSPELT)
    ]


class LaunchArguments:
    """An empty argument counts as not given. A pair of quotes sets a parameter to nothing."""

    def __init__(self, arguments: Mapping[str, str]) -> None:
        self.typed = {name: "" if v in ('""', "''") else v for name, v in arguments.items() if v}
        self.namespace = self.typed.get("namespace", "")
        name = self.typed.get("params_file")
        self._file = as_path(name) if name else None
        self._sections = read_parameter_file(self._file) if self._file else {}

    def value(self, name: str, *nodes: str) -> Any:
        """What was typed, or else the file's value for the first of `nodes` that has one."""
        filed = (values_for(self._sections, f"{self.namespace.strip('/')}/{n}") for n in nodes)
        found = (values.get(name) for values in (self.typed, *filed))
        return next((value for value in found if value not in (None, "")), None)

    def ros_arguments(
        self, node: str, defaults: Mapping[str, object], wiring: Mapping[str, object]
    ) -> list[str]:
        """The file and what was typed override `defaults`. Nothing overrides `wiring`."""
        values = {name: v for name, v in defaults.items() if self.value(name, node) is None}
        values |= {name: self.typed[name] for name in _TAKES[node] if name in self.typed}
        for name, value in wiring.items():
            if name in _TAKES[node] and self.typed.get(name, value) != value:
                raise InputError(f"this launch file needs {name} to be {value}")
        if "use_sim_time" in self.typed:
            values["use_sim_time"] = to_flag(self.typed["use_sim_time"], "use_sim_time")
        words = ["--params-file", str(self._file)] if self._file else []
        for name, value in {**values, **wiring}.items():
            words += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        return words

    def replaying_observer(self) -> list[str]:
        return self.ros_arguments(OBSERVER, {"use_sim_time": True}, {})

    def player(self) -> list[str]:
        bag = as_path(self.typed.get("bag", ""))
        if "bag" not in self.typed or not bag.exists():
            raise InputError(
                f"cannot play bag:={self.typed.get('bag', '')}: no such file or folder"
            )
        rate = to_number(self.typed.get("rate", 1.0), "rate", 1e-3, 1e3)
        command = ["ros2", "bag", "play", str(bag), "--rate", str(rate), "--delay", str(_DISCOVERY)]
        return command if _has_clock(bag) else [*command, "--clock", str(_CLOCK_RATE)]


def _has_clock(path: Path) -> bool:
    """A simulator's bag has its own /clock, which a second one would contradict."""
    try:
        from dob_framework.logs.bag.reader import Bag

        with Bag(path) as bag:
            return "/clock" in bag.topics and bag.topics["/clock"].count > 0
    except (ImportError, InputError):  # the player may still know how to read it
        return False
