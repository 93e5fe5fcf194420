"""Bringing several logs onto one clock."""

from collections.abc import Sequence
from datetime import datetime, timezone

from dob_framework.errors import InputError
from dob_framework.logs.recording import Recording

_Clock = tuple[int, str]  # what is added to a log's times, in ns, and what they then are

_OWN: _Clock = (0, "")
_BETTER = 1.25  # by which another clock must lengthen the time in common, to be taken for it
_DATED = (3e8, 9e9)  # s: a time within these is taken for Unix time


def align(lead: Recording, others: Sequence[Recording]) -> list[str]:
    """Shift whichever logs need it for all to overlap with `lead`, and return a note for each."""
    chosen, best = _best_clocks(lead, others)
    for log, (common, _) in zip(others, best, strict=True):
        if not common:
            raise InputError(
                f"the logs share no time: {_told(lead)}, and {_told(log)}; give them one clock,"
                " such as Unix time or UTC, or replay logs that follow each other one at a time"
            )
    notes = []
    for log, (by, name) in zip((lead, *others), (chosen, *(c for _, c in best)), strict=True):
        if by:
            log.shift(by)
            notes.append(f"{log.path.name} is moved by {by / 1e9:.3f} s, to {name}")
    return notes


def share_time(one: Recording, other: Recording) -> bool:
    return bool(one.span() and other.span() and _best_clocks(one, [other])[1][0][0])


def _best_clocks(
    lead: Recording, others: Sequence[Recording]
) -> tuple[_Clock, list[tuple[int, _Clock]]]:
    """The lead's clock that gives the most time in common, and each other log's on it."""
    best: list[tuple[int, _Clock]] = []
    chosen, start = _OWN, _span(lead)[0]
    nears = [_span(log)[0] + by for log in others for by, _ in (_OWN, *log.other_clocks(start))]
    for clock in (_OWN, *(each for near in nears for each in lead.other_clocks(near))):
        found = [_best_clock(log, _span(lead, clock)) for log in others]
        if not best or min(found)[0] > _BETTER * min(best)[0]:
            best, chosen = found, clock
    return chosen, best


def _best_clock(log: Recording, span: tuple[int, int]) -> tuple[int, _Clock]:
    """How long the log has in common with `span`, and on which of its clocks."""
    best = (0, _OWN)
    for clock in (_OWN, *log.other_clocks(span[0])):
        start, end = _span(log, clock)
        common = min(end, span[1]) - max(start, span[0]) + 1
        if common > _BETTER * best[0]:
            best = (common, clock)
    return best


def _span(log: Recording, clock: _Clock = _OWN) -> tuple[int, int]:
    span = log.span()
    if span is None:
        why = next(iter(log.lacks.values()), "it holds no messages")
        raise InputError("; ".join([f"{log.path}: {why}", *log.notes[:3]]))
    return span[0] + clock[0], span[1] + clock[0]


def _told(log: Recording) -> str:
    start, end = (
        f"{datetime.fromtimestamp(t, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
        if _DATED[0] < (t := time / 1e9) < _DATED[1]
        else f"{t:.1f} s"
        for time in _span(log)
    )
    return f"{log.path.name} runs from {start} to {end}"
