"""Sentences as a boat's instruments send them. Without pynmea2, a test that imports this skips."""

import math
from datetime import datetime, timezone
from functools import reduce

import pytest

pytest.importorskip("pynmea2")

NOON = 1_790_078_400  # 22 September 2026
KNOT = 1852 / 3600


def sentence(*cells):
    body = ",".join(map(str, cells))
    return f"${body}*{reduce(lambda total, char: total ^ ord(char), body, 0):02X}"


def epoch(t, north=0.0, east=0.0, vn=1.0, ve=0.0, yaw=0.5, r=0.0):
    """By name. A minute at 60° south is 1856.9 m of latitude and 930.0 m of longitude."""
    time = datetime.fromtimestamp(t, timezone.utc)
    clock = f"{time:%H%M%S}.{time.microsecond // 10_000:02}"
    place = (f"60{1 - north / 1856.9:010.7f}", "S", f"005{1 - east / 930.0:010.7f}", "W")
    speed, course = math.hypot(vn, ve), f"{math.degrees(math.atan2(ve, vn)) % 360:.2f}"
    knots = f"{speed / KNOT:.3f}"
    return {
        "GGA": sentence("GPGGA", clock, *place, 4, 12, 0.8, 2.0, "M", 40.0, "M", "", ""),
        "RMC": sentence("GPRMC", clock, "A", *place, knots, course, f"{time:%d%m%y}", "", "", "A"),
        "VTG": sentence("GPVTG", course, "T", "", "M", knots, "N", f"{speed * 3.6:.3f}", "K", "A"),
        "HDT": sentence("HEHDT", f"{math.degrees(yaw) % 360:.2f}", "T"),
        "ROT": sentence("HEROT", f"{math.degrees(r) * 60:.1f}", "A"),
    }


def lines(states, names="GGA RMC VTG HDT ROT", start=NOON):
    """From states in north, east and down, each with its time first."""
    return [epoch(start + t, *rest)[name] for t, *rest in states for name in names.split()]


def saved(folder, text, name="nav.nmea"):
    (folder / name).write_bytes("".join(f"{line}\r\n" for line in text).encode("latin-1"))
    return folder / name
