"""What one reading of a log found."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dob_framework.inspection.cadence import Cadence
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.probe import Probe
from dob_framework.inspection.thinned import Thinned


class Entry(NamedTuple):
    """A topic with its type, or a column with the name that it is read as."""

    name: str
    meaning: str
    values: int
    cadence: Cadence | None = None  # of a topic's recorded times


class Stream:
    """The stamps of one of the observer's inputs."""

    def __init__(self, role: str) -> None:
        self.role = role
        self.cadence = Cadence()
        self.zeros = 0
        self.offsets = Thinned(1, 1000)  # s, a header's stamp less its recorded time


@dataclass
class Survey:
    bag: bool
    total: int  # messages or rows
    entries: list[Entry]
    notes: list[str]
    probe: Probe
    choices: dict[str, str] = field(default_factory=dict)  # what replay reads, by role
    streams: dict[str, Stream] = field(default_factory=dict)  # by topic or role
    faults: list[Finding] = field(default_factory=list)  # met while reading
