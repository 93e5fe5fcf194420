"""How a vessel's thrust and sensor differ from what their messages say."""

import math
from dataclasses import dataclass

from dob_framework.errors import InputError
from dob_framework.files.section import Section
from dob_framework.vectors import Vec

KEYS = ("thrust_gain", "thrust_lag", "velocity_delay", "sensor_yaw_deg")


@dataclass(frozen=True)
class Calibration:
    """Each acts on top of the thrusters' own curves and lags, and of the observer's parameters."""

    gain: Vec = (1.0, 1.0, 1.0)  # the X, Y and N that act, over those that are commanded
    lag: float = 0.0  # s, first order, on the wrench
    delay: float = 0.0  # s, of the velocity
    yaw: float = 0.0  # rad, of the sensor, to port

    def as_written(self, marine: bool) -> dict[str, object]:
        yaw = math.degrees(-self.yaw if marine else self.yaw)
        values = [
            [round(g, 4) for g in self.gain],
            *(round(x, 3) + 0 for x in (self.lag, self.delay, yaw)),
        ]
        return dict(zip(KEYS, values, strict=True))


def read_calibration(section: Section, marine: bool) -> Calibration:
    gain = section.vector("thrust_gain", (1.0, 1.0, 1.0))
    if not 1e-3 <= min(gain) <= max(gain) <= 1e3:
        raise InputError(f"each of {section.name('thrust_gain')} must be from 0.001 to 1000")
    yaw = math.radians(section.number("sensor_yaw_deg", 0.0, -360, 360))
    return Calibration(
        gain,
        section.number("thrust_lag", 0.0, 0, 600),
        section.number("velocity_delay", 0.0, 0, 60),
        -yaw if marine else yaw,
    )
