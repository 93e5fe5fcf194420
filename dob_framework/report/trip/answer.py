"""An answer of the summary, and all that it may draw on."""

from collections.abc import Sequence
from typing import NamedTuple

from dob_framework.monitoring.monitor import Monitor
from dob_framework.report.trip.events import Placed
from dob_framework.report.trip.record import Record

WELL_COVERED = 0.9  # of the trip's time


class Answer(NamedTuple):
    headline: str
    detail: str
    doubtful: bool = False


class Trip(NamedTuple):
    record: Record
    events: Sequence[Placed]
    warnings: int
    learns: bool
    monitor: Monitor
