"""What the observer's own checks and events make of a log."""

from collections.abc import Iterator
from math import degrees

from dob_framework.conditioning.stale_turn import STALE_ATTITUDE
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.probe import Probe
from dob_framework.monitoring.events.event import HELD, IMPACT, THRUSTER, Event

_LISTED = 5  # events of one kind
_REMEDIES = {
    IMPACT: "inspect the hull; replay with --estimator adaptive --events FILE lists each one",
    HELD: "a quay, a line or the ground takes the thrust there, so that force is not weather",
    THRUSTER: "inspect that thruster, or mend its curve in the vessel file",
}


def disagreements(probe: Probe) -> Iterator[Finding]:
    if found := probe.pipeline.monitor.latest:
        remedy = (" ".join(f"--set {each}" for each in found.settings), found.advice)
        evidence = (
            found.evidence if found.title == found.cause else f"{found.cause}: {found.evidence}"
        )
        yield Finding(found.title, evidence, ", ".join(filter(None, remedy)))
    if text := probe.health.warnings.get(STALE_ATTITUDE):
        yield Finding(STALE_ATTITUDE, *text.split(": ", 1))


def agreement_notes(probe: Probe) -> Iterator[str]:
    monitor = probe.pipeline.monitor
    if not probe.health.received["velocity"]:
        return
    if probe.has_hull:
        yield str(monitor.verdict)
    if unchecked := "; ".join(monitor.unchecked):
        yield f"unchecked: {unchecked}"


def events(probe: Probe) -> Iterator[Finding]:
    for kind, remedy in _REMEDIES.items():
        if found := [each for each in probe.pipeline.events if each.kind == kind]:
            told = [_told(each, probe.sensor.start) for each in found[:_LISTED]]
            more = [f"and {len(found) - _LISTED} more"] * (len(found) > _LISTED)
            yield Finding(kind, "; ".join(told + more), remedy)


def _told(event: Event, start: float) -> str:
    """Times count from the `start` of the log."""
    when = f"from {event.t - start:.1f} s "
    when += "on" if event.end is None else f"to {event.end - start:.1f} s"
    parts = [f"at {event.t - start:.1f} s" if event.kind == IMPACT else when]
    if event.size is not None and event.kind == IMPACT:
        parts.append(f"{event.size:.0f} N·s")
    if event.size is not None and event.kind == THRUSTER:
        parts.append(f"{event.thruster} gives {event.size:.0%} of its force")
    if event.bearing is not None:
        side = "port" if event.bearing > 0 else "starboard"
        parts.append(f"pushed towards {abs(degrees(event.bearing)):.0f}° to {side} of the bow")
    return ", ".join(parts)
