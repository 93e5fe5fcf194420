"""Telling which kind of log a path is."""

from collections.abc import Callable
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.paths import as_path, disk_errors
from dob_framework.logs.ardupilot.reader import is_ardupilot_log, open_ardupilot_log
from dob_framework.logs.bag.reader import Bag, is_bag
from dob_framework.logs.exports.folder import CsvFolder, is_csv_folder
from dob_framework.logs.exports.foxglove import Foxglove, is_foxglove
from dob_framework.logs.exports.plotjuggler import PlotJuggler, is_plotjuggler
from dob_framework.logs.nmea.reader import NmeaLog
from dob_framework.logs.nmea.sentences import is_nmea
from dob_framework.logs.px4.ulog import ULog, is_ulog
from dob_framework.logs.recording import Recording
from dob_framework.logs.unusable import refuse_if_known

# The first test that a path passes chooses its reader.
_FORMATS: tuple[tuple[Callable[[Path], bool], Callable[[Path], Recording]], ...] = (
    (is_bag, Bag),
    (is_ulog, ULog),
    (is_ardupilot_log, open_ardupilot_log),
    (is_csv_folder, CsvFolder),
    (is_plotjuggler, PlotJuggler),
    (is_foxglove, Foxglove),
    (is_nmea, NmeaLog),
)


def open_recording(path: Path, mapped: bool = False) -> Recording | None:
    """None for anything else, which is read as a CSV log with one row for each sample.

    So is PlotJuggler's export, or a table that holds NMEA, if the user has `mapped` its columns.
    """
    path = as_path(path)
    if not path.exists():
        raise InputError(f"cannot read {path}: no such file or folder")
    with disk_errors("read", path):
        reader = next((reader for fits, reader in _FORMATS if fits(path)), None)
        if reader is None:
            refuse_if_known(path)
        as_table = mapped and reader in (PlotJuggler, NmeaLog)
        return None if reader is None or as_table else reader(path)
