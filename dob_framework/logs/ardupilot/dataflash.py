"""A DataFlash log (.bin), which the autopilot writes on board."""

import math
from collections.abc import Iterator

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.errors import InputError
from dob_framework.logs import shapes
from dob_framework.logs.ardupilot.clocks import FileClock
from dob_framework.logs.ardupilot.log import BRUSHED_WITH_RELAY, PWM_TYPE, ArduPilotLog, doubt
from dob_framework.logs.ardupilot.records import Fields, Records
from dob_framework.logs.autopilot import odometry
from dob_framework.logs.timeline import Reading, Timeline
from dob_framework.logs.translated import Item, Pass

_MOTION = ("PN", "PE", "PD", "VN", "VE", "VD", "Roll", "Pitch", "Yaw", "GX", "GY", "GZ")
_OUTPUTS = {"RCOU": range(1, 15), "RCO2": range(15, 19), "RCO3": range(19, 33)}
_COLUMNS = {
    "XKF1": _MOTION,  # m, m/s, degrees, and the gyro's bias in degrees a second
    "NKF1": _MOTION,
    "XKF4": ("SS", "PI"),  # the solution's status, and the core that steers the vessel
    "NKF4": ("SS", "PI"),
    "IMU": ("GyrX", "GyrY", "GyrZ"),  # rad/s, with the bias still in
    "WIND": ("SpdRaw", "DrRaw"),  # apparent: m/s, and degrees to starboard that it comes from
    **{name: tuple(f"C{number}" for number in numbers) for name, numbers in _OUTPUTS.items()},
    "ARM": ("ArmState",),
    "EV": ("Id",),
}
# Older firmware has no column for the core or the IMU, and logs the later ones under other names.
_OLD_NAMES = {
    **{f"{ekf}{old}": (f"{ekf}{new}", 1) for ekf in ("XKF", "NKF") for old, new in ("61", "94")},
    "IMU2": ("IMU", 1),
    "IMU3": ("IMU", 2),
}
_ARMED: dict[tuple[str, float], bool] = {
    ("ARM", 0): False,
    ("ARM", 1): True,
    ("EV", 10): True,
    ("EV", 11): False,
}
_EKF3, _EKF2 = ("XKF1", "XKF4", "EK3_IMU_MASK"), ("NKF1", "NKF4", "EK2_IMU_MASK")
_PARAMETERS = ("AHRS_EKF_TYPE", "EK2_IMU_MASK", "EK3_IMU_MASK", "EK3_LOG_LEVEL", "WNDVN_TYPE")
_ASSUMED_WIND = (1, 2)  # values of WNDVN_TYPE with which no vane measures the direction
_GPS_EPOCH, _WEEK = 315_964_800 - 18, 604_800  # s: in Unix time, less the leap seconds since 1980


class DataFlashLog(ArduPilotLog):
    """The EKF runs as several cores, each on its own IMU. The primary core is the one read."""

    kind = "an ArduPilot DataFlash log"
    types = {
        "XKF1": shapes.ODOMETRY,
        "NKF1": shapes.ODOMETRY,
        "IMU": shapes.IMU,
        "RCOU": shapes.PULSES,
        "WIND": shapes.WIND,
    }

    def _survey(self) -> None:
        records = Records(self.path, self._size)
        wanted = {name: ("TimeUS", *columns) for name, columns in _COLUMNS.items()}
        wanted |= {old: wanted[new] for old, (new, _) in _OLD_NAMES.items()}
        once = {"PARM": ("Name", "Value"), "GPS": ("TimeUS", "Status", "GWk", "GMS")}
        streams: set[tuple[str, int]] = set()
        values: dict[str, int] = {}
        self._armed_at_first: bool | None = None
        for name, fields in records.read(wanted | once):
            if name == "PARM":
                key = fields["Name"].split(b"\0")[0].decode("latin-1")
                if key in (*_PARAMETERS, PWM_TYPE) and 0 < fields["Value"] < 256:
                    values.setdefault(key, int(fields["Value"]))  # a change waits for a reboot
            elif name == "GPS":
                if self._booted is None and fields["Status"] >= 3 and 0 < fields["GWk"] < 9999:
                    now = (_GPS_EPOCH + fields["GWk"] * _WEEK) * 10**9 + fields["GMS"] * 10**6
                    self._booted = int(now) - fields["TimeUS"] * 1000
            elif name != "WIND" or fields["SpdRaw"]:  # a vane alone logs a speed of 0
                streams.add(_stream(name, fields))
                if name in ("ARM", "EV") and self._armed_at_first is None:
                    armed = _ARMED.get((name, fields[_COLUMNS[name][0]]))
                    self._armed_at_first = None if armed is None else not armed
        if not records.count:
            raise InputError(f"{self.path} holds no DataFlash records")
        self.notes += records.losses()

        held = {name for name, _ in streams}
        older = "NKF1" in held and (values.get("AHRS_EKF_TYPE") == 2 or "XKF1" not in held)
        self._motion, self._status, mask = _EKF2 if older else _EKF3
        held -= set(_EKF3 if older else _EKF2)
        if values.get("WNDVN_TYPE") in _ASSUMED_WIND:
            held.discard("WIND")
        self._relays = values.get(PWM_TYPE) == BRUSHED_WITH_RELAY
        self._wanted = {n: c for n, c in wanted.items() if _stream(n, {})[0] in held}
        self._imus = dict(enumerate(i for i in range(8) if values.get(mask, 255) >> i & 1))
        self._cores = sorted(core for name, core in streams if name == self._motion)
        self._has_gyro = any(("IMU", self._imus.get(core)) in streams for core in self._cores)
        if not self._cores:
            # The same bit logs XKF1 and XKF4, so only the level can leave out the one alone.
            by_level = "EK3_LOG_LEVEL" in values or "XKF4" in held
            remedy = (
                "set EK3_LOG_LEVEL to 0" if by_level else "turn on Medium Attitude in LOG_BITMASK"
            )
            self.notes.append(f"the log has no XKF1: {remedy}")
        elif self._status not in held:
            self.notes.append(
                f"without {self._status}, an EKF that has no solution may be believed"
            )
        if "RCOU" not in held:
            self.notes.append("the log has no RCOU: turn on the RC outputs in LOG_BITMASK")

    def _readings(self) -> Iterator[Reading]:
        for name, fields in Records(self.path, self._size).read(self._wanted):
            if fields.get("GH", 1):  # the gyro is healthy
                name, instance = _stream(name, fields)
                values = tuple(fields[column] for column in _COLUMNS[name])
                if name != "EV" or (name, values[0]) in _ARMED:
                    yield Reading(fields["TimeUS"] * 1000, name, instance, values)

    def _items(self, run: Pass) -> Iterator[Item]:
        clock, timeline = FileClock(), run.timeline
        last: int | None = None  # the core that was read
        armed = self._armed_at_first is not False
        for reading in timeline.play(clock.follow(self._readings())):
            time, name, instance, values = reading
            if name == self._motion:
                primary = self._primary(timeline, time)
                if instance == primary:
                    if last not in (None, instance):
                        run.jumps.add((name, time))
                    last = instance
                    yield self._odometry(run, reading)
                elif primary not in self._cores and instance == self._cores[0]:
                    yield run.withhold(name, time, f"the primary core, {primary}, is not logged")
            elif name == "IMU" and instance == self._imus.get(self._primary(timeline, time)):
                yield name, time, (shapes.UNKNOWN, values)
            elif name == "RCOU":
                yield name, time, (self._channels(timeline, reading), not armed)
            elif name == "WIND":
                yield name, time, ((*from_bearing(values[0], math.radians(values[1])), 0.0),)
            elif name in ("ARM", "EV"):
                armed = _ARMED.get((name, values[0]), True)
        if run.jumps:
            run.notes.append(
                f"changes of the EKF's primary core, after which the estimate starts anew:"
                f" {len(run.jumps)}"
            )
        if clock.strays:
            run.notes.append(f"records left out for a stamp that is out of line: {clock.strays}")
        if clock.reboots:
            self._booted = None
            run.notes.append(f"the file joins {clock.reboots + 1} logs; time counts on across them")

    def _primary(self, timeline: Timeline, time: int) -> int:
        """Every core's status names it."""
        for core in self._cores:
            if reports := timeline.around(self._status, core, time):
                return max(int(reports[0].values[1]), 0)
        return self._cores[0] if self._cores else 0

    def _odometry(self, run: Pass, fix: Reading) -> Item:
        time, core = fix.time, fix.instance
        roll, pitch, yaw, *bias = map(math.radians, fix.values[6:])
        rates = (0.0, 0.0, 0.0)  # a yaw rate that stays zero is taken from the heading later
        if self._has_gyro:
            gyro = run.timeline.at("IMU", self._imus.get(core, -1), time) or shapes.UNKNOWN
            rates = (gyro[0] - bias[0], gyro[1] - bias[1], gyro[2] - bias[2])
        known = self._status in self._wanted
        status = run.timeline.around(self._status, core, time) if known else None
        attitude = (roll, pitch, yaw, *rates)
        return odometry(run, fix.name, time, fix.values, attitude, doubt(fix, status))

    def _channels(self, timeline: Timeline, first: Reading) -> tuple[float, ...]:
        """They end where a record is lost, since a zero would pass for no thrust."""
        channels, unused = first.values, 0
        for name in ("RCO2", "RCO3"):
            if name not in self._wanted:  # none of its outputs is a servo's
                unused = len(_OUTPUTS[name])
            elif more := timeline.beside(name, 0, first.time):
                channels += (0,) * unused + more.values
            else:
                break
        return channels


def _stream(name: str, fields: Fields) -> tuple[str, int]:
    """A record's present name, and its core or IMU."""
    return _OLD_NAMES.get(name) or (name, int(fields.get("I" if name == "IMU" else "C", 0)))
