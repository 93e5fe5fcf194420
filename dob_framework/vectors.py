"""Surge, sway and yaw as plain tuples. On three numbers, numpy costs more than the arithmetic."""

import math

Vec = tuple[float, float, float]
Matrix = tuple[Vec, Vec, Vec]

ZERO: Vec = (0.0, 0.0, 0.0)
HUGE = 1e12  # a larger input counts as infinite, which keeps every product finite
GRAVITY = 9.81  # m/s²

# made(Kind, fields) builds a named tuple in half the time of Kind(*fields), with no defaults.
made = tuple.__new__


def add(a: Vec, b: Vec, scale: float = 1.0) -> Vec:
    """Return a + scale·b."""
    return (a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2])


def scaled(a: Vec, scale: float) -> Vec:
    return (scale * a[0], scale * a[1], scale * a[2])


def blend(a: Vec, b: Vec, share: float) -> Vec:
    """Return the point `share` of the way from a to b."""
    x, y, z = a
    return (x + share * (b[0] - x), y + share * (b[1] - y), z + share * (b[2] - z))


def rotate(a: Vec, angle: float) -> Vec:
    """Turn the planar part by `angle`: with the heading, from the body frame to the world's."""
    c, s = math.cos(angle), math.sin(angle)
    return (c * a[0] - s * a[1], s * a[0] + c * a[1], a[2])


def mirror(a: Vec) -> Vec:
    """Swap a body vector between ROS axes (left, up) and marine axes (starboard, down)."""
    return (a[0], 0.0 - a[1], 0.0 - a[2])


def wrap(angle: float) -> float:
    return math.remainder(angle, math.tau)
