"""A time-out that follows the vessel and the data."""

from typing import NamedTuple

_LATE = 3.0  # intervals between messages


class Patience(NamedTuple):
    """A time-out in s. A small vessel's is short, so it grows again for a source that is slow."""

    least: float
    most: float

    def at(self, interval: float) -> float:
        """With this many seconds between messages."""
        wanted = _LATE * interval
        return self.least if wanted < self.least else min(wanted, self.most)
