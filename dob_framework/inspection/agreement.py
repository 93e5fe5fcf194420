"""What the observer's own checks of one input against another make of a log."""

from dataclasses import replace
from pathlib import Path

from dob_framework.conditioning.stale_turn import STALE_ATTITUDE
from dob_framework.errors import InputError
from dob_framework.inspection.probe import ANY_VESSEL
from dob_framework.inspection.survey import Agreement, Finding
from dob_framework.monitoring.monitor import Monitor
from dob_framework.replay.sources import open_source
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def check_agreement(path: Path, vessel: Vessel, settings: Settings) -> Agreement:
    """Nothing for a log that replay refuses. Without a hull, the thrust is not checked."""
    skipped = (*settings.skip_checks, *["thrust"] * (vessel is ANY_VESSEL))
    estimator = "adaptive" if settings.accelerometer else "cascade"
    settings = replace(settings, skip_checks=skipped, estimator=estimator, learn=False)
    try:
        with open_source(path, vessel, settings, inertial=True) as source:
            monitor = Monitor(source.conditioner)
            for sample in source.samples():
                monitor.add(sample, None)
    except InputError:
        return Agreement()
    monitor.finish()
    findings, notes = [], []
    if found := monitor.latest:
        remedy = (" ".join(f"--set {each}" for each in found.settings), found.advice)
        evidence = (
            found.evidence if found.title == found.cause else f"{found.cause}: {found.evidence}"
        )
        findings.append(Finding(found.title, evidence, ", ".join(filter(None, remedy))))
    if text := source.conditioner.intake.health.warnings.get(STALE_ATTITUDE):
        findings.append(Finding(STALE_ATTITUDE, *text.split(": ", 1)))
    if vessel is not ANY_VESSEL:
        notes.append(str(monitor.verdict))
    if unchecked := "; ".join(monitor.unchecked):
        notes.append(f"unchecked: {unchecked}")
    return Agreement(tuple(findings), tuple(notes))
