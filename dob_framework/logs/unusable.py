"""Formats that boats record and we cannot use, each with what it lacks."""

import re
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.logs.csv.lines import head_of

_TO_0183 = "convert it to NMEA 0183"
_CAN = rf"NMEA 2000 frames, which are not decoded; {_TO_0183}"
_TRACK = "track, which has neither a heading nor thrust; give the log that it was made from"
_AS_CSV = "does not say which of its columns are the inputs; save them as CSV"

_BINARY = (
    (rb"ULogEnc", "an encrypted PX4 log, which needs its key; decrypt it to a .ulg file"),
    (rb"PAR1", f"a Parquet file, which {_AS_CSV}"),
    (rb"MATLAB \d", f"a MATLAB file, which {_AS_CSV}"),
    (rb"\x89HDF", f"an HDF5 file, which {_AS_CSV}"),
    (rb"\xb5\x62[\x01-\x28]", f"in u-blox's binary protocol, which is not decoded; {_TO_0183}"),
    (rb"\$@.{4}.[\x00-\x0f]", f"in Septentrio's binary format, which is not decoded; {_TO_0183}"),
)
_TEXT = (
    (r"\A(\d{4}-\d\d-\d\d[-T ][\d:.]+Z?,[0-7],\d{5,6}(,\d{1,3}){3}(,[\da-f]{2})+\n){2}", _CAN),
    (r"\A\s*(\([\d.]+\)\s+)?v?can\d\s+[\dA-F]{8}\b|\A[\d:.]{12} [RT] [\dA-F]{8} ", _CAN),
    (r"\A\s*<(?s:.*?)\bgpx\b", f"a GPX {_TRACK}"),
    (r"\A\s*<(?s:.*?)\bkml\b", f"a KML {_TRACK}"),
    (r'\A(\d+;I;)?\{.*"updates"', f"in Signal K's JSON, which is not decoded; {_TO_0183}"),
    (r"\AFMT, ?128, ?89", "an ArduPilot log as text; give the .bin file that it was made from"),
)


def refuse_if_known(path: Path) -> None:
    if not path.is_file():
        return
    text = head_of(path)
    with path.open("rb") as file:
        start = file.read(16)
    found = [what for sign, what in _BINARY if re.match(sign, start, re.DOTALL)]
    found += [what for sign, what in _TEXT if re.search(sign, text)]
    if found:
        verb = "holds" if found[0] is _CAN else "is"
        raise InputError(f"{path} {verb} {found[0]}")
