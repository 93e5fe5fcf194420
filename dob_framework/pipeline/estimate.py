"""What the observer says after each velocity."""

from typing import NamedTuple

from dob_framework.vectors import ZERO, Vec, mirror, rotate


class Estimate(NamedTuple):
    """Forces are (X, Y, N) in N, N and N·m, in the body frame. They are zero unless `valid`."""

    t: float
    force: Vec
    valid: bool
    cause: str = ""  # why it is not valid
    slow: Vec = ZERO  # the force without its wave-frequency part
    covariance: tuple[float, ...] | None = None  # 3×3 by rows; `adaptive` only
    stage: int | None = None  # `cascade` and `paper` only
    noise: Vec = ZERO  # standard deviation of one sample of u, v and r
    world: Vec | None = None  # the force in the world frame, where the heading is known
    wind: Vec | None = None  # with `learn`: the air's share of the force, while it is known
    current: tuple[float, float] | None = None  # likewise: m/s, in the world frame

    @property
    def std(self) -> Vec | None:
        c = self.covariance
        return None if c is None else (c[0] ** 0.5, c[4] ** 0.5, c[8] ** 0.5)


def to_marine(estimate: Estimate) -> Estimate:
    """From ROS axes to forward-starboard-down, and north-east-down for the world."""
    world, wind, current, c = estimate.world, estimate.wind, estimate.current, estimate.covariance
    return estimate._replace(
        force=mirror(estimate.force),
        slow=mirror(estimate.slow),
        world=None if world is None else (world[1], world[0], 0.0 - world[2]),
        covariance=c
        and (c[0], 0.0 - c[1], 0.0 - c[2], 0.0 - c[3], c[4], c[5], 0.0 - c[6], c[7], c[8]),
        wind=wind and mirror(wind),
        current=current and (current[1], current[0]),
    )


def in_world(force: Vec, heading: float | None) -> Vec | None:
    return None if heading is None else rotate(force, heading)
