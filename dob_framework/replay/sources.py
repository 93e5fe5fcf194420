"""Opening any log as a source."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.formats import open_recording
from dob_framework.replay.csv_source import CsvSource
from dob_framework.replay.source import Source
from dob_framework.replay.topic_source import TopicSource
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


@contextmanager
def open_source(
    path: Path, vessel: Vessel, settings: Settings, inertial: bool = False
) -> Iterator[Source]:
    """Unless it is `inertial`, there is one sample for each velocity, whatever the settings."""
    settings = settings if inertial else replace(settings, accelerometer=False)
    recording = open_recording(path, bool(settings.columns))
    if recording is None:
        with closing(CsvSource(path, vessel, settings)) as log:
            yield log
        return
    with recording:
        try:
            source = TopicSource(recording, vessel, settings)
        except InputError as error:
            text = str(error) if str(error).startswith(str(path)) else f"{path}: {error}"
            # What was left out of the log may be the very topic that is missed.
            raise InputError("; ".join([text, *recording.notes[:3]])) from None
        yield source
