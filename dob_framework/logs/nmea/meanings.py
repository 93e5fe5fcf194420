"""What each sentence says, in SI units. Angles and rates are clockwise, as they are sent."""

import datetime
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.logs.translated import DAY

_KNOT = 1852 / 3600
_SPEEDS = {"N": _KNOT, "K": 1 / 3.6, "M": 1.0, "S": 0.44704}
_NO_MEASUREMENT = ("N", "V", "E", "M")  # modes: none, void, dead reckoning and entered by hand
# From GGA's quality to NavSatFix's status. 8 is a simulator's.
_STATUS = {1: 0, 2: 1, 3: 0, 4: 2, 5: 1, 8: 0, 9: 1}
_EPOCH = datetime.date(1970, 1, 1)

Values = tuple[float, ...]


class Meaning(NamedTuple):
    """`readings` are by topic, and hold only what was measured."""

    readings: dict[str, Values]
    time: int | None = None  # ns since midnight UTC
    midnight: int | None = None  # in Unix time
    variation: float = math.nan  # of the compass, to the east
    fixed: bool | None = None  # whether the receiver has a fix, if the sentence tells


def _number(value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        return math.nan
    return number if abs(number) < 1e6 else math.nan


def _angle(value: Any, side: str = "E") -> float:
    degrees = _number(value) * {"E": 1, "W": -1}.get(side, math.nan)
    return math.radians(degrees) if abs(degrees) <= 360 else math.nan


def _cell(fields: Any, index: int) -> str:
    """For the fields that later versions of the standard added."""
    return str(fields.data[index]).strip() if index < len(fields.data) else ""


def _time(fields: Any) -> int | None:
    t = fields.timestamp
    if not isinstance(t, datetime.time):
        return None
    return ((t.hour * 60 + t.minute) * 60 + t.second) * 10**9 + round(t.microsecond, -1) * 1000


def _midnight(day: Any) -> int | None:
    known = isinstance(day, datetime.date) and _EPOCH.year < day.year < 2200
    return (day.toordinal() - _EPOCH.toordinal()) * DAY if known else None


def _measured(**readings: Values) -> dict[str, Values]:
    """Those whose first value is there."""
    return {n.replace("_", "/"): v for n, v in readings.items() if math.isfinite(v[0])}


def _fix(fields: Any, topic: str, status: int | None, **readings: Values) -> Meaning:
    """A receiver without a fix may not know the time either."""
    try:
        place = (fields.latitude, fields.longitude) if fields.lat and fields.lon else None
    except (ValueError, AttributeError):  # which of them depends on pynmea2's version
        place = None
    if status is None:
        return Meaning({}, fixed=False)
    if place and fields.lat_dir in ("N", "S") and fields.lon_dir in ("E", "W"):
        readings[topic] = (*place, status)
    return Meaning(_measured(**readings), _time(fields), fixed=True)


def _rmc(f: Any) -> Meaning:
    if f.status != "A" or _cell(f, 11) in _NO_MEASUREMENT:
        return _fix(f, "", None)
    meaning = _fix(
        f, "RMC_position", 0, RMC=(_number(f.spd_over_grnd) * _KNOT, _angle(f.true_course))
    )
    variation = _angle(f.mag_variation, f.mag_var_dir)
    return meaning._replace(midnight=_midnight(f.datestamp), variation=variation)


def _gll(f: Any) -> Meaning:
    if not f.status:  # the oldest form has no time either
        return Meaning({})
    return _fix(f, "GLL", 0 if f.status == "A" and _cell(f, 6) not in _NO_MEASUREMENT else None)


def _zda(f: Any) -> Meaning:
    try:
        day = datetime.date(f.year + 2000 * (f.year < 100), f.month, f.day)
    except (TypeError, ValueError, OverflowError):
        day = None
    return Meaning({}, _time(f), _midnight(day))


def _speed(knots: Any, km_per_hour: Any) -> float:
    """From the one that is written more finely."""
    written = [(knots, _KNOT), (km_per_hour, _SPEEDS["K"])]
    steps = [
        (unit / 10 ** len(str(value).partition(".")[2]), _number(value) * unit)
        for value, unit in written
        if math.isfinite(_number(value))
    ]
    return min(steps)[1] if steps else math.nan


def _vtg(f: Any) -> Meaning:
    if _cell(f, 8) in _NO_MEASUREMENT or f.true_track_sym not in ("T", ""):
        return Meaning({})
    return Meaning(_measured(VTG=(_speed(_cell(f, 4), _cell(f, 6)), _angle(f.true_track))))


def _hdg(f: Any) -> Meaning:
    deviation = _angle(f.deviation, f.dev_dir) if f.deviation else 0.0
    readings = _measured(HDG=(_angle(f.heading) + deviation,))
    return Meaning(readings, variation=_angle(f.variation, f.var_dir))


def _ths(f: Any) -> Meaning:
    return Meaning({} if f.mode in _NO_MEASUREMENT else _measured(THS=(_angle(f.heading),)))


def _rot(f: Any) -> Meaning:
    rate = math.radians(_number(f.rate_of_turn)) / 60
    return Meaning({} if _cell(f, 1) == "V" else _measured(ROT=(rate,)))


def _mwv(f: Any) -> Meaning:
    """A true wind is worked out by an instrument, from a speed that we do not know."""
    speed = _number(f.wind_speed) * _SPEEDS.get(f.wind_speed_units, math.nan)
    air = (*from_bearing(speed, _angle(f.wind_angle)), 0.0)
    topic = {"R": "MWV", "T": "MWV_true"}.get(f.reference)
    return Meaning(_measured(**{topic: air}) if topic and f.status != "V" else {})


def _vhw(f: Any) -> Meaning:
    speed = _speed(_cell(f, 4), _cell(f, 6))
    return Meaning(_measured(VHW=(speed,), VHW_heading=(_angle(f.heading_true),)))


MEANINGS: dict[str, Callable[[Any], Meaning]] = {
    "RMC": _rmc,
    "GGA": lambda f: _fix(f, "GGA", _STATUS.get(f.gps_qual)),
    "GLL": _gll,
    "ZDA": _zda,
    "VTG": _vtg,
    "HDT": lambda f: Meaning(_measured(HDT=(_angle(f.heading),))),
    "THS": _ths,
    "HDG": _hdg,
    "HDM": lambda f: Meaning(_measured(HDM=(_angle(f.heading),))),
    "ROT": _rot,
    "MWV": _mwv,
    "VHW": _vhw,
}
