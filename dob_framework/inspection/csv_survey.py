"""Surveying a CSV log, whichever columns it has."""

import math
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from dob_framework.conditioning.attitude import Attitude
from dob_framework.errors import InputError
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.probe import Probe
from dob_framework.inspection.survey import Entry, Stream, Survey
from dob_framework.logs.csv.log import WRENCH, CsvLog
from dob_framework.progress import counted
from dob_framework.replay.csv_source import column_mapping, for_csv
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def survey_csv(path: Path, vessel: Vessel, settings: Settings) -> Survey:
    # A column named like the acceleration or the attitude may hold something else.
    for acceleration in (True, settings.accelerometer):
        with suppress(InputError):
            return _survey(path, vessel, settings, True, acceleration)
    needed = bool(settings.sensor_z) or any(vessel.coupling) or settings.accelerometer
    return _survey(path, vessel, settings, needed, settings.accelerometer)


def _survey(
    path: Path, vessel: Vessel, settings: Settings, attitude: bool, acceleration: bool
) -> Survey:
    columns, names = column_mapping(settings), vessel.command_names
    settings = for_csv(path, vessel, settings)
    if not names:
        settings = replace(settings, thrust_type="Wrench", thruster_topics=())
    thrust_names = names if settings.reads_thrusters else WRENCH
    log = CsvLog(
        path, columns, thrust_names, False, attitude, False, settings.from_position, acceleration
    )

    total, counts = log.column_counts()
    meanings = {header: name for name, header in log.found.items()}
    entries = [Entry(header, meanings.get(header, ""), count) for header, count in counts.items()]
    survey = Survey(False, total, entries, log.notes, Probe(vessel, settings))
    if log.missing:
        survey.faults.append(
            Finding(
                "missing columns",
                f"replay needs {', '.join(log.missing)}",
                f"map each as in --column {log.missing[0]}=HEADER; for a column for each thruster,"
                " give a --vessel whose thrusters have their names",
            )
        )
    if "t" in log.found:
        with closing(log):
            _read_rows(log, survey)
        survey.probe.finish()
    return survey


def _read_rows(log: CsvLog, survey: Survey) -> None:
    probe, rows, velocities, thrusts = survey.probe, *map(Stream, ("rows", "velocity", "thrust"))
    marine = probe.settings.velocity_axes == "marine"
    for t, nu, thrust, psi, position, _, attitude, _, force in counted(log.rows(), survey.total):
        rows.cadence.add(t)
        if math.isfinite(sum(thrust)):
            thrusts.cadence.add(t)
            probe.intake.add_thrust(t, thrust)
        if psi is not None:
            probe.intake.add_pose(t, psi, position)
        probe.intake.add_attitude(t, Attitude(*attitude), marine)
        if probe.settings.from_position:
            if position:
                velocities.cadence.add(t)
                probe.add_position(t, probe.settings.east_north(position))
        elif math.isfinite(nu[0] + nu[1]):
            velocities.cadence.add(t)
            probe.add_velocity(t, nu)
        if force:
            turning = Attitude(*attitude)._replace(r=nu[2])
            probe.add_inertial_row(t, (force[0], force[1], force[2]), turning, marine)
    streams = [stream for stream in (velocities, thrusts) if stream.cadence.count]
    survey.streams = {stream.role: stream for stream in streams or [rows]}
    if survey.total and not log.missing:
        survey.faults += [
            Finding(
                f"no {stream.role}",
                f"no row has a time and the whole {stream.role}",
                "fill the empty cells, with 0 for an axis that the vessel lacks",
            )
            for stream in (velocities, thrusts)
            if not stream.cadence.count
        ]
