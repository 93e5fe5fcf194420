"""The calm motion: the reckoned pose, less the waves' part, through the follower."""

import math
from cmath import rect
from typing import NamedTuple

from dob_framework.estimation.models.motion import linear_drag
from dob_framework.estimation.models.slow import GUSTINESS, SLOW
from dob_framework.estimation.noise import LEAST_VARIANCE
from dob_framework.products.calm.follower import Follower
from dob_framework.products.calm.motion import Calm
from dob_framework.products.calm.reckoning import Reckoning
from dob_framework.products.calm.swell import Swell
from dob_framework.vectors import ZERO, Vec, add, blend, rotate, scaled, wrap
from dob_framework.vessel.vessel import Vessel

_BAND = 0.22  # the follower's frequency over that of the waves
_FURTHEST = 2.0  # times the waves' motion: how far it may stray. Near there, it hurries.
_SCALE_ERROR = 0.02  # of a velocity: its sensor's scale, and what the waves' motion adds up to
MISSED = 3.0  # usual intervals between fixes, after which the position has dropped out

# In the seconds of a vessel of 5 m.
_LASTS = 1.0  # an error of the filter's velocity
_DRIFTS = 100.0  # in which a lasting error of that size may build up
_FADE = 4.0  # in which the filtering sets in with a sea, and ends after it
_USUAL_WAVES = 1.5  # rad/s, until there has been a sea


class Fix(NamedTuple):
    t: float
    position: tuple[float, float] | None
    heading: float


class CalmFilter:
    """Built from the first position. `sea` says how far the waves are filtered, from 0 to 1."""

    def __init__(self, vessel: Vessel, t: float, pose: Vec, velocity: Vec) -> None:
        self.t, self.hull, self.sea = t, vessel.hull, 0.0
        self._scale, self._arm = vessel.time_scale, vessel.arm
        self._position, self._heading = Reckoning(complex(*pose[:2]), 2), Reckoning(pose[2], 1)
        self._follower, self._swell = Follower(pose, velocity), Swell(velocity, ZERO)
        self._frequency = _BAND * _USUAL_WAVES / self._scale
        self._tau = self._stray = self._doubt = ZERO
        self._blind = 0.0  # s without a velocity
        self._placed_at, self.interval = t, 0.0  # s between fixes

    @property
    def slow(self) -> Vec:
        """The slow force that goes with the calm motion."""
        return self.hull.times_mass(self._follower.push)

    def step(
        self, t: float, tau: Vec | None, swell: Swell | None, slow: Vec | None, fix: Fix | None
    ) -> None:
        """Whatever is None is not known. `slow` is the filter's slow force, as an acceleration."""
        dt, follower = t - self.t, self._follower
        if dt <= 0.0:
            return
        self.t, self._tau, before = t, tau or self._tau, follower.pose
        if swell:
            sea = self.sea + (dt if swell.frequency else -dt) / (_FADE * self._scale)
            self.sea = min(max(sea, 0.0), 1.0)
            self._frequency = _BAND * swell.frequency or self._frequency
        follower.advance(dt, self.hull, self._tau)
        if swell:
            self._reckon(dt, swell)
        else:
            self._reckon_blind(dt, add(follower.pose, before, -1.0))
        if fix:
            self._place(fix, swell.velocity if swell else follower.velocity)
        self._follow(dt, swell, slow)

    def at(self, t: float) -> Calm:
        """At a time that is no more than a few samples after the last step."""
        follower, swell, sea = self._follower, self._swell, self.sea
        x, y, heading = add(follower.pose, rotate(follower.velocity, follower.pose[2]), t - self.t)
        a, b, c = add(self._stray, swell.way_variance, sea)
        across, turned = self._position.variance + max(a, b), self._heading.variance + c
        velocity = add(blend(swell.variance, swell.calm_variance, sea), self._doubt)
        velocity = add(velocity, self._stray, self._frequency**2)
        coasting = t - self._placed_at > MISSED * (self.interval or _LASTS * self._scale)
        pose = (x, y, wrap(heading))
        return Calm(pose, follower.velocity, (across, across, turned), velocity, coasting)

    def _reckon(self, dt: float, swell: Swell) -> None:
        u, v, r = blend(self._swell.velocity, swell.velocity, 1.0 if self._blind else 0.5)
        self._swell, self._blind, self._doubt = swell, 0.0, ZERO
        step = dt * complex(u, v) * rect(1.0, self._heading.place.real + dt * r / 2)
        a, b, c = swell.variance
        lasts, drifts = _LASTS * self._scale, _DRIFTS * self._scale
        doubt = max(a, b) + (_SCALE_ERROR * math.hypot(u, v)) ** 2
        self._position.advance(dt, step, doubt * lasts, doubt / drifts)
        doubt = c + (_SCALE_ERROR * r) ** 2
        self._heading.advance(dt, dt * r, doubt * lasts, doubt / drifts)

    def _reckon_blind(self, dt: float, step: Vec) -> None:
        """On the model. The weather's last force is the more doubtful, the older it is."""
        swell, scale, push = self._swell, self._scale, self._follower.push
        if not self._blind:  # how the waves go on is not known
            step = add(step, rotate(swell.way, self._follower.pose[2]), -self.sea)
        blind = self._blind = self._blind + dt
        wander = (SLOW.usual[0] ** 2 + (GUSTINESS * math.hypot(*push[:2])) ** 2) * blind / scale
        wanders = (wander, wander, wander / self._arm**2)
        u, v, r = (
            (known + more) * (blind / (1 + drag * blind)) ** 2
            for known, more, drag in zip(
                swell.slow_variance, wanders, linear_drag(self.hull), strict=True
            )
        )
        self._doubt = (u, v, r)
        (a, b, c), lasts = swell.calm_variance, 2 * blind + _LASTS * scale
        position, heading = self._position, self._heading
        position.advance(dt, complex(*step[:2]) - dt * position.drift, max(a + u, b + v) * lasts, 0)
        heading.advance(dt, step[2] - dt * heading.drift, (c + r) * lasts, 0.0)

    def _place(self, fix: Fix, velocity: Vec) -> None:
        """The follower jumps with the fixes, and after a drop-out, since neither is a force."""
        position, heading, follower = self._position, self._heading.place.real, self._follower
        east, north, turn = rotate(scaled(velocity, self.t - fix.t), heading)
        laps = round((heading - fix.heading) / math.tau)
        turned = self._heading.correct(fix.heading + laps * math.tau, turn) or 0j
        before, since = position.place, self.t - self._placed_at
        moved = (
            position.correct(complex(*fix.position), east + 1j * north) if fix.position else None
        )
        if moved is not None:
            usual, self._placed_at = self.interval or since, self.t
            moved = position.place - before if since > MISSED * usual else moved
            # It leans to the long intervals, and a drop-out hardly counts.
            self.interval = min(since, 2 * usual) if since > usual else 0.98 * usual + 0.02 * since
        moved = moved or 0j
        follower.pose = add(follower.pose, (moved.real, moved.imag, turned.real))

    def _follow(self, dt: float, swell: Swell | None, slow: Vec | None) -> None:
        follower, place, heading = self._follower, self._position.place, self._heading.place.real
        sea = self.sea if swell else 0.0
        pose = add((place.real, place.imag, heading), rotate(self._swell.way, heading), -sea)
        x, y, n = miss = follower.miss(pose)
        usual = self._swell.size + math.sqrt(self._position.variance + LEAST_VARIANCE)
        astray = math.hypot(x, y, self._arm * n) / usual
        if astray > _FURTHEST:
            follower.draw_to(1 - _FURTHEST / astray, pose, follower.velocity, None)
            miss, astray = scaled(miss, _FURTHEST / astray), _FURTHEST
        follower.correct(dt, self._frequency * (1 + (astray / _FURTHEST) ** 4), miss)
        if swell and sea < 1.0:
            drift = self._position.drift * rect(1.0, -heading)
            velocity = add(swell.velocity, (drift.real, drift.imag, self._heading.drift.real))
            share = 1 - sea ** (dt / (_LASTS * self._scale))
            follower.draw_to(share, pose, add(velocity, swell.speed, -sea), slow)
            miss = scaled(miss, 1 - share)
        x, y, n = miss
        self._stray = blend(self._stray, (x * x, y * y, n * n), min(dt * self._frequency, 1.0))
