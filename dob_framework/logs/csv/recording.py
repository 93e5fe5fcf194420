"""A CSV log that holds only some of the inputs, as topics, to be read beside other logs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.errors import InputError
from dob_framework.logs import shapes
from dob_framework.logs.csv.log import MOTION, OPTIONAL, WRENCH, CsvLog, Row, locate_columns
from dob_framework.logs.translated import DAY, Item, Pass, TranslatedLog
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

_LATEST = 9e9  # s


class CsvRecording(TranslatedLog):
    """Each group of columns is a topic, with a message in every row that fills them."""

    kind = "a CSV log"

    def __init__(
        self, path: Path, columns: Mapping[str, str], vessel: Vessel, settings: Settings
    ) -> None:
        self._columns, self._vessel, self._settings = columns, vessel, settings
        self._thrust: Sequence[str] = WRENCH
        super().__init__(path)

    def _open(self) -> CsvLog:
        inertial, wind = self._settings.accelerometer, self._settings.learn
        tilt = bool(self._settings.sensor_z) or any(self._vessel.coupling) or inertial
        return CsvLog(self.path, self._columns, self._thrust, False, tilt, wind, False, inertial)

    def _survey(self) -> None:
        names = self._vessel.command_names
        found = locate_columns(self.path, (*MOTION, *WRENCH, *names, *OPTIONAL), self._columns)[1]
        if "tau_x" not in found and set(names) & set(found):
            self._thrust = names
        log = self._open()
        self._found, self._undated = log.found, log.undated
        groups = {
            "thrust": (shapes.WRENCH if self._thrust is WRENCH else shapes.COMMANDS, self._thrust),
            "disturbance/true": (shapes.WRENCH, ("true_x", "true_y", "true_n")),
            "wind": (shapes.WIND, ("wind_speed", "wind_angle")),
            "odom": (shapes.ODOMETRY, ("u", "v", "r")),
            "pose": (shapes.POSE, ("x", "y", "psi")),
            "heading": (shapes.HEADING, ("psi",)),
            "imu": (shapes.IMU, ("ax", "ay", "az")),
        }
        held = {n: kind for n, (kind, names) in groups.items() if {"t", *names} <= set(log.found)}
        for lesser, fuller in (("heading", "pose"), ("heading", "odom"), ("pose", "odom")):
            if fuller in held:
                held.pop(lesser, None)
        self.types = held

    def _settle(self, velocity: str) -> None:
        self.parameters = {"wind_topic": "wind"} if "wind" in self.topics else {}
        if missing := [name for name in ("t", *self._thrust) if name not in self._found]:
            remedy = f"map each as in --column {missing[0]}=HEADER"
            self.lacks = {"thrust_topic": f"it has no column for {', '.join(missing)}; {remedy}"}
        elif "thrust" not in self.topics:
            self.lacks = {"thrust_topic": "no row has a time and the whole thrust"}

    def other_clocks(self, near: int) -> Sequence[tuple[int, str]]:
        if not (self._undated and self._span):
            return ()
        days = (near - self._span[0]) // DAY
        return [(day * DAY, "the other log's date") for day in (days, days + 1)]

    def _items(self, run: Pass) -> Iterator[Item]:
        if not self.types:
            return
        timeless = 0
        with closing(self._open()) as log:
            for row in log.rows():
                if abs(row.t) < _LATEST:
                    yield from self._of_row(round(row.t * 1e6) * 1000, row)
                elif not math.isfinite(row.t):
                    timeless += 1
                else:
                    unit = "state its unit, as in --column 't=t [ms]'"
                    raise InputError(f"{self.path}: the time {row.t:g} is not in seconds; {unit}")
            run.notes += log.notes
        if timeless:
            run.notes.append(f"{timeless} rows have no time, and were left out")

    def _of_row(self, time: int, row: Row) -> Iterator[Item]:
        roll, pitch, p, q = row.attitude or (math.nan,) * 4
        psi = math.nan if row.psi is None else row.psi
        angles = (
            roll if "roll" in self._found else 0.0,
            pitch if "pitch" in self._found else 0.0,
            psi,
        )
        place, (u, v, r) = (*(row.position or shapes.UNKNOWN[:2]), 0.0), row.nu
        # By topic: the numbers that a row must have, and the arguments of the shape.
        found = {
            "thrust": (row.thrust, (row.thrust,)),
            "disturbance/true": (row.truth or shapes.UNKNOWN, (row.truth,)),
            "wind": (row.wind, ((*from_bearing(*row.wind), 0.0),) if row.wind else ()),
            "odom": ((u, v), (place, (u, v, 0.0), angles, (p, q, r))),
            "pose": ((*place, psi), (place, angles)),
            "heading": ((psi,), (psi,)),
            "imu": (row.acceleration, (angles, (p, q, r), row.acceleration)),
        }
        for name in self.types:
            needed, arguments = found[name]
            if not math.isnan(sum(needed)):
                yield name, time, arguments
