"""Where readings go."""

from typing import Protocol

from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import Vec


class Sink(Protocol):
    """The conditioner, or the probe of `dob info`."""

    intake: Intake
    sample: Sample | None

    def restart_clock(self) -> None: ...

    def add_velocity(self, t: float, twist: Vec) -> Sample | None: ...

    def add_position(self, t: float, antenna: Position | None) -> Sample | None: ...

    def add_inertial(
        self, t: float, force: Vec, attitude: Attitude, marine: bool
    ) -> Sample | None: ...
