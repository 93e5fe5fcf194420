"""What the two formats share: when a velocity and the outputs can be believed."""

import math
from collections.abc import Sequence

from dob_framework.logs import shapes
from dob_framework.logs.autopilot import NO_SOLUTION, AutopilotLog
from dob_framework.logs.timeline import Reading

PWM_TYPE, BRUSHED_WITH_RELAY = "MOT_PWM_TYPE", 3

# Bits of XKF4.SS and of EKF_STATUS_REPORT.flags alike. An EKF without aiding tells itself that it
# stands still, and then calls its velocity good.
_ATTITUDE, _HORIZONTAL_VELOCITY, _CONSTANT_POSITION = 1, 2, 128
_STATUS_LIFE = 2 * 10**9  # ns: the slowest stream is 1 Hz, and one report may be lost

_NO_POSITION = "the EKF had no position"
_NO_STATUS = "the EKF's status was not recorded at the time"


def doubt(fix: Reading, status: Sequence[Reading] | None) -> str:
    """`fix` begins with the place. `status` is None for a log that never has one."""
    if status is None:
        return "" if math.hypot(*fix.values[:2]) > 0 else _NO_POSITION
    good = _ATTITUDE | _HORIZONTAL_VELOCITY
    if any(int(report.values[0]) & (good | _CONSTANT_POSITION) != good for report in status):
        return NO_SOLUTION
    return "" if any(abs(s.time - fix.time) <= _STATUS_LIFE for s in status) else _NO_STATUS


class ArduPilotLog(AutopilotLog):
    _relays = False  # they give the motors' direction

    def _settle(self, velocity: str) -> None:
        super()._settle(velocity)
        for topic in self._of_type(shapes.PULSES) if self._relays else ():
            self._useless[topic] = (
                f"{topic} does not tell ahead from astern: with {PWM_TYPE} {BRUSHED_WITH_RELAY} it"
                " is a magnitude, and a relay holds the direction; give the thrust in a second log"
            )
            self.lacks = {"thrust_topic": self._useless[topic]}
