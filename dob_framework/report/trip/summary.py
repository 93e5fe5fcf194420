"""The report's figures and tables, as HTML. Every text passes through `plain`."""

import html
from collections.abc import Iterable, Sequence

import numpy as np

from dob_framework.conditioning.health import Health
from dob_framework.errors import printable
from dob_framework.report.trip.buckets import Array
from dob_framework.report.trip.record import Record
from dob_framework.simulation.scoring import SETTLING

_MOST_NOTES = 50
_LONGEST_TEXT = 500


def plain(text: str) -> str:
    return html.escape(printable(text[:_LONGEST_TEXT]) + "…" * (len(text) > _LONGEST_TEXT))


def _duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 600:
        return f"{seconds:.1f} s"
    return f"{minutes // 60} h {minutes % 60:02d} min" if minutes >= 60 else f"{minutes} min"


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already. Nothing, if there are no rows."""
    body = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    return body and f"<table><tr><th>{'</th><th>'.join(titles)}</th></tr>{body}</table>"


def figures(record: Record, health: Health, duration: float) -> str:
    # Rounded down, so that 100 % means every one.
    valid = 1000 * record.valid // max(record.count, 1) / 10
    items = {
        "Duration": _duration(duration),
        "Estimates": f"{record.count:,}",
        "Valid": f"{valid:g} %",
        "Gaps": f"{record.timeline.gaps:,}",
        "Dropped": f"{health.dropped.total():,}",
    }
    if record.score.count:
        items["Error"] = f"{record.score.error:.1f} N"
    return "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in items.items())


def reading_guide(record: Record) -> str:
    axes = "ROS axes: x forward, y to port, yaw positive to port."
    if record.marine:
        axes = "Marine axes: x forward, y to starboard, yaw positive to starboard."
    resolution = "Every sample is shown."
    if width := record.buckets.width:
        resolution = f"Resolution {width:.3g} s: each span shows its least and greatest value."
    clock = "Time is the log's own."
    if record.timeline.origin:
        clock = f"Time counts from {record.timeline.origin:.3f} s on the log's clock."
    if record.timeline.jumps:
        clock += " At a dashed line that clock jumps, and the axis carries on."
    return f"{axes} {resolution} {clock}"


def health_section(record: Record, health: Health, notes: Sequence[str]) -> str:
    warnings = [*health.warnings.values(), *notes]
    if len(warnings) > _MOST_NOTES:
        warnings[_MOST_NOTES:] = [f"and {len(warnings) - _MOST_NOTES} more"]
    if record.count and not record.valid:
        warnings.insert(0, "no estimate is valid; dob info may show why")
    parts = ["".join(f'<p class="warning">{plain(text)}</p>' for text in warnings)]
    events = health.events.copy()
    events["gap that suspends the estimate"] = events.pop("gap", 0)
    events["clock jump"] = record.timeline.jumps
    for title, counts in (
        ("Received", health.received),
        ("Dropped", health.dropped),
        ("Not valid", health.not_valid),
        ("Events", events),
    ):
        rows = ((plain(name), f"{n:,}") for name, n in counts.most_common() if n > 0)
        parts.append(_table((title, "Count"), rows))
    gaps = (
        (
            f'<button data-from="{start}" data-to="{start + length}">at {start:.1f} s</button>',
            f"{length:.2f} s",
        )
        for length, start in record.timeline.longest
    )
    parts.append(_table(("Longest gaps", "Length"), gaps))
    return "".join(parts)


def sea_section(seas: Array) -> str:
    """Each row is the period and the force at one time in the trip, or NaN for no waves."""
    found = seas[np.isfinite(seas[:, 0])]
    if not len(found):
        body = '<p class="hint">No waves stood out from the gusts and the noise.</p>'
    else:
        names = ("Dominant period", "Surge X", "Sway Y", "Yaw N")
        columns = np.percentile(found, (50, 5, 95), axis=0).T
        rows = (
            (name, _amounts([usual], unit), _amounts([low, high], unit))
            for name, unit, (usual, low, high) in zip(
                names, ("s", "N", "N", "N·m"), columns, strict=True
            )
        )
        body = _table(("Waves", "Median", "5 to 95 %"), rows) + (
            f'<p class="hint">Waves were found in {len(found) / len(seas):.0%} of the trip. The'
            " period is the one that the vessel met, and each force is a standard deviation.</p>"
        )
    return f'<section id="sea"><h2>The sea</h2>{body}</section>'


def _amounts(values: Sequence[float], unit: str) -> str:
    prefix, size = next(
        (p for p in (("M", 1e6), ("k", 1e3)) if values[-1] >= 0.9995 * p[1]), ("", 1.0)
    )
    return " to ".join(f"{value / size:.3g}" for value in values) + f" {prefix}{unit}"


def error_section(record: Record, banded: bool) -> str:
    if not record.compared:
        return ""
    rows = [
        (
            name,
            f"{(squares / record.compared) ** 0.5:.1f} {unit}",
            f"{inside / record.compared:.0%}",
        )
        for name, unit, squares, inside in zip(
            ("Surge X", "Sway Y", "Yaw N"),
            ("N", "N", "N·m"),
            record.squared_error,
            record.inside_band,
            strict=True,
        )
    ]
    count = 3 if banded else 2
    table = _table(("Axis", "RMS error", "Truth in band")[:count], (row[:count] for row in rows))
    return (
        f'<section id="error"><h2>Error against the truth</h2>{table}<p class="hint">'
        f"Valid estimates from {SETTLING:g} s on. The figure at the top joins all three axes, with"
        " N divided by half the vessel's length, and counts an estimate that is not valid as zero."
        "</p></section>"
    )
