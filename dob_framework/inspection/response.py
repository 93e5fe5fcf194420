"""How the velocity answers the thrust, fitted with no knowledge of the hull."""

from typing import NamedTuple

import numpy as np

from dob_framework.inspection.motion import Motion, Windows, alignment, complete
from dob_framework.inspection.thinned import Array


class Response(NamedTuple):
    correlation: float  # of acceleration and thrust, once the other forces are taken out of both
    windows: int
    unexplained: float  # the sum of squares of the acceleration that is left


def response(motion: Motion, axis: int, seconds: float) -> Response | None:
    """None if the log is too short.

    Drag is taken out by fitting the velocity itself. That also takes out the part of a
    controller's thrust that opposes the velocity, so holding station gives no negative answer.
    """
    windows = Windows.lasting(motion, seconds)
    u, v, r = motion.nu.T
    own = motion.nu[:, axis]
    others = [np.ones_like(u), own, own * abs(own), (v * r, u * r, u * v)[axis]]
    if np.isfinite(motion.heading).mean() > 0.9:  # a steady wind, as the vessel turns in it
        others += [np.cos(motion.heading), np.sin(motion.heading)]
    table = complete(
        windows.change(own) / windows.length,
        windows.mean(motion.tau[:, axis]),
        *map(windows.mean, others),
    )
    if table is None or len(table) < 3 * len(others):
        return None
    acceleration, thrust = _without(table[:, :2], table[:, 2:]).T
    steady = not thrust @ thrust > 1e-6 * (table[:, 1] @ table[:, 1])
    correlation = 0.0 if steady else alignment(acceleration, thrust)
    unexplained = float(acceleration @ acceleration) * (1 - correlation**2)
    return Response(correlation, len(table) - len(others), unexplained)


def follows(motion: Motion, axis: int, seconds: float) -> tuple[float, float] | None:
    """How the thrust's changes go with the velocity's, and in standard errors with the position's.

    A station keeper opposes both. Thrust that drives a hull comes before the velocity, so it may go
    with that, but not with the position as well.
    """
    windows = Windows.lasting(motion, seconds)
    thrust, speed = windows.mean(motion.tau[:, axis]), windows.mean(motion.nu[:, axis])
    table = complete(np.diff(thrust), speed[1:] + speed[:-1], np.diff(speed))
    if table is None or not table.std(axis=0).all():
        return None
    table = table - table.mean(axis=0)
    with_position = alignment(*_without(table[:, :2], table[:, 2:]).T)
    return alignment(table[:, 0], table[:, 2]), with_position * len(table) ** 0.5


def _without(targets: Array, causes: Array) -> Array:
    causes = causes / np.maximum(abs(causes).max(axis=0), 1e-12)
    return np.asarray(targets - causes @ np.linalg.lstsq(causes, targets, rcond=1e-6)[0])
