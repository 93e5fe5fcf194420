"""Commands that are the pulse widths of an autopilot's servo outputs, in µs."""

from dataclasses import dataclass
from itertools import pairwise

from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_flag
from dob_framework.vessel.curves import Curve, Table, interpolate

KEYS = ("neutral", "dead_band", "reversed")

# ArduPilot reports 0 for an output with no pulse, and MAVLink marks an unused one with UINT16_MAX.
OFF = (0.0, 65535.0)

_USUAL = (1100.0, 1500.0, 1900.0)  # ArduPilot's default least, trim and most
_PLAUSIBLE = (800.0, 2200.0)  # what an autopilot may send, however narrow the file's range is
_POSSIBLE = (400.0, 2600.0)  # what a file may state: the widest servos take 500 to 2500
_SLACK = 40.0  # by which a trim may shift a table against the autopilot's own limits
_MOST_CHANNELS = 32


def plausible(low: float, high: float) -> tuple[float, float]:
    """The pulse widths that are believed of an output that works from `low` to `high`."""
    return min(low, _PLAUSIBLE[0]), max(high, _PLAUSIBLE[1])


def unmistakable(curve: Curve, low: float, high: float) -> tuple[float, float]:
    """The plausible widths, less those well below `low` if that gives thrust.

    Such a pulse is either full thrust, or a disarmed output whose motor stands: PX4 may send 900 µs
    then. The width alone cannot tell which.
    """
    least, most = plausible(low, high)
    return max(least, low - _SLACK) if curve.force(low) else least, most


@dataclass(frozen=True)
class ThrottleCurve(Curve):
    """A polynomial in the throttle, which is 0 at the dead band's edge and ±1 at the limits."""

    throttle: Table = ()  # from the pulse width

    def force(self, n: float) -> float:
        return super().force(interpolate(self.throttle, n))


def read_channel(section: Section, key: str) -> int:
    channel = section.number(key, 0, 1, _MOST_CHANNELS)
    if channel != int(channel):
        raise InputError(f"{section.name(key)} must be a whole number, not {channel:g}")
    return int(channel)


def check_widths(table: Table, name: str) -> None:
    if table[0][0] < _POSSIBLE[0] or table[-1][0] > _POSSIBLE[1]:
        raise InputError(f"the first column of {name} must be pulse widths in µs, such as 1500")


def read_pulse_curve(section: Section, curve: Curve) -> tuple[Curve, float, float, float]:
    """Return the curve over the pulse width as it is sent, then the least, neutral and most."""
    if "curve" not in section:
        raise InputError(f"{section.name('curve')} is missing: a pulse width is not newtons")
    sign = -1.0 if to_flag(section.raw("reversed", False), section.name("reversed")) else 1.0
    band = section.number("dead_band", 0.0, 0.0)
    low, neutral, high = _USUAL
    table = curve.table
    if table:
        check_widths(table, section.name("curve.table"))
        neutral = centre = _zero_of(table, section.name("curve.table"))
        if sign < 0 and not (table[0][1] and table[-1][1]):  # it runs one way, from the other end
            neutral = table[0][0] + table[-1][0] - centre
    neutral = section.number("neutral", neutral, *_POSSIBLE)
    if table:
        table = tuple(sorted((neutral + sign * (width - centre), f) for width, f in table))
        low, high = table[0][0], table[-1][0]
    low, high = section.number("min", low, *_POSSIBLE), section.number("max", high, *_POSSIBLE)
    if table:  # beyond its table, a thruster gives no more
        low, high = max(low, table[0][0]), min(high, table[-1][0])
    if not low <= neutral <= high or low == high:
        raise InputError(f"{section.name('min')} and max must lie about neutral, {neutral:g} µs")
    if low >= neutral - band and high <= neutral + band:
        raise InputError(f"{section.name('dead_band')} leaves no pulse width that gives thrust")
    if table:
        return Curve(table=_silenced(table, neutral, band) if band else table), low, neutral, high
    throttle = _silenced(((low, -sign), (high, sign)), neutral, band)
    return ThrottleCurve(curve.ahead, curve.astern, (), throttle), low, neutral, high


def _zero_of(table: Table, name: str) -> float:
    """The middle of the pulse widths that give no force."""
    zeros = [width for width, force in table if not force]
    zeros += [a - f * (b - a) / (g - f) for (a, f), (b, g) in pairwise(table) if f * g < 0]
    if not zeros:
        raise InputError(f"{name} must reach 0 newtons, at the pulse width that stops the thruster")
    centre = (min(zeros) + max(zeros)) / 2
    if abs(interpolate(table, centre)) > 1e-9 * max(abs(force) for _, force in table):
        raise InputError(f"{name} must pass through 0 newtons only once")
    return centre


def _silenced(table: Table, neutral: float, band: float) -> Table:
    kept = [row for row in table if abs(row[0] - neutral) > band]
    return tuple(sorted({*kept, (neutral - band, 0.0), (neutral + band, 0.0)}))
