"""What a vessel measures twice. Each check gives two sides that should be alike.

A side is an array of (…, axes, windows), as speeds or accelerations of the twin.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring.record import (
    ACCELEROMETER,
    HEADING,
    POSITION,
    RATE,
    THRUST,
    VELOCITY,
)
from dob_framework.monitoring.view import View
from dob_framework.vessel.hull import DAMPING, Hull
from dob_framework.vessel.vessel import REFERENCE_LENGTH

ARM = REFERENCE_LENGTH / 2
SPAN = 6  # steps that a change of force is taken over
ALIKE = 0.1  # the squared miss over the sum of both sides' squares: a correlation of 0.9
_QUIET = 0.1  # of a step of the thrust
_UNEXPLAINED = 0.5  # of the changes of a controller's thrust, by what it answers

Sides = tuple[Array, Array]


class Check(NamedTuple):
    name: str
    pair: str  # the two inputs, as a message names them
    inputs: frozenset[str]  # for a vessel that measures its velocity
    axes: tuple[str, ...]
    sides: Callable[[View, Hull], Sides]
    steps: tuple[float, ...]  # s: a short one is prompt, and a long one sees through noise
    least: float  # a difference that is too small to matter, however quiet the sensors
    exact: bool  # nothing but the sensors' errors stands between the sides
    overlap: tuple[float, float] = (1.0, 2.0)  # the fewest and most windows that count as one
    alike: float = ALIKE

    def streams(self, source: str) -> frozenset[str]:
        """What it reads, with a velocity from that `source`."""
        if VELOCITY not in self.inputs or source == "body":
            return self.inputs
        if source == POSITION:
            return self.inputs - {VELOCITY, RATE} | {POSITION, HEADING}
        return self.inputs | {HEADING}


def _axes(plane: Any, *more: Any) -> Array:
    parts = (plane.real, plane.imag, *more)
    *lead, count = max((np.shape(each) for each in parts), key=len)
    stacked = np.empty((*lead, len(parts), count))
    for axis, part in enumerate(parts):
        stacked[..., axis, :] = part
    return stacked


def _track(view: View, _: Hull) -> Sides:
    return _axes(view.track), _axes(view.nu * view.ahead)


def _turn(view: View, _: Hull) -> Sides:
    return ARM * view.turn[..., None, :], ARM * view.r[..., None, :]


def mean(series: Any) -> Any:
    return (series[..., 1:] + series[..., :-1]) / 2


def change(series: Any) -> Any:
    """Of a mean over two steps. It leaves out what is steady, such as weather or a bias."""
    return series[..., 2:] - series[..., :-2]


def spread(series: Any) -> Any:
    """Weighs a force over the same steps as the rates of change of `motion`."""
    return mean(mean(series))


def motion(view: View) -> tuple[Any, Any, Any, Any]:
    """ν and r as means over two steps, and their rates of change."""
    nu, r = mean(view.nu), mean(view.yaw_rate)
    return nu, r, change(nu) / (2 * view.step), change(r) / (2 * view.step)


def manoeuvred(view: View) -> Array:
    """For each axis, whether the vessel has left its mean pace by more than waves would move it."""
    speeds = _axes(view.nu, ARM * view.yaw_rate)
    known = np.isfinite(speeds)
    speeds = np.where(known, speeds, 0.0)
    pace = speeds.sum(1, keepdims=True) / np.maximum(known.sum(1, keepdims=True), 1)
    return np.asarray(np.ptp(np.cumsum(speeds - known * pace, 1), axis=1) * view.step > ARM)


def restores(view: View, axis: int) -> bool:
    """Whether the thrust acts as a spring and a damper would, as under a controller.

    Thrust that drives the motion is at most one of the two, whichever its sign.
    """
    speed = mean(_axes(view.nu, view.yaw_rate)[axis])
    thrust = change(spread(mean(_axes(view.push, view.moment)[axis])))
    factors = _mix(spread(spread(speed)), spread(change(speed)), thrust)
    return factors is not None and bool(factors.max() < 0)


def turns_with_its_push(view: View) -> bool:
    """Whether the moment changes as the force does. On the spot, both then meet the same weather,
    which swings round the hull as it turns.
    """
    return _mix(*change(spread(mean(_axes(view.push, view.moment))))) is not None


def _mix(first: Any, second: Any, thrust: Any) -> Array | None:
    """The factors with which the first two make up most of the `thrust`, if they do."""
    rows = np.column_stack([first, second, thrust])
    rows = rows[np.isfinite(rows).all(1)]
    if len(rows) < SPAN:
        return None
    rows -= rows.mean(0)
    factors: Array = np.linalg.lstsq(rows[:, :2], rows[:, 2], rcond=None)[0]
    left = rows[:, 2] - rows[:, :2] @ factors
    return factors if left @ left < _UNEXPLAINED * rows[:, 2] @ rows[:, 2] else None


def is_step(thrust: Any) -> bool:
    """Whether its largest change has a quiet spell on either side. An answer to waves has none."""
    sizes = np.nan_to_num(abs(change(thrust)))
    peak = int(sizes.argmax())
    quiet = np.flatnonzero(np.maximum(sizes[1:], sizes[:-1]) < _QUIET * sizes[peak]) - peak
    return bool(((quiet >= -SPAN) & (quiet < 0)).any() and ((quiet > 0) & (quiet <= SPAN)).any())


def in_accelerations(hull: Hull, x: Any, y: Any, n: Any) -> Array:
    return np.asarray(change(_axes(x / hull.m11 + 1j * y / hull.m22, n * ARM / hull.m33)))


@lru_cache(maxsize=1)
def undamped(hull: Hull) -> Hull:
    return replace(hull, **dict.fromkeys(DAMPING, 0.0))


def _thrust(view: View, hull: Hull) -> Sides:
    """A search tries many a thrust against the same motion, so that side is kept."""
    inputs = (view.nu, view.yaw_rate, view.mass, view.damping, hull)
    kept = view.kept.get("needed")
    if kept is None or any(a is not b for a, b in zip(kept[0], inputs, strict=True)):
        kept = (inputs, *_needed(view, hull))
        view.kept.setdefault("needed", kept)
    _, needed, swung = kept
    push, moment = spread(mean(view.push) + swung), spread(mean(view.moment))
    return needed, in_accelerations(hull, push.real, push.imag, moment)


def _needed(view: View, hull: Hull) -> tuple[Array, Any]:
    nu, r, gain, spin = motion(view)
    inertia = hull.times_mass((gain.real, gain.imag, spin))
    drag = hull.resistance(nu.real, nu.imag, r)
    if view.mass is not None or view.damping is not None:
        a, b = (1.0 if each is None else each for each in (view.mass, view.damping))
        bare = undamped(hull).resistance(nu.real, nu.imag, r)
        x, y, n = (a * own + b * (whole - own) for whole, own in zip(drag, bare, strict=True))
        inertia, drag = (a * inertia[0], a * inertia[1], a * inertia[2]), (x, y, n)
    # A turn swings the momentum round, which is the only witness of sway on many boats.
    swung = -1j * r * hull.m11 * nu.real
    drag = (drag[0], drag[1] + swung.imag, drag[2])
    needed = (a + spread(b) for a, b in zip(inertia, drag, strict=True))
    return in_accelerations(hull, *needed), swung


def _accelerometer(view: View, _: Hull) -> Sides:
    nu, r, gain, _spin = motion(view)
    felt = spread(mean(view.force - view.leak))
    return change(_axes(gain + spread(1j * r * nu))), change(_axes(felt))


TRACK = Check(
    "track",
    "track and velocity",
    frozenset((POSITION, HEADING, VELOCITY)),
    ("east", "north"),
    _track,
    (0.5, 2.0, 8.0),
    least=0.03,
    exact=True,
)
TURN = Check(
    "turn",
    "heading and yaw rate",
    frozenset((HEADING, RATE)),
    ("yaw",),
    _turn,
    (0.5, 4.0),
    0.02,
    True,
)
FELT = Check(
    "accelerometer",
    "accelerometer and velocity",
    frozenset((ACCELEROMETER, VELOCITY, RATE)),
    ("surge", "sway"),
    _accelerometer,
    (0.5, 2.0),
    least=0.003,
    exact=False,
    overlap=(2.0, 6.0),
    alike=0.25,  # the velocity's noise weighs more here, and no weather can fit by chance
)
PUSHED = Check(
    "thrust",
    "thrust and motion",
    frozenset((THRUST, VELOCITY, RATE)),
    ("surge", "sway", "yaw"),
    _thrust,
    (0.5, 1.0, 2.0),
    least=0.003,
    exact=False,
    overlap=(2.0, 6.0),
)
CHECKS = (TURN, TRACK, PUSHED, FELT)
