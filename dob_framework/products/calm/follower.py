"""A model of the hull that follows the wave-free pose, and so smooths it.

The filter's own split is the likeliest at each instant, but it jitters with each sample, and the
impulse that its slow force misses while it catches up is never made good. The follower takes that
slow force, and adds what keeps its own track on the measured one.
"""

from math import expm1, hypot

from dob_framework.estimation.models.motion import Motion
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, wrap
from dob_framework.vessel.hull import Hull

_DAMPING = 0.75
_FORCE_PACE = 2.0  # times the follower's frequency: how fast it takes up a small change of force


class Follower:
    """Forces are kept as accelerations in the world frame, where the weather stays put."""

    def __init__(self, pose: Vec, velocity: Vec) -> None:
        self.pose, self.velocity = pose, velocity
        self._slow = self._added = self._drag = ZERO

    @property
    def push(self) -> Vec:
        """The slow force as an acceleration, in the body frame."""
        return rotate(add(self._slow, self._added), -self.pose[2])

    def hear(self, dt: float, frequency: float, slow: Vec, variance: Vec) -> None:
        """A change of the filter's slow force is taken up the faster, the surer it is."""
        heading = self.pose[2]
        x, y, n = (
            old - (new - old) * expm1(-dt * frequency * (_FORCE_PACE + (new - old) ** 2 / spread))
            for old, new, spread in zip(rotate(self._slow, -heading), slow, variance, strict=True)
        )
        self._slow = rotate((x, y, n), heading)

    def advance(self, dt: float, hull: Hull, tau: Vec) -> None:
        motion = Motion(hull, self.velocity, False)
        motion.advance(dt, add(tau, hull.times_mass(self.push)))
        self.pose = add(self.pose, rotate(motion.way, self.pose[2] + motion.way[2] / 2))
        self.velocity, self._drag = motion.known, motion.drag

    def miss(self, pose: Vec) -> Vec:
        x, y, n = add(pose, self.pose, -1.0)
        return rotate((x, y, wrap(n)), -self.pose[2])

    def correct(self, dt: float, frequency: float, miss: Vec) -> None:
        """The error has two poles at `frequency`, and one where the hull's drag already is."""
        w, moves = min(frequency, 0.3 / dt), []
        for error, drag in zip(miss, self._drag, strict=True):
            third = hypot(w, drag)
            first = third + 2 * _DAMPING * w - drag
            second = w * w + 2 * _DAMPING * w * third - first * drag
            moves.append((dt * first * error, dt * second * error, dt * third * w * w * error))
        (place, speed, push), heading = zip(*moves, strict=True), self.pose[2]
        self.pose = add(self.pose, rotate(place, heading))
        self.velocity = add(self.velocity, speed)
        self._added = add(self._added, rotate(push, heading))

    def draw_to(self, share: float, pose: Vec, velocity: Vec, slow: Vec | None) -> None:
        """Go that `share` of the way to the motion and the force as they are."""
        self.pose = add(self.pose, rotate(self.miss(pose), self.pose[2]), share)
        self.velocity = blend(self.velocity, velocity, share)
        if slow is not None:
            self._slow = blend(self._slow, rotate(slow, self.pose[2]), share)
            self._added = blend(self._added, ZERO, share)
