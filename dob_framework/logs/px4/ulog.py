"""A ULog (.ulg), which PX4 writes on board. pyulog holds the topics that are read in memory."""

import heapq
import io
import math
from collections.abc import Iterator
from contextlib import redirect_stdout
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from dob_framework.errors import InputError
from dob_framework.logs import shapes
from dob_framework.logs.autopilot import NO_SOLUTION, AutopilotLog, odometry
from dob_framework.logs.px4.series import Series
from dob_framework.logs.translated import Item, Pass, library
from dob_framework.vessel.vessel import Vessel

_MAGIC = b"ULog\x01\x12\x35"
_MOTION, _ATTITUDE, _RATES = (
    "vehicle_local_position",
    "vehicle_attitude",
    "vehicle_angular_velocity",
)
_OUTPUTS, _MOTORS = "actuator_outputs", "actuator_motors"
_ARMED, _GPS = "actuator_armed", "vehicle_gps_position"
_READ = [_MOTION, _ATTITUDE, _RATES, _OUTPUTS, _MOTORS, _ARMED, _GPS]

_PLACE_AND_VELOCITY = ("x", "y", "z", "vx", "vy", "vz")
_QUATERNION = ("q[0]", "q[1]", "q[2]", "q[3]")  # w comes first
_GYRO, _OLD_GYRO = ("xyz[0]", "xyz[1]", "xyz[2]"), ("rollspeed", "pitchspeed", "yawspeed")
_RESETS = ("xy_reset_counter", "vxy_reset_counter", "heading_reset_counter")
_RAMP = 5 * 10**8  # ns after arming, in which an output slides from its disarmed value
_RECKONING = "the EKF was dead reckoning"


def is_ulog(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return file.read(len(_MAGIC)) == _MAGIC
    except OSError:
        return False


class ULog(AutopilotLog):
    """Each driver of outputs is a topic of its own: actuator_outputs, actuator_outputs/1..."""

    kind = "a PX4 ULog"

    def _survey(self) -> None:
        log = self._load()
        found = {
            f"{data.name}/{data.multi_id}".removesuffix("/0"): Series(data.data)
            for data in log.data_list
            if "timestamp" in data.data
        }
        self._series = series = {name: each for name, each in found.items() if len(each.times)}
        self._drivers = [name for name in series if name.startswith(_OUTPUTS)]
        self.types = {
            _MOTION: shapes.ODOMETRY,
            **dict.fromkeys(self._drivers, shapes.PULSES),
            _MOTORS: shapes.COMMANDS,
        }
        if log.file_corruption or any(each.strays for each in found.values()):
            self.notes.append(f"{self.path.name} is damaged, and only its whole records are read")
        if log.dropouts:
            lost = sum(dropout.duration for dropout in log.dropouts) / 1000
            self.notes.append(f"the logger fell behind, and lost {lost:.2g} s in all")
        if _GPS in series and series[_GPS].has("time_utc_usec"):
            utc = series[_GPS].column("time_utc_usec") * 1000
            booted = (utc - series[_GPS].times)[(utc > 0) & (utc < 4e18)]
            self._booted = int(np.median(booted)) if len(booted) else None

    def _load(self) -> Any:
        pyulog = library("pyulog", self.path)
        try:
            with self.path.open("rb") as file, redirect_stdout(io.StringIO()):
                return pyulog.ULog(file, _READ)
        except Exception as error:  # it raises many kinds for a damaged file
            raise InputError(f"cannot read {self.path} as a ULog: {error}") from None

    def _settle(self, velocity: str) -> None:
        super()._settle(velocity)
        self._lacking = {
            parameter: f"it has no {name}: turn on the default set in SDLOG_PROFILE"
            for parameter, name, held in (
                ("velocity_topic", _MOTION, velocity),
                ("thrust_topic", _OUTPUTS, self._of_type(shapes.PULSES)),
            )
            if not held
        }
        self.lacks = self._lacking

    def suit(self, vessel: Vessel) -> None:
        """The log does not say which driver is which, so the one whose outputs move is taken."""
        super().suit(vessel)
        drivers, channels = self._of_type(shapes.PULSES), set(vessel.channels) - {0}

        def liveliness(name: str) -> int:
            """2 if an output is driven, 1 if it only goes from disarmed to idle, and else 0."""
            counts = enumerate(self._series[name].variety("output"), 1)
            most = max((n for output, n in counts if output in channels or not channels), default=1)
            return min(most - 1, 2)

        fitting = [name for name in drivers if liveliness(name) == max(map(liveliness, drivers))]
        self.lacks = self._lacking
        # A vessel whose commands are newtons must never get the motors' shares by default.
        shares = all(not t.channel and -1 <= t.min < t.max <= 1 for t in vessel.thrusters)
        if shares and vessel.thrusters and _MOTORS in self.topics:
            self.lacks = {name: why for name, why in self.lacks.items() if name != "thrust_topic"}
            self.parameters = {**self.parameters, "thrust_topic": _MOTORS}
        elif len(fitting) > 1:
            choose = f"{', '.join(fitting)} all fit; choose with --set thrust_topic=TOPIC"
            self.lacks = {**self._lacking, "thrust_topic": choose}
        elif fitting:
            self.parameters = {**self.parameters, "thrust_topic": fitting[0]}

    def _items(self, run: Pass) -> Iterator[Item]:
        streams = [*map(self._pulses, self._drivers), self._motors(), self._odometry(run)]
        yield from heapq.merge(*streams, key=itemgetter(1))
        if run.jumps:
            count = len(run.jumps)
            run.notes.append(f"resets of the EKF, after which the estimate starts anew: {count}")

    def _odometry(self, run: Pass) -> Iterator[Item]:
        motion = self._series.get(_MOTION)
        if not (motion and motion.has(*_PLACE_AND_VELOCITY)):
            return
        values, (attitude, turns) = motion.columns(*_PLACE_AND_VELOCITY), self._attitude(motion)
        values[motion.column("xy_valid", 1) == 0, :2] = math.nan
        void, reckoning = motion.column("v_xy_valid", 1) == 0, motion.column("dead_reckoning") != 0
        attitude[turns % 1 != 0] = math.nan  # it lies between the two sides of a reset
        counters = np.column_stack([motion.columns(*_RESETS), turns])
        last = None  # the counters at the last velocity that was given
        for k, time in enumerate(map(int, motion.times)):
            doubt = NO_SOLUTION if void[k] else _RECKONING if reckoning[k] else ""
            item = odometry(run, _MOTION, time, values[k].tolist(), attitude[k].tolist(), doubt)
            if item[2][1] is not shapes.UNKNOWN:
                if last not in (None, now := counters[k].tolist()):
                    run.jumps.add((_MOTION, time))
                last = now
            yield item

    def _attitude(self, motion: Series) -> tuple[Any, Any]:
        """At each velocity's time: roll, pitch, yaw and the body's rates; and the reset counter."""
        times, found = motion.times, np.zeros((len(motion.times), 6))
        turned, gyro, resets = self._series.get(_ATTITUDE), self._series.get(_RATES), times * 0.0
        if turned and turned.has(*_QUATERNION):
            w, x, y, z = turned.columns(*_QUATERNION).T
            roll = np.arctan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z)
            pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
            yaw = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
            unit = abs(w * w + x * x + y * y + z * z - 1) < 0.01
            angles = np.where(unit, [roll, pitch, yaw], math.nan).T
            found[:, :3] = np.arctan2(*(turned.at(times, f(angles)) for f in (np.sin, np.cos)))
            counter = turned.columns("quat_reset_counter")
            resets = np.nan_to_num(turned.at(times, counter)[:, 0])
        else:
            found[:, 2] = motion.column("heading" if motion.has("heading") else "yaw", math.nan)
        # Without either, the yaw rate stays zero, and is taken from the heading later.
        for series, names in ((turned, _OLD_GYRO), (gyro, _GYRO)):
            if series and series.has(*names):
                found[:, 3:] = series.at(times, series.columns(*names))
        return found, resets

    def _pulses(self, name: str) -> Iterator[Item]:
        outputs, state = self._series[name], self._series.get(_ARMED)
        widths, times = outputs.array("output"), outputs.times
        disarmed = ramp = np.zeros(len(times), bool)
        if state and state.has("armed"):
            stopped = state.columns("lockdown", "manual_lockdown", "kill").any(axis=1)
            off = stopped | (state.column("armed") == 0)
            disarmed = off[state.latest(times)]
            ramp = ~disarmed & off[state.latest(times - _RAMP)]
        for k in np.flatnonzero(~ramp) if widths.size else ():
            yield name, int(times[k]), (widths[k].tolist(), bool(disarmed[k]))

    def _motors(self) -> Iterator[Item]:
        """From -1 to 1. NaN stands for a motor that is stopped, or that is not there."""
        if motors := self._series.get(_MOTORS):
            controls = motors.array("control")
            used = np.flatnonzero(np.isfinite(controls).any(axis=0))
            for k, time in enumerate(motors.times if used.size else ()):
                yield _MOTORS, int(time), (np.nan_to_num(controls[k, : used[-1] + 1]).tolist(),)
