"""What to do about each cause of an estimate that is not valid."""

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.command_limits import NOT_A_PULSE

CLOCK_JUMPS = "the log's clock jumps"

# These come on a sound boat too.
ROUTINE = {
    causes.WARMING_UP: "None is needed: the estimator takes a moment after each start.",
    causes.CHECKING: "None is needed: the inputs were being compared after a surprise.",
    causes.DOUBTFUL_STAMP: "If it comes often, look for dropouts or stray stamps of the velocity.",
    causes.NEW_DELAY: "Set velocity_delay to the delay that was found, and it need not be sought.",
}
_SILENT = (
    "Check the velocity sensor, its cable and its recorder. If it is slow by nature, raise"
    " velocity_timeout."
)
_STUCK = (
    "Check whether the sensor lost its fix or its bottom lock, and make its driver publish nothing"
    " when it has no new reading."
)
REMEDIES = ROUTINE | {
    causes.NO_VELOCITY: _SILENT,
    causes.STALE_VELOCITY: _SILENT,
    causes.GAP: _SILENT,
    causes.FROZEN: _STUCK,
    causes.ZEROED: _STUCK,
    causes.NO_THRUST: "Record the thrust from the start, even while it is zero.",
    causes.STALE_THRUST: "Publish the thrust steadily. If it is sent only when it changes, set"
    " thrust_timeout to 0.",
    causes.LOST_THRUST: "Raise qos_depth, or lighten the computer's load.",
    causes.CLOCKS_DIFFER: "Stamp the thrust and the velocity from one clock.",
    causes.EXCESS_THRUST: "Check the thrust's unit, and the thrusters' limits in the vessel file.",
    NOT_A_PULSE: "Check each thruster's channel in the vessel file.",
    causes.COARSE: "Record the velocity, the position and the heading with more digits.",
    causes.WORLD_TWIST: "Set twist_frame to world.",
    causes.NO_ATTITUDE: "Record a live roll and pitch, or set sensor_z to 0.",
    causes.NO_ROLL: "Record a live roll, or take the coupling out of the vessel file.",
    causes.VELOCITY_JUMP: "Unless the vessel struck something, look for a reset of the navigation"
    " system or a change in its fix.",
    causes.IMPLAUSIBLE_VELOCITY: "Check that the velocity is in m/s and the yaw rate in rad/s.",
    causes.IMPLAUSIBLE_FORCE: "Check the units of the inputs, and the vessel file's coefficients.",
    CLOCK_JUMPS: "Set the clock before recording begins, and keep each trip in a log of its own.",
}
_TITLES = {
    causes.GAP: "no velocity came",
    causes.VELOCITY_JUMP: "the velocity jumped",
}


def title(cause: str) -> str:
    text = _TITLES.get(cause, cause)
    return text[:1].upper() + text[1:]


def remedy(cause: str) -> str:
    return REMEDIES.get(cause, "Run dob info on the log, which names the likely mistake.")
