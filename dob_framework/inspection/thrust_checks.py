"""Thrust that is missing, too large, or against the motion."""

import math
from collections.abc import Iterator

import numpy as np

from dob_framework.conditioning.command_limits import NOT_A_PULSE
from dob_framework.conditioning.health import EXCESS_THRUST
from dob_framework.conditioning.thrust import SILENT
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.motion import Motion, alignment, complete, turns_widely
from dob_framework.inspection.probe import Probe
from dob_framework.inspection.response import follows, response

_UNDER_WAY = (0.1, 0.1, 0.02)  # RMS of u, v and r
_AGAINST = -0.4  # correlation of thrust and acceleration
_AGAINST_ON_STATION = -0.55  # there, thrust answers the weather as much as it moves the vessel
_AGAINST_STEADILY = -0.7  # alignment of thrust and velocity
_FOLLOWING = 0.55  # correlation of the changes of thrust and velocity
_SIGMAS = 3.5

_OPPOSED = (
    Finding(
        "surge thrust opposes the motion",
        "pushing ahead goes with moving or gathering way astern",
        "thrust must be positive ahead: check its sign, each thruster's angle_deg or reversed,"
        " and sensor_yaw",
    ),
    Finding(
        "sway thrust opposes the motion",
        "pushing to one side goes with gathering way to the other",
        "set thrust_axes and velocity_axes each to ros (y to port) or marine (y to starboard)",
    ),
    Finding(
        "yaw moment opposes the turn",
        "a moment to one side goes with a turn to the other",
        "left and right thruster may be swapped: check the order of thruster_topics or columns,"
        " each thruster's y, channel and reversed, and a rudder's positive; else set thrust_axes"
        " and velocity_axes each to ros or marine",
    ),
)


def check_thrust_input(motion: Motion, probe: Probe) -> Iterator[Finding]:
    health = probe.health
    if text := health.warnings.get(EXCESS_THRUST):
        yield Finding(
            "thrust beyond the vessel's capacity",
            text.removeprefix(f"{EXCESS_THRUST}: ").rpartition(";")[0],
            "send N, N·m and rad; for rpm or throttle give each thruster a curve; or mend its max",
        )
    if text := health.warnings.get("thrust layout"):
        remedy = "match the vessel's thrusters to the message, or set joint_field"
        yield Finding("thrust does not fit the vessel", text.partition(": ")[2], remedy)
    named = [
        text for kind, text in health.warnings.items() if kind.startswith((NOT_A_PULSE, SILENT))
    ]
    for text in named:
        title, _, rest = text.partition(": ")
        evidence, _, remedy = rest.rpartition("; ")
        yield Finding(title, evidence, remedy)
    absent = np.isnan(motion.tau[1:, 0])
    if not named and health.received["thrust"] and len(absent) > 10 and absent.mean() > 0.5:
        yield Finding(
            "stale thrust",
            f"{absent.mean():.0%} of the velocities have no recent thrust",
            "publish thrust steadily; if it is sent only when it changes, --set thrust_timeout=0",
        )


def check_thrust_signs(motion: Motion) -> Iterator[Finding]:
    return (finding for axis, finding in enumerate(_OPPOSED) if _opposes(motion, axis))


def _opposes(motion: Motion, axis: int) -> bool:
    table = complete(motion.tau[:, axis], motion.nu[:, axis])
    if table is None:
        return False
    under_way = math.sqrt(np.mean(table[:, 1] ** 2)) > _UNDER_WAY[axis]
    under_way = under_way or (axis == 2 and turns_widely(motion))
    fits = [response(motion, axis, seconds) for seconds in ((0.5, 2, 8) if under_way else (0.5,))]
    telling = [
        fit.correlation
        for fit in fits
        if fit and abs(fit.correlation) * math.sqrt(fit.windows) > _SIGMAS
    ]
    strongest = max(telling, key=abs, default=0.0)
    if strongest < (_AGAINST if under_way else _AGAINST_ON_STATION):
        return True
    if not under_way and any(_chases(motion, axis, seconds) for seconds in (0.5, 2, 8)):
        return True
    # Steady thrust causes no acceleration. In sway, wind and turning outweigh it too often to tell.
    steady = under_way and axis != 1 and strongest <= 0
    return steady and alignment(*table.T) < _AGAINST_STEADILY


def _chases(motion: Motion, axis: int, seconds: float) -> bool:
    """Whether it looks like a station keeper that pushes the vessel further off."""
    with_velocity, with_position = follows(motion, axis, seconds) or (0.0, 0.0)
    return with_velocity > _FOLLOWING and with_position > _SIGMAS
