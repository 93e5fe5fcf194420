"""A twist that was turned into the body frame by a heading that is renewed less often than it."""

from cmath import rect

from dob_framework.conditioning.frames import Frames
from dob_framework.conditioning.health import Health
from dob_framework.vectors import Vec

STALE_ATTITUDE = "stale attitude"

_SURE, _MOST = 4, 20  # votes
_TELLS, _MATTERS = 6.0, 25.0  # of a snap, in squared standard deviations
_FEWEST, _MEMORY = 5, 30  # samples
_LONGEST = 100  # samples: a heading that stands for longer is not merely slow


class StaleTurn:
    """Such a twist swings away in a turn, and snaps back when the heading is renewed."""

    def __init__(self, frames: Frames, health: Health) -> None:
        self._frames, self._health = frames, health
        self._heading, self._held = frames.logged_heading, 0
        self._nu, self._noise, self._count = 0j, 0.0, 0
        self._turned, self._votes = 0.0, 0
        self.undecided = False  # the heading is old enough to matter, and no snap has told yet

    def mended(self, t: float, dt: float, nu: Vec) -> Vec:
        frames, before = self._frames, self._nu
        now = self._nu = complex(nu[0], nu[1])
        renewed, self._heading = frames.logged_heading != self._heading, frames.logged_heading
        if renewed and not self._held:
            return nu
        # The sideways step, and what it would be if the twist snapped back.
        step = ((now - before) * now.conjugate()).imag / (abs(now) or 1.0)
        snap = -abs(now) * self._turned
        shown = snap * snap / (self._noise + 1e-12) if self._count > _FEWEST else 0.0
        if renewed or frames.pose_time != t or self._held > _LONGEST:
            if renewed and shown > _TELLS:
                vote = 1 if abs(step - snap) < abs(snap) / 2 else -2
                self._votes = min(max(self._votes + vote, -_MOST), _MOST)
            self._turned, self._held, self.undecided = 0.0, 0 if renewed else self._held, False
            return nu
        self._count, self._held = min(self._count + 1, _MEMORY), self._held + 1
        self._noise += (step * step - self._noise) / self._count
        self._turned += dt * nu[2]
        self.undecided = 0 <= self._votes < _SURE and shown > _MATTERS
        if self._votes < _SURE:
            return nu
        text = "the twist was turned by a heading that is older than it, which is allowed for"
        remedy = "publish the attitude as often as the velocity (on ArduPilot, raise SRx_EXTRA1)"
        self._health.warn(STALE_ATTITUDE, f"{text}: {remedy}")
        now *= rect(1.0, -self._turned)
        return (now.real, now.imag, nu[2])
