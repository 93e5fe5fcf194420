"""What went wrong or happened, and what to do: the lines above the answers, as HTML."""

from collections.abc import Sequence

from dob_framework.report.trip import words
from dob_framework.report.trip.events import Placed
from dob_framework.report.trip.record import Record
from dob_framework.report.trip.remedies import remedy, title
from dob_framework.report.trip.stretches import Outage
from dob_framework.report.trip.words import plain

_IN_VIEW, _MOST = 3, 50


def notices(record: Record, events: Sequence[Placed], warnings: Sequence[str]) -> dict[str, str]:
    faults = record.stretches.faults
    others = [text for text in warnings if not text.startswith(tuple(faults))]
    return {
        "faults": _lines("faults", [_fault(record, cause, warnings) for cause in faults]),
        "events": _lines("events", [_event(record, each) for each in events]),
        "warnings": _lines("warnings", [f"<b>Warning:</b> {plain(text)}" for text in others]),
    }


def _lines(kind: str, texts: list[str]) -> str:
    """The first few are in view, and the others fold away so that the answers stay near the top."""
    count = len(texts)
    texts = texts[:_MOST] + [f"and {count - _MOST} more"] * (count > _MOST)
    lines = [f'<p class="notice">{text}</p>' for text in texts]
    if folded := "".join(lines[_IN_VIEW:]):
        folded = f"<details><summary>More {kind}: {count - _IN_VIEW}</summary>{folded}</details>"
    return "".join(lines[:_IN_VIEW]) + folded


def _advice(cause: str, warnings: Sequence[str]) -> str:
    """A warning that begins with the cause knows more about it than the general remedy does."""
    for text in warnings:
        if text.startswith(cause):
            found, _, advice = text.partition("; ")
            if advice:
                return plain(f"{title(advice)} ({found.removeprefix(f'{cause}: ')}).")
            return f"{remedy(cause)} In full: {plain(text)}."
    return remedy(cause)


def _when(record: Record, outage: Outage) -> str:
    spans = ", ".join(record.span(*each) for each in sorted(outage.longest))
    if outage.count == len(outage.longest):
        return spans
    return f"{outage.count} times and {words.duration(outage.seconds)} in all, longest {spans}"


def _fault(record: Record, cause: str, warnings: Sequence[str]) -> str:
    when = _when(record, record.stretches.outages[cause])
    return (
        f"<b>{plain(title(cause))}:</b> there is no valid estimate {when}."
        f" <b>What to do:</b> {_advice(cause, warnings)}"
    )


def _event(record: Record, each: Placed) -> str:
    when = record.span(each.start, each.end)
    if not each.lasts:
        when = f"at {record.link(each.start)}"
    elif each.event.end is None:
        when = f"from {record.link(each.start)} to the end"
    return f"<b>{each.title}</b> {when}. {each.detail}"


def outage_section(record: Record, warnings: Sequence[str]) -> str:
    """Every stretch that is not valid, the routine ones too."""
    body = "".join(
        f"<p><b>{plain(title(cause))},</b> {_when(record, outage)}."
        f"<small>Remedy: {_advice(cause, warnings)}</small></p>"
        for cause, outage in record.stretches.outages.items()
    )
    return body and f'<section id="outages"><h2>When it was not valid</h2>{body}</section>'
