"""Surveying a log, and running every check on it."""

from dataclasses import replace
from pathlib import Path

from dob_framework.conditioning.intake import NO_HEADING
from dob_framework.inspection.agreement import disagreements, events
from dob_framework.inspection.bag_survey import survey_bag
from dob_framework.inspection.csv_survey import survey_csv
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.imu_checks import check_accelerometer
from dob_framework.inspection.motion import Motion, despiked
from dob_framework.inspection.probe import ANY_VESSEL
from dob_framework.inspection.sensor_checks import check_sensor, check_yaw_rate
from dob_framework.inspection.stamp_checks import check_stamps
from dob_framework.inspection.survey import Survey
from dob_framework.inspection.thrust_checks import check_thrust_input, check_thrust_signs
from dob_framework.inspection.unit_checks import check_units
from dob_framework.inspection.velocity_checks import check_frame, check_speeds
from dob_framework.logs.formats import open_recording
from dob_framework.monitoring.checks import TRACK
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def survey_log(path: Path, settings: Settings) -> Survey:
    vessel = Vessel.load(settings.vessel) if settings.vessel else ANY_VESSEL
    if recording := open_recording(path, bool(settings.columns)):
        return survey_bag(recording, vessel, settings)
    return survey_csv(path, vessel, settings)


def likely_mistakes(survey: Survey) -> list[Finding]:
    probe = survey.probe
    findings = [*survey.faults, *check_stamps(survey), *check_accelerometer(probe)]
    # A few may well come before the first pose.
    if (count := probe.health.dropped[NO_HEADING]) > 0.05 * probe.health.received["velocity"]:
        evidence = f"{count} world-frame velocities have no recent heading"
        findings.append(Finding("no heading", evidence, "give pose_topic, or a psi column"))
    motion = Motion.from_rows(probe.kept.rows())
    if len(motion.t) >= 5:
        motion = replace(motion, nu=despiked(motion.nu))
    in_units, motion = check_units(motion, survey)
    no_rate, motion = check_yaw_rate(motion, probe)
    # The observer's own word stands. The hull-free checks serve logs that it cannot read or tell.
    disagreeing = [] if any(" in " in each.kind for each in in_units) else [*disagreements(probe)]
    findings += [*in_units, *no_rate, *probe.vibration.findings()]
    signs = list(check_thrust_signs(motion))
    timed = not any(each.kind.startswith("time in") for each in in_units)
    if timed and not (probe.settings.from_position or disagreeing):
        findings += check_sensor(probe, not signs)
    clocks_differ = any(finding.kind == "clocks differ" for finding in findings)
    for finding in check_thrust_input(motion, probe):
        if not (clocks_differ and finding.kind == "stale thrust"):
            findings.append(finding)
    if disagreeing:
        return [*(f for f in findings if f.kind != disagreeing[0].kind), *disagreeing]
    # The checks that remain would mistake a wrong frame for faults of their own kind.
    tracked = probe.pipeline.monitor.states.get(TRACK.pair, "agree") == "agree"
    if not tracked and (in_frame := check_frame(motion, probe.settings)):
        return [*findings, in_frame]
    findings += [*check_speeds(motion, probe.vessel), *signs]
    return (
        findings if in_units else [*findings, *probe.angle_steps.findings(motion), *events(probe)]
    )
