"""Files in the ULog format. Without pyulog, a test that imports this skips."""

import math
import struct

import pytest

pytest.importorskip("pyulog")

_CODES = {"uint64_t": "Q", "float": "f", "uint8_t": "B", "bool": "?"}
_TYPES = {int: "uint8_t", bool: "bool", float: "float"}


def _record(kind, body):
    return struct.pack("<HB", len(body), ord(kind)) + body


class ULog:
    """A topic's first message gives its fields. A list stands for an array of floats."""

    def __init__(self):
        self._formats, self._numbers, self.records = {}, {}, []

    def add(self, topic, t, instance=0, **values):
        values = {"timestamp": round(t * 1e6), **values}
        if topic not in self._formats:
            types = {
                name: "uint64_t" if name.startswith("time") else _TYPES.get(type(value), "float")
                for name, value in values.items()
            }
            arrays = {name: len(value) for name, value in values.items() if isinstance(value, list)}
            self._formats[topic] = (types, arrays)
        if (topic, instance) not in self._numbers:
            number = self._numbers[topic, instance] = len(self._numbers)
            self.records.append(_record("A", struct.pack("<BH", instance, number) + topic.encode()))
        (types, arrays), body = (
            self._formats[topic],
            struct.pack("<H", self._numbers[topic, instance]),
        )
        for name, kind in types.items():
            items = values[name] if name in arrays else [values[name]]
            body += struct.pack(f"<{len(items)}{_CODES[kind]}", *items)
        self.records.append(_record("D", body))

    def sail(self, states, old=False, **fields):
        """An `old` log has the rates beside the attitude, as before version 1.10."""
        for s in states:
            turn = [math.cos(s.yaw / 2), 0.0, 0.0, math.sin(s.yaw / 2)]
            rates = {"rollspeed": 0.0, "pitchspeed": 0.0, "yawspeed": float(s.r)} if old else {}
            self.add("vehicle_attitude", s.t, q=turn, **rates)
            if not old:
                self.add("vehicle_angular_velocity", s.t, xyz=[0.0, 0.0, s.r])
            motion = {"x": s.north, "y": s.east, "z": 0, "vx": s.vn, "vy": s.ve, "vz": 0}
            flags = {"v_xy_valid": True, "dead_reckoning": False, "vxy_reset_counter": 0} | fields
            self.add(
                "vehicle_local_position", s.t, **{k: float(v) for k, v in motion.items()}, **flags
            )
            if s.pulses:
                self.add("actuator_outputs", s.t, output=list(s.pulses))
        return self

    def data(self):
        formats = []
        for topic, (types, arrays) in self._formats.items():
            sizes = {name: f"[{size}]" for name, size in arrays.items()}
            text = "".join(f"{kind}{sizes.get(name, '')} {name};" for name, kind in types.items())
            formats.append(_record("F", f"{topic}:{text}".encode()))
        return b"".join([b"ULog\x01\x12\x35\x01", bytes(8), *formats, *self.records])

    def save(self, folder):
        (folder / "log.ulg").write_bytes(self.data())
        return folder / "log.ulg"
