"""Units in column headers, and their factors to SI."""

import math
import re
import unicodedata

from dob_framework.errors import InputError, shown

_DEGREE = math.pi / 180
_KNOT = 1852 / 3600

_TIME = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "d": 86400.0}
_LENGTH = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "ft": 0.3048}
_SPEED = {"m/s": 1.0, "mm/s": 1e-3, "cm/s": 1e-2, "km/h": 1 / 3.6, "kn": _KNOT, "ft/s": 0.3048}
_ANGLE = {"rad": 1.0, "deg": _DEGREE}
_RATE = {"rad/s": 1.0, "deg/s": _DEGREE, "deg/min": _DEGREE / 60}
_ACCELERATION = {"m/s2": 1.0, "cm/s2": 1e-2, "ft/s2": 0.3048, "g": 9.80665, "mg": 9.80665e-3}
_FORCE = {"N": 1.0, "kN": 1e3, "kgf": 9.80665, "lbf": 4.4482216152605}
_MOMENT = {"Nm": 1.0, "kNm": 1e3, "kgfm": 9.80665}
# A thruster's curve is written in the unit of its command, so these stay as they are.
_COMMAND = _FORCE | dict.fromkeys(("rpm", "rps", "rad/s", "Hz", "%", "pwm", "us", "V", "A"), 1.0)

_UNITS = {
    "t": _TIME,
    "u": _SPEED,
    "v": _SPEED,
    "wind_speed": _SPEED,
    **dict.fromkeys(("r", "p", "q"), _RATE),
    **dict.fromkeys(("psi", "roll", "pitch"), _ANGLE),
    **dict.fromkeys(("ax", "ay", "az"), _ACCELERATION),
    "x": _LENGTH,
    "y": _LENGTH,
    **dict.fromkeys(("tau_x", "tau_y", "true_x", "true_y"), _FORCE),
    **dict.fromkeys(("tau_n", "true_n"), _MOMENT),
}
_SPELLINGS = {
    "s": "sec secs second seconds",
    "ms": "msec millis millisecond milliseconds",
    "us": "μs usec microsecond microseconds",
    "ns": "nsec nanosecond nanoseconds",
    "min": "mins minute minutes",
    "h": "hr hour hours",
    "d": "day days",
    "m": "meter meters metre metres",
    "m/s": "mps ms-1",
    "m/s2": "m/s/s ms-2 mps2 m/sec2",
    "km/h": "kph kmh",
    "kn": "kt kts knot knots",
    "rad": "radian radians",
    "deg": "degree degrees degs",
    "rad/s": "rads-1",
    "deg/s": "dps degs-1",
    "n": "newton newtons",
    "%": "percent pct",
    "rpm": "1/min r/min rev/min",
    "rps": "1/s rev/s",
}
_ALIASES = {alias: unit for unit, aliases in _SPELLINGS.items() for alias in aliases.split()}


def split_unit(text: str) -> tuple[str, str]:
    """Part "r [deg/s]" or "r (deg/s)" into name and unit."""
    match = re.search(r"\[([^\[\]]*)\]$|\(([^()]*)\)$", text.strip())
    if not match:
        return text.strip(), ""
    return text.strip()[: match.start()].strip(), (match[1] or match[2] or "").strip()


def _spell(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", unit)).lower()
    unit = re.sub(r"[\s*·⋅.^]", "", unit).replace("\u2212", "-")
    unit = re.sub(r"(?<=n)[-_]m$", "m", _ALIASES.get(unit, unit))
    return "/".join(_ALIASES.get(part, part) for part in unit.split("/"))


def is_unit(text: str) -> bool:
    spelt = _spell(text)
    return any(spelt == unit.lower() for table in (*_UNITS.values(), _COMMAND) for unit in table)


def factor(name: str, unit: str) -> float:
    """Return what a value of the column `name` in `unit` is multiplied by."""
    if unit in ("", "-", "1"):
        return 1.0
    table = _UNITS.get(name, _ANGLE if name.endswith("_angle") else _COMMAND)
    spelt = _spell(unit)
    for known, value in table.items():
        if known.lower() == spelt:
            return value
    raise InputError(f"unknown unit {shown(unit)} for {name}; known are {', '.join(table)}")
