"""Numbers and names as the page writes them. Every text from outside passes through `plain`."""

import html
import math
from collections.abc import Iterable, Sequence

from dob_framework.errors import printable

AXES = ("Surge force", "Sway force", "Yaw moment")
UNITS = ("newtons", "newtons", "newton-metres")

_LONGEST_TEXT = 500
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SIDES = (
    "ahead", "the starboard bow", "starboard", "the starboard quarter",
    "astern", "the port quarter", "port", "the port bow",
)  # fmt: skip


def plain(text: str) -> str:
    return html.escape(printable(text[:_LONGEST_TEXT]) + "…" * (len(text) > _LONGEST_TEXT))


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 600:
        return f"{seconds:.{int(seconds < 10)}f}&nbsp;s"
    return f"{minutes // 60} h {minutes % 60:02d} min" if minutes >= 60 else f"{minutes} min"


def moment(t: float, in_hours: bool) -> str:
    """A place on the time axis, written so that it cannot be taken for a time of day."""
    if not in_hours:
        return f"{t:.1f}&nbsp;s"
    minutes, seconds = divmod(round(t), 60)
    return f"{minutes // 60} h {minutes % 60:02d} min {seconds:02d} s"


def amount(*values: float, unit: str = "newtons") -> str:
    """One value or a range, to three digits, with the prefix that suits the last."""
    prefix, size = _prefix(values[-1])
    return " to ".join(f"{value / size:.3g}" for value in values) + f"&nbsp;{prefix}{unit}"


def give_or_take(value: float, doubt: float) -> str:
    """Newtons to three digits. The doubt is rounded up to the same place."""
    prefix, size = _prefix(value)
    decimals = min(max(2 - math.floor(math.log10(value / size or 1.0)), 0), 6)
    doubt = math.ceil(doubt / size * 10**decimals - 1e-9) / 10**decimals
    return f"{value / size:.{decimals}f} ± {doubt:.{decimals}f}&nbsp;{prefix}newtons"


def _prefix(value: float) -> tuple[str, float]:
    prefixes = (("giga", 1e9), ("mega", 1e6), ("kilo", 1e3))
    return next((p for p in prefixes if value >= 0.9995 * p[1]), ("", 1.0))


def percent(share: float) -> str:
    return f"{100 * share:.{int(0 < share < 0.01)}f}&nbsp;%"


def percent_down(share: float) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{math.floor(1000 * share + 1e-6) / 10:g}&nbsp;%"


def degrees(bearing: float) -> str:
    return f"{round(bearing) % 360:03d}°"


def compass_point(bearing: float) -> str:
    return _POINTS[round(bearing / 45) % 8]


def side(off_bow: float) -> str:
    """What lies at this many degrees clockwise from the bow."""
    return _SIDES[round(off_bow / 45) % 8]


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already. Nothing, if there are no rows."""
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    head = f"<tr><th>{'</th><th>'.join(titles)}</th></tr>" if titles else ""
    return body and f"<table>{head}{body}</table>"


def link(text: str, start: float, end: float) -> str:
    """A button that zooms the plots to a span of the time axis."""
    return f'<button class="link" data-from="{start}" data-to="{end}">{text}</button>'
