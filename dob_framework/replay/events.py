"""Writing the events of a replay as CSV."""

import csv
from collections.abc import Iterator
from pathlib import Path

from dob_framework.files.atomic import atomic
from dob_framework.monitoring.events.event import Event
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step

_FORMULA = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet would run a name that starts so


def noted(steps: Iterator[Step], pipeline: Pipeline, output: Path) -> Iterator[Step]:
    """The same steps. When they end, the file is written, with more than the pipeline keeps."""
    heard: list[Event] = []
    pipeline.detector.listeners.append(heard.append)
    yield from steps
    events = [each for each in heard if each.end is not None] + pipeline.detector.in_force
    with atomic(output) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(Event._fields)
        for event in sorted(events, key=lambda each: each.t):
            t, end, kind, name, *numbers = event.in_axes(pipeline.settings.marine_in_files)
            name = "'" * name.startswith(_FORMULA) + name
            sizes = ("" if each is None else f"{each:.6g}" for each in numbers)
            writer.writerow((t, end, kind, name, *sizes))
