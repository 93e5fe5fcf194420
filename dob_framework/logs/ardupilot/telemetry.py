"""A telemetry log (.tlog): the MAVLink packets that a ground station heard."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from dob_framework.earth import Chart
from dob_framework.errors import InputError
from dob_framework.logs import shapes
from dob_framework.logs.ardupilot.clocks import LinkClock
from dob_framework.logs.ardupilot.log import BRUSHED_WITH_RELAY, PWM_TYPE, ArduPilotLog, doubt
from dob_framework.logs.ardupilot.packets import Packets, Sender
from dob_framework.logs.autopilot import odometry
from dob_framework.logs.timeline import Reading, Timeline
from dob_framework.logs.translated import Item, Pass

_LOCAL, _GLOBAL, _ATTITUDE = "LOCAL_POSITION_NED", "GLOBAL_POSITION_INT", "ATTITUDE"
_SERVOS, _STATUS = "SERVO_OUTPUT_RAW", "EKF_STATUS_REPORT"
_STREAMS = {_LOCAL: "POSITION", _ATTITUDE: "EXTRA1", _SERVOS: "RC_CHAN", _STATUS: "EXTRA3"}
_NAMES = (*_STREAMS, _GLOBAL)
_HEARTBEAT, _PARAMETER = "HEARTBEAT", "PARAM_VALUE"
_SURFACE_BOAT = 11  # MAV_TYPE
_ARMED = 128  # a bit of the heartbeat's base_mode
_PORT = 16  # outputs. ArduPilot's port 1 holds 17 to 32.


class TelemetryLog(ArduPilotLog):
    """Of several senders, it reads the one that looks most like a boat's autopilot."""

    kind = "an ArduPilot telemetry log"
    types = {
        _LOCAL: shapes.ODOMETRY,
        _GLOBAL: shapes.ODOMETRY,
        _ATTITUDE: shapes.IMU,
        _SERVOS: shapes.PULSES,
    }

    def _survey(self) -> None:
        packets = Packets(self.path, self._size)
        counts: dict[Sender, Counter[str]] = defaultdict(Counter)
        boats, brushed = set(), set()
        for packet in packets.read((*_NAMES, _HEARTBEAT, _PARAMETER)):
            if packet.name in _NAMES:
                counts[packet.sender][packet.name] += 1
            elif packet.name == _PARAMETER:
                m = packets.decode(packet)
                name = m.param_id.split(b"\0")[0].decode("latin-1")
                if (name, m.param_value) == (PWM_TYPE, BRUSHED_WITH_RELAY):
                    brushed.add(packet.sender)
            elif packet.sender not in boats and packets.decode(packet).type == _SURFACE_BOAT:
                boats.add(packet.sender)
        if not packets.count:
            raise InputError(f"{self.path} holds no MAVLink packets")
        self.notes += packets.losses()

        def rank(sender: Sender) -> tuple[int, bool, int]:
            sent = counts[sender]
            inputs = (sent[_LOCAL] + sent[_GLOBAL], sent[_ATTITUDE], sent[_SERVOS])
            return sum(map(bool, inputs)), sender in boats, sent.total()

        self._sender, *others = sorted(counts, key=rank, reverse=True) or [(0, 0)]
        self._relays = self._sender in brushed
        if others:
            self.notes.append(
                f"{_named(self._sender)} is read, and not {', '.join(map(_named, others[:8]))}"
            )
        held = {_LOCAL if name == _GLOBAL else name for name in counts[self._sender]}
        self._has_status = _STATUS in held
        for name in (name for name in _STREAMS if name not in held):
            risk = ", so an EKF that has no solution may be believed" if name == _STATUS else ""
            self.notes.append(f"the log has no {name}{risk}: turn on the {_STREAMS[name]} stream")

    def _readings(self, clock: LinkClock) -> Iterator[Reading]:
        packets, chart = Packets(self.path, self._size), Chart()
        for packet in packets.read((*_NAMES, _HEARTBEAT)):
            if packet.sender != self._sender:
                continue
            name, m, port = packet.name, packets.decode(packet), 0
            values: tuple[float, ...]
            if name == _STATUS:  # it has no stamp
                time, values = clock.now, (m.flags,)
            elif name == _HEARTBEAT:  # nor has this
                time, values = clock.now, (m.base_mode & _ARMED,)
            elif name == _SERVOS:
                time, port = clock.from_micros(m.time_usec), m.port
                numbers = range(1, (_PORT if packet.extended else 8) + 1)
                values = tuple(getattr(m, f"servo{number}_raw") for number in numbers)
            else:
                time = clock.from_millis(m.time_boot_ms, packet.arrival)
                values = _motion(name, m, chart)
                booted = packet.arrival - time  # or earlier, by the link's delay
                self._booted = min(booted, self._booted or booted)
            if time is not None:
                yield Reading(time, name, port, values)

    def _items(self, run: Pass) -> Iterator[Item]:
        clock, timeline = LinkClock(), run.timeline
        for reading in timeline.play(self._readings(clock)):
            time, name, port, values = reading
            if name in (_LOCAL, _GLOBAL):
                status = timeline.around(_STATUS, 0, time) if self._has_status else None
                angles, rates = _attitude(timeline, time)
                yield odometry(run, name, time, values, angles + rates, doubt(reading, status))
            elif name == _ATTITUDE:
                yield name, time, _attitude(timeline, time)
            elif name == _SERVOS and port == 0:
                more = timeline.beside(name, 1, time) if len(values) == _PORT else None
                beats = timeline.around(_HEARTBEAT, 0, time)
                disarmed = bool(beats) and not any(beat.values[0] for beat in beats)
                yield name, time, (values + more.values if more else values, disarmed)
        if clock.reboots:
            self._booted = None
            run.notes.append(
                f"reboots of the autopilot, across which time counts on: {clock.reboots}"
            )


def _motion(name: str, m: Any, chart: Chart) -> tuple[float, ...]:
    if name == _LOCAL:
        return (m.x, m.y, m.z, m.vx, m.vy, m.vz)
    if name == _GLOBAL:
        # ArduPilot cuts off the fraction of a cm/s, which loses half of one on average.
        speeds = ((v + math.copysign(0.5, v)) / 100 if v else 0.0 for v in (m.vx, m.vy, m.vz))
        east, north = chart.place(m.lat / 1e7, m.lon / 1e7) or (math.nan, math.nan)
        return (north, east, -m.relative_alt / 1000, *speeds)
    # As sines and cosines, angles can be interpolated across the half turn.
    angles = (m.roll, m.pitch, m.yaw) if math.isfinite(m.roll + m.pitch + m.yaw) else shapes.UNKNOWN
    return (*map(math.sin, angles), *map(math.cos, angles), m.rollspeed, m.pitchspeed, m.yawspeed)


def _attitude(timeline: Timeline, time: int) -> tuple[Any, Any]:
    """Roll, pitch and yaw, and the body's rates."""
    values = timeline.at(_ATTITUDE, 0, time) or shapes.UNKNOWN * 3
    return tuple(map(math.atan2, values[:3], values[3:6])), values[6:]


def _named(sender: Sender) -> str:
    return f"system {sender[0]} component {sender[1]}"
