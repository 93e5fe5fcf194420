"""A survey and its findings as lines of text."""

import math
from collections.abc import Iterator, Sequence

from dob_framework.errors import printable
from dob_framework.inspection.agreement import agreement_notes
from dob_framework.inspection.cadence import Cadence
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.imu_checks import accelerometer_notes
from dob_framework.inspection.survey import Survey

_TIMING = ("rate", "gaps", "longest step")
_NUMERIC = ("messages", "values", "samples", "rate", "gaps")


def describe(survey: Survey, findings: Sequence[Finding]) -> Iterator[str]:
    sections = (
        _topics(survey) if survey.bag else _columns(survey),
        [f"replay reads {role}: {choice}" for role, choice in survey.choices.items()],
        [f"note: {note}" for note in (*survey.notes, *accelerometer_notes(survey.probe))],
        list(agreement_notes(survey.probe)),
        _mistakes(survey, findings),
    )
    for section in filter(None, sections):
        yield ""
        yield from map(printable, section)


def headline(survey: Survey) -> str:
    count = len(survey.entries)
    if survey.bag:
        text = f"{survey.total} messages in total, on {count} topic{'s' * (count != 1)}"
        cadences = [entry.cadence for entry in survey.entries if entry.cadence]
    else:
        text = f"{survey.total} rows in total, in {count} column{'s' * (count != 1)}"
        cadences = [stream.cadence for stream in survey.streams.values()]
    duration = max((cadence.duration for cadence in cadences), default=0.0)
    return f"{text}, over {duration:.1f} s" if duration else text


def _topics(survey: Survey) -> list[str]:
    rows = [(e.name, e.meaning, str(e.values), *_timing(e.cadence)) for e in survey.entries]
    return _table(("topic", "type", "messages", *_TIMING), rows)


def _columns(survey: Survey) -> list[str]:
    columns = [(e.name, e.meaning or "-", str(e.values)) for e in survey.entries]
    inputs = [(n, str(s.cadence.count), *_timing(s.cadence)) for n, s in survey.streams.items()]
    lines = _table(("column", "read as", "values"), columns)
    return [*lines, "", *_table(("input", "samples", *_TIMING), inputs)] if inputs else lines


def _timing(cadence: Cadence | None) -> tuple[str, str, str]:
    if cadence is None or math.isnan(cadence.rate):
        return ("-", "-", "-")
    longest = f"{cadence.longest:.3g} s"
    if cadence.gaps:
        longest += f", {cadence.longest_at:.1f} s in"
    return (f"{cadence.rate:.4g} Hz", str(cadence.gaps), longest)


def _table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [min(max(map(len, column)), 60) for column in zip(titles, *rows, strict=True)]
    pads = [str.rjust if title in _NUMERIC else str.ljust for title in titles]
    return [
        "  ".join(pad(cell, n) for pad, cell, n in zip(pads, row, widths, strict=True)).rstrip()
        for row in ([titles, *rows] if rows else [])
    ]


def _mistakes(survey: Survey, findings: Sequence[Finding]) -> list[str]:
    lines = []
    for kind, evidence, remedy in findings:
        lines += [f"warning: {kind}: {evidence}", f"  remedy: {remedy}"]
    unread = [role for role in ("velocity", "thrust") if not survey.probe.health.received[role]]
    if unread:
        lines.append(f"no {' or '.join(unread)} was read, so not every check was made")
    return lines or ["no likely mistake found"]
