"""Logs laid out as ArduPilot and a ground station write them."""

import math
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega

# As real logs show them. Without aiding, the bit for a good horizontal velocity is set too.
NAVIGATING, UNAIDED, UNINITIALISED = 831, 167, 1024
EPOCH = 1_790_000_000  # s

_MOTION = ("QBccCfffffffccce", "C,Roll,Pitch,Yaw,VN,VE,VD,dPD,PN,PE,PD,GX,GY,GZ,OH")
_STATUS = ("QBcccccfffHBIHb", "C,SV,SP,SH,SM,SVT,errRP,OFN,OFE,FS,TS,SS,GPS,PI")
FORMATS = {
    "XKF1": _MOTION,
    "XKF4": _STATUS,
    "NKF1": _MOTION,
    "NKF4": _STATUS,
    "IMU": ("QBffffffIIfBBHH", "I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ,EG,EA,T,GH,AH,GHz,AHz"),
    "RCOU": ("Q" + "H" * 14, ",".join(f"C{n}" for n in range(1, 15))),
    "RCO2": ("QHHHH", "C15,C16,C17,C18"),
    "RCO3": ("Q" + "H" * 14, ",".join(f"C{n}" for n in range(19, 33))),
    "WIND": ("Qffffff", "DrRaw,DrApp,DrTru,SpdRaw,SpdApp,SpdTru"),
    "PARM": ("QNf", "Name,Value"),
    "ARM": ("QBIBB", "ArmState,ArmChecks,Forced,Method"),
    "EV": ("QB", "Id"),
    "GPS": ("QBBIH", "I,Status,GMS,GWk"),
}


def _without_instance(name: str) -> tuple[str, str]:
    codes, columns = FORMATS[name]
    return "Q" + codes[2:], columns[2:]


# Older firmware tells the cores and the IMUs apart by the records' names.
OLD_FORMATS = {
    **{f"{ekf}{n}": _without_instance("XKF1") for ekf in ("XKF", "NKF") for n in (1, 6)},
    **{f"{ekf}{n}": _without_instance("XKF4") for ekf in ("XKF", "NKF") for n in (4, 9)},
    **dict.fromkeys(("IMU", "IMU2"), _without_instance("IMU")),
}
_PACKED = {"c": "h", "C": "H", "e": "i", "N": "16s"}


class State(NamedTuple):
    """North, east and down, in SI units."""

    t: float
    north: float = 1.0
    east: float = 2.0
    vn: float = 0.5
    ve: float = -0.25
    yaw: float = 1.0
    r: float = 0.125
    pulses: tuple[int, ...] = (1600, 0, 1400)
    flags: int = NAVIGATING


def steady(start: float, end: float, **fields: Any) -> list[State]:
    """Ten states a second."""
    return [State(k / 10, **fields) for k in range(round(start * 10), round(end * 10))]


def definition(number: int, length: int, name: str, codes: str, columns: str) -> bytes:
    texts = (text.encode() for text in (name, codes, columns))
    return b"\xa3\x95\x80" + struct.pack("BB4s16s64s", number, length, *texts)


class Bin:
    suffix = ".bin"

    def __init__(self, formats: dict[str, tuple[str, str]] = FORMATS, **parameters: float) -> None:
        self.records = [definition(128, 89, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns")]
        self._formats, self._layouts = formats, {}
        for number, (name, (codes, columns)) in enumerate(formats.items(), 40):
            layout = struct.Struct("<BBB" + "".join(_PACKED.get(code, code) for code in codes))
            self._layouts[name] = (number, layout)
            self.records.append(definition(number, layout.size, name, codes, f"TimeUS,{columns}"))
        for name, value in parameters.items():
            self.add("PARM", 0, Name=name.encode(), Value=value)

    def add(self, name: str, t: float, **fields: Any) -> None:
        (codes, columns), (number, layout) = self._formats[name], self._layouts[name]
        values = [
            round(100 * fields.get(column, 0)) if code in "cCe" else fields.get(column, 0)
            for code, column in zip(codes[1:], columns.split(","), strict=True)
        ]
        self.records.append(layout.pack(0xA3, 0x95, number, round(t * 1e6), *values))

    def ekf(
        self, s: State, core: int = 0, primary: int = 0, name: str = "XKF", **fields: Any
    ) -> None:
        self.add(f"{name}4", s.t, C=core, SS=s.flags, PI=primary)
        motion = {"PN": s.north, "PE": s.east, "VN": s.vn, "VE": s.ve}
        self.add(f"{name}1", s.t, C=core, Yaw=math.degrees(s.yaw) % 360, **motion | fields)

    def outputs(self, s: State) -> None:
        self.add("RCOU", s.t, **{f"C{n}": pulse for n, pulse in enumerate(s.pulses, 1)})

    def sail(self, states: Iterable[State]) -> "Bin":
        for s in states:
            self.ekf(s, GZ=0.5)
            self.add("IMU", s.t, GyrZ=s.r + math.radians(0.5), GH=1)
            if s.pulses:
                self.outputs(s)
        return self

    def save(self, folder: Path) -> Path:
        return saved(folder, b"".join(self.records), self.suffix)


class Tlog:
    suffix = ".tlog"
    save = Bin.save

    def __init__(self, dialect: Any = ardupilotmega) -> None:
        self.records, self.dialect, self.link = [], dialect, dialect.MAVLink(None, 1, 1)
        self.booted = 0.0  # s on the ground station's clock

    def add(self, name: str, t: float, *fields: Any, sender: tuple[int, int] = (1, 1)) -> None:
        self.link.srcSystem, self.link.srcComponent = sender
        packet = getattr(self.link, f"{name}_encode")(*fields).pack(self.link)
        self.records.append(struct.pack(">Q", round((EPOCH + self.booted + t) * 1e6)) + packet)

    def outputs(self, s: State, port: int = 0, **options: Any) -> None:
        pulses = (*s.pulses, *[0] * 16)[: 16 if self.dialect is ardupilotmega else 8]
        self.add("servo_output_raw", s.t, round(s.t * 1e6) % 2**32, port, *pulses, **options)

    def sail(
        self, states: Iterable[State], without: tuple[str, ...] = (), **options: Any
    ) -> "Tlog":
        for s in states:
            ms = round(s.t * 1e3) % 2**32
            # A degree at 60° north is 111 412 m of latitude and 55 800 m of longitude.
            place = (round((60 + s.north / 111_412) * 1e7), round(s.east / 55_800 * 1e7))
            sent = {
                "attitude": (ms, 0, 0, math.remainder(s.yaw, math.tau), 0, 0, s.r),
                "global_position_int": (ms, *place, 0, 0, int(s.vn * 100), int(s.ve * 100), 0, 0),
                "ekf_status_report": (s.flags, 0, 0, 0, 0, 0),
                "local_position_ned": (ms, s.north, s.east, 0, s.vn, s.ve, 0),
            }
            for name, fields in sent.items():
                if name not in without:
                    self.add(name, s.t, *fields, **options)
            if s.pulses:
                self.outputs(s, **options)
        return self


def saved(folder: Path, data: bytes, suffix: str) -> Path:
    (folder / f"log{suffix}").write_bytes(data)
    return folder / f"log{suffix}"
