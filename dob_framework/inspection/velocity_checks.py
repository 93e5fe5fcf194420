"""A velocity in the wrong frame, or one that no vessel has."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dob_framework.conditioning.gate import VelocityGate
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.motion import Motion, turned, turns_widely
from dob_framework.inspection.response import response
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

_WINDOW = 2.0  # s
_SLIDING = 0.8  # m/s sideways
_MOVING = 0.05  # m/s


def check_frame(motion: Motion, settings: Settings) -> Finding | None:
    """Where there is no track to tell: see whether the other twist_frame makes more sense."""
    if len(motion.t) < 2 or np.isfinite(motion.heading).mean() < 0.5:
        return None
    world = settings.twist_frame == "world"
    # Marine world axes start at north, a quarter turn from those of ROS.
    angle = motion.heading - (math.pi / 2 if settings.velocity_axes == "marine" else 0.0)
    other = replace(motion, nu=turned(motion.nu, angle if world else -angle))
    if _answers_thrust(other) and _unexplained(other) < 0.5 * _unexplained(motion):
        reason = "it answers the thrust"
    elif turns_widely(motion) and _sideways(other) < min(0.3, 0.7 * _sideways(motion)):
        reason = "the vessel moves bow first"
    else:
        return None
    frame = "body" if world else "world"
    evidence = f"{reason} only if the velocity is taken to be in the {frame} frame"
    if _sideways(motion) > 0.7 and (sway := np.nanmax(abs(motion.nu[:, 1]))) > _SLIDING:
        evidence += f"; as it is read now, the sway of up to {sway:.2g} m/s is implausible"
    return Finding(f"{frame}-frame twist", evidence, f"--set twist_frame={frame}")


def check_speeds(motion: Motion, vessel: Vessel) -> Iterator[Finding]:
    if not len(motion.t):
        return
    u, v = abs(motion.nu[:, 0]), abs(motion.nu[:, 1])
    speed, top = np.hypot(u, v), VelocityGate(vessel).top_speed
    unit_remedy = "velocities must be in m/s; in a CSV state the unit, as in --column 'u=u [kn]'"
    pushed_ahead = abs(motion.tau[:, 1]) < 0.2 * abs(motion.tau[:, 0])
    sliding = pushed_ahead & (v > np.maximum(_SLIDING, 2 * u))
    if (speed > top).mean() > 0.01:
        evidence = f"the speed reaches {speed.max():.4g} m/s, where {top:.3g} is the most credible"
        yield Finding("implausible velocity", evidence, unit_remedy)
    elif sliding.mean() > 0.25:
        yield Finding(
            "implausible velocity",
            f"for {sliding.mean():.0%} of the log the vessel slides sideways, at up to"
            f" {v[sliding].max():.2g} m/s, while it thrusts along its length",
            "unless a current is that strong, it may be in the world frame (twist_frame=world, with"
            " a pose); else check the navigation system, sensor_yaw and velocity_fields",
        )


def _answers_thrust(motion: Motion) -> bool:
    fits = (response(motion, axis, _WINDOW) for axis in (0, 1))
    return any(fit and fit.correlation > 0.6 for fit in fits)


def _unexplained(motion: Motion) -> float:
    fits = [response(motion, axis, _WINDOW) for axis in (0, 1)]
    return sum(fit.unexplained if fit else math.nan for fit in fits)


def _sideways(motion: Motion) -> float:
    """The share of the squared speed that is sway; NaN for a vessel at rest."""
    surge, sway = np.nanmean(motion.nu[:, :2] ** 2, axis=0)
    return float(sway / (surge + sway)) if surge + sway > _MOVING**2 else math.nan
