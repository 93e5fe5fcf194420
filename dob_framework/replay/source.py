"""What every log gives to a replay: a stream of conditioned samples."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from dob_framework.conditioning.conditioner import Conditioner, Sample
from dob_framework.vectors import Vec


class Source(ABC):
    """Between samples, the attributes below describe the latest one."""

    conditioner: Conditioner
    notes: list[str]  # about the file; complete once `samples` has ended
    has_anemometer: bool
    choice = ""  # what it reads, where it had to choose
    truth: Vec | None = None
    stamp: int | None = None  # ns, from a recording of topics
    frame: str
    world_frame: str

    @property
    @abstractmethod
    def progress(self) -> float:
        """From 0 to 1."""

    @abstractmethod
    def samples(self) -> Iterator[Sample]:
        """Read the log once."""
