"""A log, streamed through the same pipeline as the node's."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.frames import Position
from dob_framework.estimation.aiding.measurement import Innovation
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.products.calm.motion import Calm
from dob_framework.products.usage import Usage
from dob_framework.replay.source import Source
from dob_framework.replay.sources import Logs, open_source
from dob_framework.settings.observer import Settings
from dob_framework.vectors import Vec, made
from dob_framework.vessel.vessel import Vessel


class Step(NamedTuple):
    """One accepted sample and its estimate, all in ROS axes."""

    estimate: Estimate
    sample: Sample
    position: Position | None
    truth: Vec | None
    stamp: int | None = None  # ns, from a bag
    frame: str = "base_link"
    world_frame: str = "odom"
    innovations: Mapping[str, Innovation] | None = None  # of the sensors in use, if asked for
    usage: Usage | None = None
    calm: Calm | None = None


class Replay:
    def __init__(self, source: Source) -> None:
        self.source, self.notes = source, source.notes
        intake = source.conditioner.intake
        self.pipeline = Pipeline(intake.vessel, intake.settings, source.conditioner)

    def steps(
        self, samples: Iterable[Sample] | None = None, innovations: bool = False
    ) -> Iterator[Step]:
        """Read the log once. `samples` are the source's own, passed through a progress bar."""
        source, estimate = self.source, self.pipeline.estimate
        intake, products = source.conditioner.intake, self.pipeline.products
        for sample in source.samples() if samples is None else samples:
            origin = (source.truth, source.stamp, source.frame, source.world_frame)
            result, heard = estimate(sample), self._heard(sample) if innovations else None
            given = (products.usage, self.pipeline.calm)
            yield made(Step, (result, sample, intake.frames.position(), *origin, heard, *given))
        self.pipeline.close()

    def _heard(self, sample: Sample) -> dict[str, Innovation]:
        latest = self.pipeline.innovations
        return {kind: each for kind, each in latest.items() if sample.hears(kind)}


@contextmanager
def open_replay(logs: Logs, vessel: Vessel, settings: Settings) -> Iterator[Replay]:
    with open_source(logs, vessel, settings, inertial=True) as source:
        yield Replay(source)
