"""The report's notes and tables, as HTML."""

import numpy as np

from dob_framework.conditioning.health import Health
from dob_framework.monitoring.monitor import Monitor
from dob_framework.report.trip import words
from dob_framework.report.trip.buckets import Array
from dob_framework.report.trip.record import Record
from dob_framework.report.trip.words import AXES, UNITS, amount, percent, plain, table
from dob_framework.simulation.scoring import SETTLING


def reading_guide(record: Record, marine_pose: bool) -> dict[str, str]:
    """What the page says of its time axis, its bearings and its body axes."""
    time = "Time is the log's own."
    if record.timeline.origin:
        time = f"Time counts from {record.timeline.origin:.3f} s on the log's clock."
    if record.timeline.jumps:
        time += " At a dashed line that clock jumps, and the axis carries on."
    if width := record.buckets.width:
        time += f" Resolution {width:.3g} s: each span shows its least and greatest value."
    north = "Bearings run clockwise from north, and take the log's heading to be zero towards "
    north += "north, as in marine axes." if marine_pose else "east, as in ROS axes."
    axes = "ROS axes: surge is positive ahead, and sway and yaw are positive to port."
    if record.marine:
        axes = "Marine axes: surge is positive ahead, and sway and yaw are positive to starboard."
    return {"guide": f"{north if record.has_heading else ''} {time}", "axes": axes}


def health_section(record: Record, health: Health) -> str:
    events = health.events.copy()
    events["gap that suspends the estimate"] = events.pop("gap", 0)
    events["gap in the velocity"] = record.timeline.gaps
    events["clock jump"] = record.timeline.jumps
    parts = [f"<p>{record.valid:,} of {record.count:,} estimates are valid.</p>"]
    for title, counts in (
        ("Received", health.received),
        ("Dropped", health.dropped),
        ("Not valid", health.not_valid),
        ("Restarts and repairs", events),
    ):
        rows = ((plain(name), f"{n:,}") for name, n in counts.most_common() if n > 0)
        parts.append(table((title, "Count"), rows))
    gaps = []
    for length, start in record.timeline.longest:
        margin, text = max(2 * length, 5.0), f"at {words.moment(start, record.in_hours)}"
        gaps.append((words.link(text, start - margin, start + length + margin), f"{length:.2f} s"))
    parts.append(table(("Longest gaps", "Length"), gaps))
    return f'<section id="health"><h2>Input health</h2>{"".join(parts)}</section>'


def checks_section(monitor: Monitor) -> str:
    grade, reason, remedy = monitor.verdict
    advice = f" The remedy: {plain(remedy)}." if remedy else ""
    body = f"<p><strong>model: {grade}</strong>, since {plain(reason)}.{advice}</p>"
    rows = ((pair.capitalize(), plain(state)) for pair, state in monitor.states.items())
    body += table(("Inputs", "At the end of the log"), rows)
    return f'<section id="checks"><h2>The model and the inputs</h2>{body}</section>'


def sea_section(seas: Array) -> str:
    """Each row is the period and the force at one time in the trip, or NaN for no waves."""
    found = seas[np.isfinite(seas[:, 0])]
    if not len(found):
        body = '<p class="hint">No waves stood out from the gusts and the noise.</p>'
    else:
        (period, *forces) = np.percentile(found, (50, 5, 95), axis=0).T
        rows = [("Dominant period", f"{period[0]:.3g} s", f"{period[1]:.3g} to {period[2]:.3g} s")]
        rows += [
            (name, amount(usual, unit=unit), amount(low, high, unit=unit))
            for name, unit, (usual, low, high) in zip(AXES, UNITS, forces, strict=True)
        ]
        cells = ((name, f"{usual}<small>{spread}</small>") for name, usual, spread in rows)
        body = table(("Waves", "Median, and 5 to 95 %"), cells) + (
            f'<p class="hint">Waves were found in {percent(len(found) / len(seas))} of the trip.'
            " The period is the one that the vessel met, and each force is a standard deviation."
            "</p>"
        )
    return f'<section id="sea"><h2>The sea</h2>{body}</section>'


def error_section(record: Record, banded: bool) -> str:
    if not record.compared:
        return ""
    errors, inside = np.sqrt(record.squared_error / record.compared), record.inside_band
    rows = [
        (name, amount(error, unit=unit), percent(held / record.compared))
        for name, unit, error, held in zip(AXES, UNITS, errors, inside, strict=True)
    ]
    count = 3 if banded else 2
    body = table(("Axis", "RMS error", "In band")[:count], (row[:count] for row in rows))
    joined = ""
    if record.score.count:
        joined = (
            f" Over all three axes the error is {amount(record.score.error)}, with the moment"
            " divided by half the vessel's length, and an estimate that is not valid taken as zero."
        )
    return (
        f'<section id="error"><h2>Error against the truth</h2>{body}<p class="hint">'
        f"The table covers valid estimates from {SETTLING:g} s on.{joined}</p></section>"
    )
