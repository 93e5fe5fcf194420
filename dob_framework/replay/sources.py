"""Opening any log as a source, or several logs of one trip."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.csv.log import locate_columns
from dob_framework.logs.csv.recording import CsvRecording
from dob_framework.logs.exports.folder import CsvFolder
from dob_framework.logs.formats import open_recording
from dob_framework.logs.recording import Recording
from dob_framework.replay.combined import Combined
from dob_framework.replay.csv_source import CsvSource, column_mapping
from dob_framework.replay.source import Source
from dob_framework.replay.topic_source import TopicSource
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

Logs = Path | Sequence[Path]


@contextmanager
def open_source(
    logs: Logs, vessel: Vessel, settings: Settings, inertial: bool = False
) -> Iterator[Source]:
    """Unless it is `inertial`, there is one sample for each velocity, whatever the settings."""
    settings = settings if inertial else replace(settings, accelerometer=False)
    paths = [logs] if isinstance(logs, Path) else logs
    recording: Recording | None
    if len(paths) > 1:
        recording = combined = open_combined(paths, vessel, settings)
        settings = combined.settings
    elif (recording := open_recording(paths[0], bool(settings.columns))) is None:
        with closing(CsvSource(paths[0], vessel, settings)) as log:
            yield log
        return
    with recording:
        try:
            source = TopicSource(recording, vessel, settings)
        except InputError as error:
            named = str(error).startswith(tuple(map(str, paths)))
            text = str(error) if named else f"{' and '.join(map(str, paths))}: {error}"
            # What was left out of the log may be the very topic that is missed.
            raise InputError("; ".join([text, *recording.notes[:3]])) from None
        yield source


def open_combined(paths: Sequence[Path], vessel: Vessel, settings: Settings) -> Combined:
    with ExitStack() as opened:
        logs = [opened.enter_context(open_part(path, paths, vessel, settings)) for path in paths]
        combined = Combined(logs, vessel, settings)
        opened.pop_all()
    return combined


def open_part(path: Path, among: Sequence[Path], vessel: Vessel, settings: Settings) -> Recording:
    """A CSV file is a log of some of the inputs, or else the export of one topic."""
    if recording := open_recording(path):
        return recording
    columns = column_mapping(settings)
    # A mapping is for the files that have its column. If none has, each says so.
    own = {
        name: title
        for name, title in columns.items()
        if _has(path, name, title) or not any(_has(p, name, title) for p in among)
    }
    log = CsvRecording(path, own, vessel, settings)
    if not log.topics and (export := CsvFolder(path)).is_typed:
        return export
    return log


def _has(path: Path, name: str, title: str) -> bool:
    with suppress(InputError):
        return name in locate_columns(path, [name], {name: title})[1]
    return False
