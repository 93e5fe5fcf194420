"""What a filter holds about the force, and choosing between two filters."""

from math import exp
from typing import NamedTuple

from dob_framework.vectors import Vec

_MEMORY = 500  # blocks
_SURE = 8.0  # the most log-odds for either filter, so that a change of mind takes little evidence


class Belief(NamedTuple):
    """In units of acceleration, at the time of a block."""

    force: Vec
    rate: Vec
    slow: Vec
    variance: Vec
    evidence: Vec  # the log-likelihood of the block, less a constant


class Referee:
    """Blends the bank and the sea filter on each axis, by which has predicted better of late."""

    def __init__(self, for_sea: bool) -> None:
        self.odds = [_SURE if for_sea else -_SURE] * 3  # the log-odds for the sea filter

    def blend(self, bank: Belief, sea: Belief, waves: Vec) -> Belief:
        """Only the sea filter knows all the waves, so it gives the slow part where it found any."""
        axes = []
        for axis, (ours, theirs) in enumerate(zip(zip(*bank), zip(*sea))):  # noqa: B905
            force, rate, slow, variance, evidence = ours
            odds = self.odds[axis] * (1 - 1 / _MEMORY) + theirs[4] - evidence
            odds = self.odds[axis] = min(max(odds, -_SURE), _SURE)
            share, gap = 1 / (1 + exp(-odds)), theirs[0] - force
            axes.append(
                (
                    force + share * gap,
                    rate + share * (theirs[1] - rate),
                    slow + max(share, waves[axis]) * (theirs[2] - slow),
                    variance + share * (theirs[3] - variance + (1 - share) * gap * gap),
                    evidence,
                )
            )
        return Belief(*zip(*axes, strict=True))
