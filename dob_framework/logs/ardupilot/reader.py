"""Telling an ArduPilot log by its first bytes or its name, and opening it."""

import re
from pathlib import Path

from dob_framework.logs.ardupilot.dataflash import DataFlashLog
from dob_framework.logs.ardupilot.log import ArduPilotLog
from dob_framework.logs.ardupilot.telemetry import TelemetryLog
from dob_framework.logs.recording import Recording

_STARTS = (
    (re.compile(rb"\xa3\x95\x80"), DataFlashLog),  # the record that defines a format
    (re.compile(rb"\x00[\x04-\x0f].{6}[\xfd\xfe]", re.DOTALL), TelemetryLog),  # Unix time in µs
)
_SUFFIXES = {".bin": DataFlashLog, ".tlog": TelemetryLog}


def is_ardupilot_log(path: Path) -> bool:
    return _format(path) is not None


def open_ardupilot_log(path: Path) -> Recording:
    return (_format(path) or DataFlashLog)(path)


def _format(path: Path) -> type[ArduPilotLog] | None:
    """Only a regular file can be one: it is read several times."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError:
        return None
    for start, reader in _STARTS:
        if start.match(head):
            return reader
    is_text = head and not re.search(rb"[\x00-\x08\xff]", head)
    return None if is_text else _SUFFIXES.get(path.suffix.lower())
