"""A model of the hull that follows the wave-free pose, and so smooths it.

The filter's own split is the likeliest at each instant, but it jitters with each sample, and the
impulse that its slow force misses while it catches up is never made good. The follower's force is
what keeps its own track on the measured one.
"""

from math import hypot

from dob_framework.estimation.models.motion import Motion
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, wrap
from dob_framework.vessel.hull import Hull


class Follower:
    """Forces are kept as accelerations in the world frame, where the weather stays put."""

    def __init__(self, pose: Vec, velocity: Vec) -> None:
        self.pose, self.velocity = pose, velocity
        self._push = self._drag = ZERO

    @property
    def push(self) -> Vec:
        """The slow force as an acceleration, in the body frame."""
        return rotate(self._push, -self.pose[2])

    def advance(self, dt: float, hull: Hull, tau: Vec) -> None:
        motion = Motion(hull, self.velocity, False)
        motion.advance(dt, add(tau, hull.times_mass(self.push)))
        self.pose = add(self.pose, rotate(motion.way, self.pose[2] + motion.way[2] / 2))
        self.velocity, self._drag = motion.known, motion.drag

    def miss(self, pose: Vec) -> Vec:
        x, y, n = add(pose, self.pose, -1.0)
        return rotate((x, y, wrap(n)), -self.pose[2])

    def correct(self, dt: float, frequency: float, miss: Vec) -> None:
        """The error has two poles at `frequency`, and one where the hull's drag already is.

        All are real, since a group of high waves would make a pair ring.
        """
        w, moves = min(frequency, 0.3 / dt), []
        for error, drag in zip(miss, self._drag, strict=True):
            third = hypot(w, drag)
            first = third + 2 * w - drag
            second = w * w + 2 * w * third - first * drag
            moves.append((dt * first * error, dt * second * error, dt * third * w * w * error))
        (place, speed, push), heading = zip(*moves, strict=True), self.pose[2]
        self.pose = add(self.pose, rotate(place, heading))
        self.velocity = add(self.velocity, speed)
        self._push = add(self._push, rotate(push, heading))

    def draw_to(self, share: float, pose: Vec, velocity: Vec, slow: Vec | None) -> None:
        """Go that `share` of the way to the motion and the force as they are."""
        self.pose = add(self.pose, rotate(self.miss(pose), self.pose[2]), share)
        self.velocity = blend(self.velocity, velocity, share)
        if slow is not None:
            self._push = blend(self._push, rotate(slow, self.pose[2]), share)
