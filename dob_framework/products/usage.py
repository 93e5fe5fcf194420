"""How much of the thrusters' reach the weather takes."""

from typing import NamedTuple


class Usage(NamedTuple):
    """Shares of the reach. Over 1, the vessel cannot hold."""

    share: float
    one_lost: float  # with the worst single thruster lost
    worst: str  # that thruster's name
    best_heading: float | None  # rad in the world frame; None while the heading is not known
    at_best: float  # the share at that heading
