"""The vessel's motion, split so that the filter's part of it is linear on each axis alone.

    ν = known + δ        δ̇ = -drag·δ + M⁻¹ τ_d

`drag` is the hull's linear damping of each axis. The known part takes the thrust, and whatever
else the hull equation holds, at the best estimate of ν.
"""

from bisect import bisect_left
from math import ceil

from dob_framework.vectors import ZERO, Vec, add, blend
from dob_framework.vessel.hull import Hull

_LEAST_DRAG = 0.01  # 1/s. Any value is exact, and this one keeps δ bounded.
_MOST_SUBSTEPS = 100
_HISTORY = 512  # steps


def linear_drag(hull: Hull) -> Vec:
    u, v, r = (-hull.Xu / hull.m11, -hull.Yv / hull.m22, -hull.Nr / hull.m33)
    return (max(u, _LEAST_DRAG), max(v, _LEAST_DRAG), max(r, _LEAST_DRAG))


class Motion:
    def __init__(self, hull: Hull, nu: Vec, remembers: bool) -> None:
        """Only a motion that `remembers` can place a measurement that is older than its step."""
        self.hull, self.drag = hull, linear_drag(hull)
        self.time = self.heading = 0.0
        self.known, self.way = nu, ZERO  # the known velocity, and its integral
        self.delta = self.force = self.rate = ZERO  # the estimates of δ, M⁻¹ τ_d and its rate
        self.lean = ZERO  # the gravity along each axis, as a gyro adds it up
        self._past: list[tuple[float, Vec, Vec]] | None = [] if remembers else None

    @property
    def nu(self) -> Vec:
        (u, v, r), (a, b, c) = self.known, self.delta
        return (u + a, v + b, r + c)

    def advance(self, dt: float, tau: Vec) -> None:
        """By Heun's method, in as many parts as the hull needs."""
        if self._past is not None:
            self._past.append((self.time, self.known, self.way))
            if len(self._past) > 2 * _HISTORY:
                del self._past[:_HISTORY]
        acceleration, (du, dv, dr) = self.hull.acceleration, self.drag
        (u, v, r), (a, b, c), (x, y, n) = self.known, self.delta, self.way
        (fu, fv, fr), (gu, gv, gr) = self.force, self.rate
        count = ceil(min(2 * dt * self.hull.stiffness((u + a, v + b, r + c)), _MOST_SUBSTEPS)) or 1
        h, half = dt / count, dt / count / 2
        for _ in range(count):
            u1, v1, r1 = acceleration(u + a, v + b, r + c, tau)
            u1, v1, r1 = u1 + du * a, v1 + dv * b, r1 + dr * c
            a1, b1, c1 = fu - du * a, fv - dv * b, fr - dr * c
            a2, b2, c2 = a + h * a1, b + h * b1, c + h * c1
            u2, v2, r2 = acceleration(u + h * u1 + a2, v + h * v1 + b2, r + h * r1 + c2, tau)
            u2, v2, r2 = u2 + du * a2, v2 + dv * b2, r2 + dr * c2
            fu, fv, fr = fu + h * gu, fv + h * gv, fr + h * gr
            x, y = x + h * (u + h / 6 * (2 * u1 + u2)), y + h * (v + h / 6 * (2 * v1 + v2))
            n += h * (r + h / 6 * (2 * r1 + r2))
            self.heading += h * (r + c + half * (r1 + c1))
            u, v, r = u + half * (u1 + u2), v + half * (v1 + v2), r + half * (r1 + r2)
            a, b = a + half * (a1 + fu - du * a2), b + half * (b1 + fv - dv * b2)
            c += half * (c1 + fr - dr * c2)
        self.known, self.delta, self.way, self.force = (u, v, r), (a, b, c), (x, y, n), (fu, fv, fr)
        self.time += dt

    def correct(self, time: float, delta: Vec, force: Vec, rate: Vec) -> None:
        """Take up what the filter made of a `time` that has just gone by."""
        lag, (a, b, c) = self.time - time, self.drag
        pull = (force[0] - a * delta[0], force[1] - b * delta[1], force[2] - c * delta[2])
        self.delta, self.force, self.rate = add(delta, pull, lag), add(force, rate, lag), rate

    def skip(self, dt: float, nu: Vec) -> None:
        """Go on from `nu`, after a step that cannot be followed."""
        self.time, self.heading = self.time + dt, self.heading + dt * nu[2]
        self.known, self.delta, self.rate = nu, ZERO, ZERO
        if self._past:
            self._past.clear()

    def before(self, age: float, of_distance: bool) -> Vec | None:
        """The known velocity, or its integral, `age` ago. None if that is beyond memory."""
        now = self.way if of_distance else self.known
        if age <= 0.0:
            return now
        past, time = self._past or [], self.time - age
        after = bisect_left(past, (time,))
        if not after:
            return None
        start, early, gone = past[after - 1]
        end, late, way = past[after] if after < len(past) else (self.time, self.known, self.way)
        share = (time - start) / (end - start)
        if not of_distance:
            return blend(early, late, share)
        bow = share * (1 - share) * (end - start) / 2
        x, y, n = (
            s - bow * (b - a) for s, a, b in zip(blend(gone, way, share), early, late, strict=True)
        )
        return (x, y, n)
