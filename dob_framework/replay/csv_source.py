"""A CSV log with a column for each quantity, as a source."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.conditioner import Sample
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.locating import conditioner_for
from dob_framework.errors import InputError
from dob_framework.inputs.frame_names import body_frame, world_frame
from dob_framework.logs.csv.log import MOTION, OPTIONAL, POSE, WRENCH, CsvLog, Row, locate_columns
from dob_framework.replay.source import Source
from dob_framework.settings.observer import Settings
from dob_framework.vectors import mirror
from dob_framework.vessel.vessel import Vessel

_PREVIEW = 400  # rows
_TURNS = 4  # times that a quantity comes and goes in those, if it has a rate of its own


def column_mapping(settings: Settings) -> dict[str, str]:
    pairs = (entry.split("=", 1) for entry in settings.columns)
    return {name.strip(): header.strip() for name, header in pairs}


def for_csv(path: Path, vessel: Vessel, settings: Settings) -> Settings:
    """The columns decide between a wrench and commands, and between a velocity and a pose."""
    names = vessel.command_names
    wanted = (*MOTION, *WRENCH, *names, *OPTIONAL)
    found = locate_columns(path, wanted, column_mapping(settings))[1]
    if names and "tau_x" not in found and all(name in found for name in names):
        settings = replace(settings, thrust_type="Float64MultiArray", thrust_fields=())
    if "u" not in found and "v" not in found and all(name in found for name in POSE):
        settings = replace(settings, velocity_source="position")
    return replace(settings, velocity_type="Odometry")


class CsvSource(Source):
    def __init__(self, path: Path, vessel: Vessel, settings: Settings) -> None:
        settings, columns = for_csv(path, vessel, settings), column_mapping(settings)
        self.conditioner = conditioner_for(vessel, settings, Health())
        self.frame, self.world_frame = body_frame(settings), world_frame(settings)
        names = vessel.command_names if settings.reads_thrusters else WRENCH
        attitude, posed = self.conditioner.intake.wants_attitude, settings.from_position
        self._log = CsvLog(
            path, columns, names, True, attitude, settings.learn, posed, settings.accelerometer
        )
        self.notes = self._log.notes
        if posed:
            self.choice = "reading a CSV log: velocity from the position and the heading"
        found = [name for name in ("wind_speed", "wind_angle") if name in self._log.found]
        self.has_anemometer = len(found) == 2
        if len(found) == 1:
            self.notes.append(f"{found[0]} is not used: the wind needs wind_speed and wind_angle")

    @property
    def progress(self) -> float:
        return self._log.progress

    def samples(self) -> Iterator[Sample]:
        conditioner, intake = self.conditioner, self.conditioner.intake
        marine, posed = intake.settings.velocity_axes == "marine", intake.settings.from_position
        sparse_thrust, sparse_nu = self._own_rates(lambda row: row.thrust, lambda row: row.nu[:2])
        for t, nu, thrust, psi, position, truth, attitude, wind, force in self._log.rows():
            if not (sparse_thrust and _empty(thrust)):
                intake.add_thrust(t, thrust)
            if psi is not None:
                intake.add_pose(t, psi, position)
            if attitude:
                intake.add_attitude(t, Attitude(*attitude), marine)
            if self.has_anemometer and not math.isnan(sum(wind)):
                intake.add_wind(t, from_bearing(*wind))
            if posed:
                sample = position and conditioner.add_position(
                    t, intake.settings.east_north(position)
                )
            else:
                sample = None if sparse_nu and _empty(nu[:2]) else conditioner.add_velocity(t, nu)
            if force and not _empty(force):
                (ax, ay, az), motion = force, Attitude._make((*attitude, nu[2]))
                sample = conditioner.add_inertial_row(t, (ax, ay, az), motion, marine) or sample
            if sample:
                self.truth = mirror(truth) if marine and truth else truth
                yield sample

    def _own_rates(self, *parts: Callable[[Row], tuple[float, ...]]) -> list[bool]:
        """Whether each comes in rows of its own, so that its empty cells are no loss."""
        rows: list[Row] = []
        try:
            with closing(self._log):
                rows.extend(islice(self._log.rows(), _PREVIEW))
        except InputError:  # a broken row is reported when it is read in its turn
            pass
        gaps = [[_empty(part(row)) for row in rows] for part in parts]
        return [
            5 * sum(each) > len(each) and sum(a < b for a, b in pairwise(each)) >= _TURNS
            for each in gaps
        ]

    def close(self) -> None:
        self._log.close()


def _empty(values: tuple[float, ...]) -> bool:
    return all(map(math.isnan, values))
