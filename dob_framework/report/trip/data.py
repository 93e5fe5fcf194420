"""The buckets in the form that the page's script reads."""

import base64
import json
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dob_framework.report.trip.buckets import Rows
from dob_framework.report.trip.events import Placed
from dob_framework.report.trip.record import ANGLES, CHANNELS, EARLY, PLACES, Record
from dob_framework.report.trip.timeline import CLOCK_JUMP, GAP

_DWARFED = 3.0  # under waves this many times its size, the slow part needs a plot of its own


def _packed(values: NDArray[np.generic], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def plot_data(record: Record, rows: Rows, events: Sequence[Placed], smoothed: bool) -> str:
    """JSON that is safe inside a script element. Arrays are little-endian, in base64."""
    channels = {}
    for name, low, high in zip(CHANNELS, rows.low.T, rows.high.T, strict=True):
        if np.isfinite(low).any():
            same = np.array_equal(low, high, equal_nan=True)
            channels[name] = [_packed(values, "<f4") for values in ([low] if same else [low, high])]
    if smoothed or not record.hindsight:  # it is the whole force over again
        channels.pop("laterSize", None)
    marks = [
        {"kind": "event", "name": e.name, "from": e.start, "to": e.end if e.lasts else e.start}
        for e in events
    ]
    if (worst := record.push.whole).peak > 0:
        t = worst.at["t"]
        marks.insert(0, {"kind": "worst", "name": "worst push", "from": t, "to": t})
    first = dict(zip((*PLACES, *ANGLES), rows.first.T, strict=True))
    for name in ANGLES:
        if np.isfinite(first[name]).any():
            channels[name] = [_packed(first[name], "<f4")]
    # Times and positions may be far from zero, so they keep all their digits.
    exact = {"start": rows.start, "end": rows.end, **{name: first[name] for name in PLACES}}
    data = {
        "inHours": record.in_hours,
        "byCompass": record.push.by_compass,
        "slowIsDwarfed": record.push.whole.peak > _DWARFED * record.push.slow.peak,
        "marks": marks,
        "width": record.buckets.width,
        "flags": _packed(rows.flags, "<u4"),
        "gap": GAP,
        "clockJump": CLOCK_JUMP,
        "early": EARLY,
        "causes": list(record.causes.items()),
        "channels": channels,
        "exact": {n: _packed(v, "<f8") for n, v in exact.items() if np.isfinite(v).any()},
    }
    return json.dumps(data).replace("<", "\\u003c")
