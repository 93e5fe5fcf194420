"""Whether a log has an accelerometer worth using, and what is wrong with one that is not."""

from dob_framework.conditioning import accelerometer as faults
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.probe import Probe

_SOUND = 0.9  # of the readings
_LEAST_READINGS = 100
_REMEDIES = {
    faults.DEAD: "check the sensor and its driver",
    faults.STUCK: "choose a wider range, or a softer mount",
    faults.IN_G: "have the driver give m/s², or state a column's unit, as in --column 'ax=ax [g]'",
    faults.NO_GRAVITY: "use the driver's raw acceleration, which reads +9.81 upwards at rest",
    faults.UPSIDE_DOWN: "publish its mount on /tf_static, or check pose_axes or velocity_axes",
    faults.NOT_GRAVITY: "at rest it must read +9.81 m/s² upwards; check its range, mount and unit",
}


def check_accelerometer(probe: Probe) -> list[Finding]:
    """Its faults are mistakes only if it is to be used."""
    return _findings(probe) if probe.settings.accelerometer else []


def accelerometer_notes(probe: Probe) -> list[str]:
    log = probe.imu
    if not probe.settings.accelerometer and log.faults:
        return [f"the {kind}: {evidence}; {remedy}" for kind, evidence, remedy in _findings(probe)]
    # A reading less often than the velocity's adds nothing to that.
    enough = max(_LEAST_READINGS, _SOUND * log.count, _SOUND * probe.health.received["velocity"])
    if log.faults or log.sound < enough or not log.seconds:
        return []
    text = f"the accelerometer, at {(log.count - 1) / log.seconds:.3g} Hz, is worth using"
    how = ": replay with --estimator adaptive --set accelerometer=true"
    return [text + how * (not probe.settings.accelerometer)]


def _findings(probe: Probe) -> list[Finding]:
    log = probe.imu
    if not log.count:
        remedy = "give an Imu with imu_topic, or the columns ax, ay and az"
        return [Finding("no accelerometer", "no acceleration was read", remedy)]
    share = f"{1 - log.sound / log.count:.0%} of its readings would be left out"
    return [
        Finding(f"accelerometer {fault}", f"seen at {time:.1f} s, and {share}", _REMEDIES[fault])
        for fault, time in log.faults.items()
    ]
