"""How much of the thrusters' reach the weather takes."""

import math
from typing import NamedTuple

from dob_framework.vectors import wrap


class Usage(NamedTuple):
    """Shares of the reach. Over 1, the vessel cannot hold."""

    share: float
    one_lost: float  # with the worst single thruster lost
    worst: str  # that thruster's name
    best_heading: float | None  # rad in the world frame; None while the heading is not known
    at_best: float  # the share at that heading

    def to_marine(self) -> "Usage":
        """With the heading clockwise from north."""
        best = self.best_heading
        return self if best is None else self._replace(best_heading=wrap(math.pi / 2 - best))
