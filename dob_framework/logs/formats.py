"""Telling which kind of log a path is."""

from collections.abc import Callable
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.ardupilot.reader import is_ardupilot_log, open_ardupilot_log
from dob_framework.logs.bag.reader import Bag, is_bag
from dob_framework.logs.exports.folder import CsvFolder, is_csv_folder
from dob_framework.logs.exports.foxglove import Foxglove, is_foxglove
from dob_framework.logs.exports.plotjuggler import PlotJuggler, is_plotjuggler
from dob_framework.logs.recording import Recording
from dob_framework.logs.unusable import refuse_if_known

# The first test that a path passes chooses its reader.
_FORMATS: tuple[tuple[Callable[[Path], bool], Callable[[Path], Recording]], ...] = (
    (is_bag, Bag),
    (is_ardupilot_log, open_ardupilot_log),
    (is_csv_folder, CsvFolder),
    (is_plotjuggler, PlotJuggler),
    (is_foxglove, Foxglove),
)


def open_recording(path: Path, mapped: bool = False) -> Recording | None:
    """None for anything else, which is read as a CSV log with one row for each sample.

    So is PlotJuggler's export, if the user has `mapped` its columns by hand.
    """
    if not path.exists():
        raise InputError(f"cannot read {path}: no such file or folder")
    reader = next((reader for fits, reader in _FORMATS if fits(path)), None)
    if reader is None:
        refuse_if_known(path)
    return None if reader is None or (mapped and reader is PlotJuggler) else reader(path)
